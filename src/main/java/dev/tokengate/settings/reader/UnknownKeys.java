package dev.tokengate.settings.reader;

import static dev.tokengate.settings.reader.KnownKeys.JWT;
import static dev.tokengate.settings.reader.KnownKeys.OKTA;
import static dev.tokengate.settings.reader.KnownKeys.SPRING;
import static dev.tokengate.settings.reader.KnownKeys.TOKENGATE;
import static java.util.Objects.requireNonNull;

import dev.tokengate.settings.SettingsException;
import java.util.ArrayList;
import java.util.Collections;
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

/** Decides whether a property that is no setting was meant as one, and says which. */
final class UnknownKeys {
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

    /** Only okta-spring-boot itself reads these. Beside each is the setting that does the job here. */
    private static final Map<String, String> READ_BY_OKTAS_STARTER =
            Map.of(OKTA + ".proxy", "tokengate.http.proxy", OKTA + ".authorities-claim-name", "tokengate.groups-claim");

    /** What Kubernetes and Docker's links add for a service named tokengate, or tokengate-something. */
    private static final Pattern INJECTED = Pattern.compile("TOKENGATE(_\\w+)?_(SERVICE_HOST|SERVICE_PORT(_\\w+)?"
            + "|PORT(_\\d+_(TCP|UDP|SCTP)(_\\w+)?)?)|TOKENGATE(_\\d+)?_(NAME|ENV_\\w+)|TOKENGATE");

    private static final Pattern INDEX = Pattern.compile("\\[n]|(?<=[._\\[])\\d++(?![^._\\]])");
    private static final int MAX_COMPARED_LETTERS = 200;

    private static final Map<String, Schema> SETTINGS = KnownKeys.allWithAliases();
    private static final List<String> LETTERS =
            SETTINGS.keySet().stream().map(UnknownKeys::lettersOf).toList();

    private UnknownKeys() {}

    /** Null if the property is somebody else's to read. */
    static @Nullable SettingsException errorFor(SourceProperty property, boolean inServer) {
        PropertyName key = property.key();
        PropertyName rest = Stream.of(TOKENGATE, SPRING, OKTA)
                .map(key::after)
                .filter(Objects::nonNull)
                .findAny()
                .orElse(null);
        if (rest == null) {
            return errorOutsideOurPrefixes(property, inServer);
        }
        boolean heading = property.isBlank() && (rest.isEmpty() || rest.steps().equals(List.of("opaquetoken")));
        if (heading || INJECTED.matcher(property.name()).matches()) {
            return null;
        }
        PropertyName ofIssuer = key.after(JWT);
        if (ofIssuer != null && KnownKeys.MAIN_ISSUER.schema().pathOf(ofIssuer) != null) {
            return error(property, ofIssuer.under("tokengate.issuer"), KnownKeys.all());
        }
        String letters = lettersOf(property.name());
        if (!inServer
                && KnownKeys.isSpringsOrOktas(key)
                && LETTERS.stream().noneMatch(setting -> isNearMiss(setting, letters))) {
            return null;
        }
        if (READ_BY_APPLICATIONS.stream().anyMatch(name -> key.after(name) != null)) {
            return property.badName(
                    "has no effect in this server",
                    "Remove it. Rules ask for scopes and groups, and tokengate.issuer.claims says where they are.");
        }
        for (Map.Entry<String, String> theirs : READ_BY_OKTAS_STARTER.entrySet()) {
            if (key.after(theirs.getKey()) != null) {
                return ClassUtils.isPresent("com.okta.spring.boot.oauth.config.OktaOAuth2Properties", null)
                        ? null
                        : property.badName("has no effect without okta-spring-boot", "Use " + theirs.getValue() + ".");
            }
        }
        return error(property, key, SETTINGS);
    }

    /** Also with a typo in the prefix. */
    static boolean isMeantForTokengate(SourceProperty property) {
        return property.key().after(TOKENGATE) != null || hasMisspeltPrefix(property, TOKENGATE);
    }

