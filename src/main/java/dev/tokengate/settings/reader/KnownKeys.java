package dev.tokengate.settings.reader;

import dev.tokengate.settings.FeatureSettings;
import dev.tokengate.settings.IssuerSettings;
import dev.tokengate.settings.Settings;
import dev.tokengate.settings.TrustSettings;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.context.annotation.ImportCandidates;
import org.springframework.boot.context.properties.ConfigurationProperties;
import org.springframework.util.ClassUtils;

/** Every setting and its other names. */
final class KnownKeys {
    static final String TOKENGATE = "tokengate";
    static final String SPRING = "spring.security.oauth2.resourceserver";
    static final String JWT = TrustSettings.MAIN_ISSUER;
    static final String OKTA = "okta.oauth2";

    static final Section CORE = new Section(TOKENGATE, Schema.of(Settings.class));
    static final Section MAIN_ISSUER = new Section(JWT, Schema.of(IssuerSettings.class));
    static final List<Section> SECTIONS = sections();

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

    private KnownKeys() {}

    /** A record and the prefix that it is bound under. */
    record Section(String prefix, Schema schema) {
        Class<?> type() {
            return schema.type();
        }
    }

    /** Where a property belongs: a setting, a group of settings, or an item of a list. */
    record Place(Section section, List<String> path, boolean alias) {
        boolean isIn(Section other) {
            return section.type() == other.type();
        }

        Schema schema() {
            Schema schema = section.schema();
            for (String step : path) {
                schema = schema.at(step);
            }
            return schema;
        }
    }

    private static List<Section> sections() {
        List<Section> sections = new ArrayList<>(List.of(MAIN_ISSUER, CORE));
        ClassLoader loader = FeatureSettings.class.getClassLoader();
        for (String name : ImportCandidates.load(FeatureSettings.class, loader)) {
            Class<?> type = ClassUtils.resolveClassName(name, loader);
            sections.add(new Section(
                    type.getAnnotation(ConfigurationProperties.class).value(), Schema.of(type)));
        }
        return List.copyOf(sections);
    }

    static boolean isSpringsOrOktas(PropertyName name) {
        return name.after(SPRING) != null || name.after(OKTA) != null;
    }

    static @Nullable Place placeOf(PropertyName name) {
        if (name.after(TOKENGATE) == null && !isSpringsOrOktas(name)) {
            return null;
        }
        for (Section section : SECTIONS) {
            PropertyName rest = name.after(section.prefix());
            List<String> path = rest == null ? null : section.schema().pathOf(rest);
            // A variable named TOKENGATE is no heading, but Docker's.
            boolean bare = name.variable() && name.steps().size() == 1;
            if (path != null && !bare && (path.isEmpty() || !isUnderTokengateIssuer(section, path.get(0)))) {
                return new Place(section, path, false);
            }
        }
        for (Map.Entry<String, String> alias : ALIASES.entrySet()) {
            PropertyName rest = name.after(alias.getKey());
            Place place = rest == null ? null : placeOf(rest.under(alias.getValue()));
            if (place != null) {
                return new Place(place.section(), place.path(), true);
            }
        }
        return null;
    }

    /** Those keys of the main issuer that Spring has no name for are written under {@code tokengate.issuer}. */
    private static boolean isUnderTokengateIssuer(Section section, String member) {
        return section.prefix().equals(JWT)
                && CORE.schema().at("issuer").members().containsKey(member);
    }

    /** Every setting under its own name. */
    static Map<String, Schema> all() {
        Map<String, Schema> settings = new LinkedHashMap<>();
        for (Section section : SECTIONS) {
            section.schema().members().forEach((name, member) -> {
                if (!isUnderTokengateIssuer(section, name)) {
                    settings.putAll(member.settingsUnder(section.prefix() + "." + name));
                }
            });
        }
        return settings;
    }

    static Map<String, Schema> allWithAliases() {
        Map<String, Schema> settings = all();
        ALIASES.keySet().stream().sorted().forEach(alias -> settings.put(alias, settings.get(ALIASES.get(alias))));
        return settings;
    }
}
