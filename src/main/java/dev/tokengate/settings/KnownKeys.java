package dev.tokengate.settings;

import com.nimbusds.jwt.JWT;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.util.ClassUtils;

/** Every name under the prefixes that Tokengate answers for: the setting that it stands for, or why it is refused. */
final class KnownKeys {
    static final Shape OURS = Shape.of(Settings.class);
    static final Shape ISSUER = Shape.of(IssuerSettings.class);

    private static final String SPRING = "spring.security.oauth2.resourceserver";
    private static final String JWT = TrustSettings.MAIN_ISSUER;
    private static final String OKTA = "okta.oauth2";

    private static final List<String> PREFIXES = List.of("tokengate", SPRING, OKTA);

    /** Each counts just below our own spelling in the same source. */
    static final Map<String, String> ALIASES = Map.of(
            OKTA + ".issuer", JWT + ".issuer-uri",
            OKTA + ".audience", JWT + ".audiences",
            OKTA + ".client-id", "tokengate.client.id",
            OKTA + ".client-secret", "tokengate.client.secret",
            OKTA + ".groups-claim", "tokengate.groups-claim",
            SPRING + ".opaquetoken.introspection-uri", "tokengate.issuer.introspection-uri",
            SPRING + ".opaquetoken.client-id", "tokengate.client.id",
            SPRING + ".opaquetoken.client-secret", "tokengate.client.secret");

    /** In an application, Boot's converter of authorities reads the first five, and a login the rest. */
    private static final List<String> READ_BY_APPLICATIONS = List.of(
            JWT + ".authority-prefix",
            JWT + ".principal-claim-name",
            JWT + ".authorities-claim-name",
            JWT + ".authorities-claim-delimiter",
            JWT + ".authorities-claim-expressions",
            OKTA + ".scopes",
            OKTA + ".redirect-uri",
            OKTA + ".post-logout-redirect-uri");

    /** Only okta-spring-boot itself reads these. Beside each is what does the job here. */
    private static final Map<String, String> READ_BY_OKTAS_STARTER =
            Map.of(OKTA + ".proxy", "tokengate.http.proxy", OKTA + ".authorities-claim-name", "tokengate.groups-claim");

    /** What Kubernetes and Docker's links add for a service named tokengate, or tokengate-something. */
    private static final Pattern INJECTED = Pattern.compile("TOKENGATE(_\\w+)?_(SERVICE_HOST|SERVICE_PORT(_\\w+)?"
            + "|PORT(_\\d+_(TCP|UDP|SCTP)(_\\w+)?)?)|TOKENGATE(_\\d+)?_(NAME|ENV_\\w+)|TOKENGATE");

    private static final Pattern INDEX = Pattern.compile("\\[n]|(?<=[._\\[])\\d++(?![^._\\]])");
    private static final List<String> LETTERS =
            everyName().stream().map(KnownKeys::lettersOf).toList();

    private KnownKeys() {}

    /** @param ofIssuer whether the path starts at the main issuer, or else at {@code tokengate} */
    record Place(boolean ofIssuer, List<String> path, boolean alias) {}

    static @Nullable Place placeOf(Key key) {
        Key ours = key.after("tokengate");
        if (ours != null) {
            List<String> path = OURS.pathOf(ours);
            return path == null || (path.isEmpty() && key.variable()) ? null : new Place(false, path, false);
        }
        Key ofIssuer = key.after(JWT);
        if (ofIssuer != null) {
            List<String> path = ISSUER.pathOf(ofIssuer);
            return path == null || (!path.isEmpty() && isOption(path.get(0))) ? null : new Place(true, path, false);
        }
        for (Map.Entry<String, String> alias : ALIASES.entrySet()) {
            Key rest = key.after(alias.getKey());
            Place place = rest == null ? null : placeOf(joined(alias.getValue(), rest));
            if (place != null) {
                return new Place(place.ofIssuer(), place.path(), true);
            }
        }
        return null;
    }

    private static Key joined(String start, Key rest) {
        return new Key(
                Stream.concat(Key.of(start, false).steps().stream(), rest.steps().stream())
                        .toList(),
                rest.variable());
    }

    /** For the main issuer, these stand under {@code tokengate.issuer}. */
    private static boolean isOption(String member) {
        return OURS.at("issuer").members().containsKey(member);
    }

    /** Every setting under its own name. */
    static Map<String, Shape> all() {
        Map<String, Shape> settings = new LinkedHashMap<>();
        ISSUER.members().forEach((name, member) -> {
            if (!isOption(name)) {
                settings.putAll(member.settingsUnder(JWT + "." + name));
            }
        });
        settings.putAll(OURS.settingsUnder("tokengate"));
        return settings;
    }

