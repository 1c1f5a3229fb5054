package dev.tokengate.settings;

import static dev.tokengate.settings.KnownKeys.ALL;
import static dev.tokengate.settings.KnownKeys.TOKENGATE;

import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Decides whether a property that is no setting was meant as one, and says which. */
final class UnknownKeys {
    /** What Kubernetes and Docker's links add for a service named tokengate, or tokengate-something. */
    private static final Pattern INJECTED = Pattern.compile("TOKENGATE(_\\w+)?_(SERVICE_HOST|SERVICE_PORT(_\\w+)?"
            + "|PORT(_\\d+_(TCP|UDP|SCTP)(_\\w+)?)?)|TOKENGATE(_\\d+)?_(NAME|ENV_\\w+)|TOKENGATE");

    private static final List<String> HEADINGS = Stream.of(
                    TOKENGATE, KnownKeys.SPRING, KnownKeys.SPRING + ".opaquetoken", KnownKeys.OKTA)
            .map(UnknownKeys::lettersOf)
            .toList();
    private static final List<String> SETTINGS =
            ALL.documented.keySet().stream().map(UnknownKeys::lettersOf).toList();
    private static final int MAX_COMPARED_LETTERS = 200;

    private UnknownKeys() {}

    /** Null if the property is somebody else's to read. */
    static @Nullable SettingsException errorFor(Property property, boolean inServer) {
        PropertyName name = property.parsedName();
        if (INJECTED.matcher(property.name()).matches() || (HEADINGS.contains(name.letters()) && property.isBlank())) {
            return null;
        }
        PropertyName ofIssuer = name.after(KnownKeys.JWT);
        if (ofIssuer != null && ALL.find(ofIssuer.under("tokengate.issuer")) != null) {
            return error(property, ofIssuer.under("tokengate.issuer"), ALL);
        }
        if (name.isUnder(TOKENGATE) || nearMisses(name).findAny().isPresent()) {
            return error(property, name, ALL);
        }
        if (inServer && KnownKeys.isSpringsOrOktas(name)) {
            return property.badName(
                    "is not a setting, and has no effect in this server",
                    error(property, name, ALL).fix()
                            + " Use tokengate.http.proxy for a proxy, and tokengate.issuer.claims for scopes and groups.");
        }
        return inServer && !name.variable() && !property.file().isEmpty() ? misindented(property, name) : null;
    }

    /** Also with a typo in the prefix. */
    static boolean isMeantForTokengate(PropertyName name) {
        return name.isUnder(TOKENGATE) || nearMisses(name).anyMatch(setting -> setting.startsWith(TOKENGATE));
    }

    /** A setting whose line in a file is indented too little or too much. */
    private static @Nullable SettingsException misindented(Property property, PropertyName name) {
        List<PropertyName> meant = new ArrayList<>(List.of(name.under(TOKENGATE), name.under("spring")));
        int steps = name.steps().size();
        IntStream.range(1, steps).forEach(from -> meant.add(name.slice(from, steps)));
        for (PropertyName candidate : meant) {
            Setting setting = ALL.find(candidate);
            if (setting != null && !setting.isGroup() && !name.isUnder("logging.level")) {
                return error(property, candidate, ALL);
            }
        }
        return null;
    }

    /** Every property of an application comes here, so the edit distance is computed only where one end agrees. */
    private static Stream<String> nearMisses(PropertyName name) {
        String letters = name.letters();
        return SETTINGS.stream().filter(setting -> {
            // Okta's names are short: two edits would turn okta.oauth2.issuer into okta.oauth2.user.
            int edits = setting.startsWith("okta") ? 1 : 2;
            return Math.abs(setting.length() - letters.length()) <= edits
                    && (letters.regionMatches(0, setting, 0, 8)
                            || letters.regionMatches(letters.length() - 3, setting, setting.length() - 3, 3))
                    && distance(setting, letters) <= edits;
        });
    }

    /** Names the setting that is nearest to what was meant. */
    static SettingsException error(Property property, PropertyName meant, KnownKeys keys) {
        Setting parent = keys.find(meant.parent());
        if (parent != null && parent.isValue()) {
            if (property.name().matches(".*(\\[\\d+]|_\\d+)")) {
                boolean groups = parent.name().equals("groups-claim");
                return property.badName(
                        "is an item of a list, where one value belongs",
                        "Give one value." + (groups ? " For several, use tokengate.issuer.claims.groups." : ""));
            }
            if (parent.key().endsWith("]") && !meant.variable()) {
                return property.badName(
                        "is not a setting",
                        "Each item of that list is text. In YAML, put quotes around one that starts with {.");
            }
        }
        // People write groups or roles for a rule's any-group.
        String letters = meant.letters().replaceFirst("routes(groups|roles?)$", "routesanygroup");
        String start = letters.substring(0, Math.min(letters.length(), MAX_COMPARED_LETTERS));
        String nearest = keys.documented.keySet().stream()
                .map(key -> Map.entry(key, distance(lettersOf(key), start)))
                .min(Map.Entry.comparingByValue())
                .orElseThrow()
                .getKey();
        String spelt = meant.variable()
                ? nearest.toUpperCase(Locale.ROOT).replace("[N]", "_n").replaceAll("[.-]", "_")
                : nearest;
        return property.badName(
                "is not a setting", "Correct or remove it. The nearest one is " + spelt + "; see docs/settings.md.");
    }

    private static String lettersOf(String key) {
        return PropertyName.plain(key.replace("[n]", ""));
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
