package dev.tokengate.server;

import static dev.tokengate.settings.SettingsException.require;

import dev.tokengate.settings.SettingsException;
import dev.tokengate.text.Printable;
import dev.tokengate.text.TextFile;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** The {@code .env} format: NAME=value lines, with optional {@code export}, quotes and comments. */
public final class DotEnv {
    public static final Path FILE = Path.of(".env");

    private static final Pattern ASSIGNMENT =
            Pattern.compile("\\h*(?:export\\h+)?([A-Za-z_][\\w.-]*)\\h*=(.*)", Pattern.DOTALL);
    private static final Pattern IGNORED = Pattern.compile("\\h*(#.*)?", Pattern.DOTALL);
    private static final Pattern QUOTED =
            Pattern.compile("\\h*(?:\"((?:[^\"\\\\]++|\\\\.)*+)\"|'([^']*)')\\h*(?:#.*)?");

    private static final Pattern UNEXPANDED_SECRET =
            Pattern.compile("[^=]*(SECRET|PASSWORD)\\h*=\\h*\"?\\$[A-Z_][A-Z0-9_]*\"?(\\h+#.*|\\h*)");
    private static final Pattern LIST_ITEM =
            Pattern.compile("(?i)(tokengate|spring.security|okta).*[._\\[]\\d+([._\\]].*)?");

    private DotEnv() {}

    /** Empty when there is no such file. A folder of that name, as Python users have, is no such file. */
    public static Map<String, String> read(Path file) {
        if (!Files.exists(file) || Files.isDirectory(file)) {
            return Map.of();
        }
        try {
            return parse(TextFile.read(file));
        } catch (IOException e) {
            throw new SettingsException(
                    file.toString(), String.valueOf(e.getMessage()), "Save it as readable UTF-8 text.");
        }
    }

    /** The variable that a line sets, if it sets one. */
    public static @Nullable String nameOn(String line) {
        Matcher assignment = ASSIGNMENT.matcher(line);
        return assignment.matches() ? assignment.group(1) : null;
    }

    static Map<String, String> parse(String text) {
        Map<String, String> variables = new LinkedHashMap<>();
        List<String> lines = text.lines().toList();
        for (int i = 0; i < lines.size(); i++) {
            // Messages name the line and never repeat it: it may hold a secret.
            String where = ".env, line " + (i + 1) + ",";
            Matcher assignment = ASSIGNMENT.matcher(lines.get(i));
            if (assignment.matches()) {
                String value = value(assignment.group(2), where);
                require(
                        !UNEXPANDED_SECRET.matcher(lines.get(i)).matches(),
                        where,
                        "would make the name of a variable the secret",
                        "Write ${NAME} for its value, or single quotes for this very text.");
                refuseRepeatedItem(where, assignment.group(1), variables.put(assignment.group(1), value), value);
            } else if (!IGNORED.matcher(lines.get(i)).matches()) {
                throw new SettingsException(
                        where, "is not of the form NAME=value", "Correct it, or start it with # to make it a comment.");
            }
        }
        return variables;
    }

    /** A later line overrides an earlier one, but a number used twice would mix two rules into one. */
    static void refuseRepeatedItem(String where, String name, @Nullable Object before, Object value) {
        if (before != null && !before.equals(value) && LIST_ITEM.matcher(name).matches()) {
            throw new SettingsException(
                    where,
                    "sets " + Printable.escape(name) + " a second time",
                    "Give each item of a list its own number.");
        }
    }

    private static String value(String written, String where) {
        Matcher quoted = QUOTED.matcher(written);
        if (quoted.matches()) {
            return quoted.group(1) != null ? quoted.group(1).replaceAll("\\\\([\"\\\\$])", "$1") : quoted.group(2);
        }
        String bare = written.replaceFirst("\\h#.*", "").replaceAll("^\\h+|\\h+$", "");
        require(
                !bare.startsWith("\"") && !bare.startsWith("'"),
                where,
                "has a quote that does not close at its end",
                "Keep the value and its quotes on one line.");
        require(
                !bare.startsWith("\u201C") && !bare.startsWith("\u2018"),
                where,
                "has typographic quotes",
                "Use straight quotes, or none.");
        return bare;
    }
}