    /** For a property that is no setting. Null if it is somebody else's to read. */
    static @Nullable SettingsException objectionTo(Given property, boolean inServer) {
        Key key = property.key();
        Key ours = PREFIXES.stream()
                .map(key::after)
                .filter(Objects::nonNull)
                .findAny()
                .orElse(null);
        if (ours == null) {
            return strayed(property, inServer);
        }
        boolean heading =
                property.isBlank() && (ours.isSpent() || ours.remainder().equals("opaquetoken"));
        if (heading || INJECTED.matcher(property.name()).matches()) {
            return null;
        }
        Key ofIssuer = key.after(JWT);
        if (ofIssuer != null && ISSUER.pathOf(ofIssuer) != null) {
            return unknown(property, joined("tokengate.issuer", ofIssuer), all().keySet());
        }
        if (!inServer && isSpringsOrOktas(key) && !isNearMiss(property.name())) {
            return null;
        }
        if (READ_BY_APPLICATIONS.stream().anyMatch(name -> key.after(name) != null)) {
            return property.nameRefused(
                    "has no effect in this server",
                    "Remove it. Rules ask for scopes and groups, and tokengate.issuer.claims says where they are.");
        }
        for (Map.Entry<String, String> theirs : READ_BY_OKTAS_STARTER.entrySet()) {
            if (key.after(theirs.getKey()) != null) {
                return ClassUtils.isPresent("com.okta.spring.boot.oauth.config.OktaOAuth2Properties", null)
                        ? null
                        : property.nameRefused(
                                "has no effect without okta-spring-boot", "Use " + theirs.getValue() + ".");
            }
        }
        Place whole = key.steps().size() < 2
                ? null
                : placeOf(new Key(key.steps().subList(0, key.steps().size() - 1), key.variable()));
        if (whole != null && property.name().matches(".*(\\[\\d+]|_\\d+)")) {
            return property.nameRefused(
                    "is an item of a list, where one value belongs",
                    "Give one value."
                            + (whole.path().contains("groups-claim")
                                    ? " For several, use tokengate.issuer.claims.groups."
                                    : ""));
        }
        return unknown(property, key, everyName());
    }

    /** A setting whose prefix is misspelt or, in the server's files, whose line is indented too much or too little. */
    private static @Nullable SettingsException strayed(Given property, boolean inServer) {
        Key key = property.key();
        String letters = lettersOf(property.name());
        if (LETTERS.stream().anyMatch(setting -> isSlipFor(setting, letters))) {
            return unknown(property, key, everyName());
        }
        List<Key> meant = new ArrayList<>();
        if (inServer && !property.file().isEmpty() && !key.variable() && key.after("logging.level") == null) {
            meant.add(joined("tokengate", key));
            meant.add(joined("spring", key));
            IntStream.range(1, key.steps().size()).mapToObj(key::from).forEach(meant::add);
        }
        return meant.stream()
                .filter(KnownKeys::isSetting)
                .findFirst()
                .map(setting -> unknown(property, setting, everyName()))
                .orElse(null);
    }

    static boolean isSpringsOrOktas(Key key) {
        return key.after(SPRING) != null || key.after(OKTA) != null;
    }

    /** Also with a typo in the prefix. */
    static boolean isMeantForTokengate(Given property) {
        String letters = lettersOf(property.name());
        return property.key().after("tokengate") != null
                || LETTERS.stream().anyMatch(setting -> setting.startsWith("tokengate") && isSlipFor(setting, letters));
    }

    private static boolean isNearMiss(String name) {
        String letters = lettersOf(name);
        return LETTERS.stream().anyMatch(setting -> isNear(setting, letters));
    }

    private static String lettersOf(String name) {
        return Key.plain(INDEX.matcher(name).replaceAll(""));
    }

    /** The cheap tests come first, since every property of the application comes by. */
    private static boolean isSlipFor(String setting, String given) {
        return given.regionMatches(given.length() - 3, setting, setting.length() - 3, 3) && isNear(setting, given);
    }

    private static boolean isNear(String setting, String given) {
        int edits = setting.startsWith("okta") ? 1 : 2;
        return Math.abs(setting.length() - given.length()) <= edits && Key.distance(setting, given) <= edits;
    }

    private static boolean isSetting(Key key) {
        Place place = placeOf(key);
        Shape shape = place != null && place.ofIssuer() ? ISSUER : OURS;
        for (String step : place == null ? List.<String>of() : place.path()) {
            shape = shape.at(step);
        }
        return !shape.isRecord();
    }

    private static List<String> everyName() {
        return Stream.concat(all().keySet().stream(), ALIASES.keySet().stream().sorted())
                .toList();
    }

    static SettingsException unknown(Given property, Key meant, Collection<String> names) {
        String given = lettersOf(meant.remainder());
        String start = given.substring(0, Math.min(given.length(), 200));
        String nearest = Collections.min(names, Comparator.comparingInt(name -> Key.distance(lettersOf(name), start)));
        String spelt = property.isVariable()
                ? nearest.toUpperCase(Locale.ROOT).replace("[N]", "_n").replaceAll("[.-]", "_")
                : nearest;
        boolean underAList = !property.isVariable()
                && property.name().matches(".*\\[\\d+]\\.[^.]+")
                && lettersOf(property.name().replaceFirst("\\.[^.]+$", "")).equals(lettersOf(nearest));
        return property.nameRefused(
                "is not a setting",
                underAList
                        ? "Each item of " + spelt + " is text. In YAML, put quotes around one that starts with {."
                        : "Correct or remove it. The nearest one is " + spelt + "; see docs/settings.md.");
    }
}
