package dev.tokengate.settings;

import static dev.tokengate.settings.SettingsException.require;
import static java.util.Objects.requireNonNullElse;

import java.util.List;
import java.util.regex.Pattern;

/** How a claim is named: steps joined by dots, any of which may be quoted, as in {@code resource_access."my.app".roles}. */
public final class ClaimPath {
    private static final Pattern STEP = Pattern.compile("\"([^\"]++)\"|([^.\"]++)");
    private static final Pattern PATH = Pattern.compile("(?:%1$s)(?:\\.(?:%1$s))*+".formatted(STEP));

    private ClaimPath() {}

    /** Empty for a name that can only be read whole. */
    public static List<String> stepsOf(String name) {
        return PATH.matcher(name).matches()
                ? STEP.matcher(name)
                        .results()
                        .map(step -> requireNonNullElse(step.group(1), step.group()))
                        .toList()
                : List.of();
    }

    public static String valid(String key, String name) {
        List<String> steps = stepsOf(name.strip());
        require(
                !name.isBlank() && !(name.contains("\"") && steps.isEmpty()),
                key,
                "is not the name of a claim",
                "Write it like roles, realm_access.roles or resource_access.\"my.app\".roles.");
        return name.strip();
    }
}