    /** A setting whose prefix is misspelt or, in the server's files, whose line is indented too much or too little. */
    private static @Nullable SettingsException errorOutsideOurPrefixes(SourceProperty property, boolean inServer) {
        PropertyName key = property.key();
        if (hasMisspeltPrefix(property, "")) {
            return error(property, key, SETTINGS);
        }
        List<PropertyName> meant = new ArrayList<>();
        if (inServer && !key.variable() && !property.file().isEmpty() && key.after("logging.level") == null) {
            meant.add(key.under(TOKENGATE));
            meant.add(key.under("spring"));
            IntStream.range(1, key.steps().size()).mapToObj(key::from).forEach(meant::add);
        }
        for (PropertyName candidate : meant) {
            KnownKeys.Place place = KnownKeys.placeOf(candidate);
            if (place != null && !place.schema().isRecord()) {
                return error(property, candidate, SETTINGS);
            }
        }
        return null;
    }

    /** Every property of an application comes here, so the edit distance is computed only where the endings agree. */
    private static boolean hasMisspeltPrefix(SourceProperty property, String prefix) {
        String letters = lettersOf(property.name());
        for (String setting : LETTERS) {
            if (letters.regionMatches(letters.length() - 3, setting, setting.length() - 3, 3)
                    && setting.startsWith(prefix)
                    && isNearMiss(setting, letters)) {
                return true;
            }
        }
        return false;
    }

    /** Okta's names are short: two edits would turn okta.oauth2.issuer into okta.oauth2.user. */
    private static boolean isNearMiss(String setting, String letters) {
        int edits = setting.startsWith("okta") ? 1 : 2;
        return Math.abs(setting.length() - letters.length()) <= edits && distance(setting, letters) <= edits;
    }

    /** Names the setting that is nearest to what was meant. */
    static SettingsException error(SourceProperty property, PropertyName meant, Map<String, Schema> settings) {
        String nearest = nearest(lettersOf(String.join(".", meant.steps())), settings);
        String name = property.name();
        if (name.matches(".*(\\[\\d+]|_\\d+)")
                && lettersOf(name).equals(lettersOf(nearest))
                && requireNonNull(settings.get(nearest)).isValue()) {
            return property.badName(
                    "is an item of a list, where one value belongs",
                    "Give one value."
                            + (nearest.endsWith("groups-claim")
                                    ? " For several, use tokengate.issuer.claims.groups."
                                    : ""));
        }
        String spelt = property.isVariable()
                ? nearest.toUpperCase(Locale.ROOT).replace("[N]", "_n").replaceAll("[.-]", "_")
                : nearest;
        boolean underAList = !property.isVariable()
                && name.matches(".*\\[\\d+]\\.[^.]+")
                && lettersOf(name.replaceFirst("\\.[^.]+$", "")).equals(lettersOf(nearest));
        return property.badName(
                "is not a setting",
                underAList
                        ? "Each item of " + spelt + " is text. In YAML, put quotes around one that starts with {."
                        : "Correct or remove it. The nearest one is " + spelt + "; see docs/settings.md.");
    }

    private static String nearest(String letters, Map<String, Schema> settings) {
        String start = letters.substring(0, Math.min(letters.length(), MAX_COMPARED_LETTERS));
        Map<String, Integer> distances = new LinkedHashMap<>();
        settings.forEach((name, schema) -> {
            distances.put(name, distance(lettersOf(name), start));
            for (String synonym : schema.synonyms()) {
                String parent = name.substring(0, name.lastIndexOf('.') + 1);
                distances.merge(name, distance(lettersOf(parent + synonym), start), Math::min);
            }
        });
        return Collections.min(distances.entrySet(), Map.Entry.comparingByValue())
                .getKey();
    }

    private static String lettersOf(String name) {
        return PropertyName.plain(INDEX.matcher(name).replaceAll(""));
    }

    /** How many letters must be added, dropped, changed or swapped with a neighbour. */
    private static int distance(String a, String b) {
        int[][] cost = new int[a.length() + 1][b.length() + 1];
        for (int i = 0; i <= a.length(); i++) {
            for (int j = 0; j <= b.length(); j++) {
                cost[i][j] = i == 0 || j == 0
                        ? i + j
                        : Math.min(
                                cost[i - 1][j - 1] + (a.charAt(i - 1) == b.charAt(j - 1) ? 0 : 1),
                                Math.min(cost[i - 1][j], cost[i][j - 1]) + 1);
                if (i > 1 && j > 1 && a.charAt(i - 1) == b.charAt(j - 2) && a.charAt(i - 2) == b.charAt(j - 1)) {
                    cost[i][j] = Math.min(cost[i][j], cost[i - 2][j - 2] + 1);
                }
            }
        }
        return cost[a.length()][b.length()];
    }
}
