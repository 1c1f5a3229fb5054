package dev.tokengate.settings;

import static java.util.Objects.requireNonNull;

import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.context.annotation.ImportCandidates;
import org.springframework.boot.context.properties.ConfigurationProperties;
import org.springframework.core.ResolvableType;
import org.springframework.util.ClassUtils;

/** Finds a setting by any of its names. */
final class KnownKeys {
    static final String TOKENGATE = "tokengate";
    static final String SPRING = "spring.security.oauth2.resourceserver";
    static final String JWT = TrustSettings.MAIN_ISSUER;
    static final String OKTA = "okta.oauth2";

    static final Setting CORE = sectionOf(Settings.class);
    static final Setting MAIN_ISSUER = mainIssuer();
    static final List<Setting> FEATURES =
            ImportCandidates.load(FeatureSettings.class, KnownKeys.class.getClassLoader()).getCandidates().stream()
                    .map(name -> sectionOf(ClassUtils.resolveClassName(name, KnownKeys.class.getClassLoader())))
                    .toList();

    static final List<Setting> SECTIONS =
            Stream.concat(Stream.of(MAIN_ISSUER, CORE), FEATURES.stream()).toList();

    /** An alias ranks just below our own name in the same source. */
    static final Map<String, String> ALIASES = Map.of(
            OKTA + ".issuer", JWT + ".issuer-uri",
            OKTA + ".audience", JWT + ".audiences",
            OKTA + ".client-id", "tokengate.client.id",
            OKTA + ".client-secret", "tokengate.client.secret",
            OKTA + ".groups-claim", "tokengate.groups-claim",
            SPRING + ".opaquetoken.introspection-uri", "tokengate.issuer.introspection-uri",
            SPRING + ".opaquetoken.client-id", "tokengate.client.id",
            SPRING + ".opaquetoken.client-secret", "tokengate.client.secret");

    static final KnownKeys ALL = new KnownKeys(SECTIONS, ALIASES);

    /** By key and by alias, each that takes a value or a list of values. */
    final Map<String, Setting> documented = new LinkedHashMap<>();

    private final Map<String, Setting> bySpelling = new HashMap<>();

    KnownKeys(List<Setting> sections, Map<String, String> aliases) {
        // A variable named TOKENGATE is no heading, but Docker's.
        sections.stream()
                .flatMap(Setting::tree)
                .filter(setting -> !setting.key().equals(TOKENGATE))
                .forEach(setting -> add(setting.key(), setting));
        new TreeMap<>(aliases)
                .forEach((alias, key) -> requireNonNull(documented.get(key))
                        .tree()
                        .forEach(setting -> add(setting.key().replace(key, alias), setting)));
    }

    private void add(String name, Setting setting) {
        for (boolean variable : List.of(false, true)) {
            bySpelling.put(PropertyName.of(name.replace("[n]", "[0]"), variable).spelling(), setting);
        }
        if (!name.endsWith("]") && setting.tree().noneMatch(Setting::isGroup)) {
            documented.put(name, setting);
        }
    }

    @Nullable
    Setting find(PropertyName name) {
        return bySpelling.get(name.spelling());
    }

    static boolean isSpringsOrOktas(PropertyName name) {
        return name.isUnder(SPRING) || name.isUnder(OKTA);
    }

    private static Setting sectionOf(Class<?> record) {
        return Setting.of(record.getAnnotation(ConfigurationProperties.class).value(), ResolvableType.forClass(record));
    }

    /** Those of its keys that Spring has no name for are written under {@code tokengate.issuer}. */
    private static Setting mainIssuer() {
        Setting issuer = Setting.of(JWT, ResolvableType.forClass(IssuerSettings.class));
        for (Setting ours : Setting.of("tokengate.issuer", ResolvableType.forClass(IssuerOptions.class))
                .parts()) {
            issuer.parts().replaceAll(part -> part.name().equals(ours.name()) ? ours : part);
        }
        return issuer;
    }
}
