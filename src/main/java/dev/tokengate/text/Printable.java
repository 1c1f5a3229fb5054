package dev.tokengate.text;

import java.time.Duration;
import java.util.HexFormat;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Makes text from a token, a request or an issuer safe for one line of a log or a terminal. */
public final class Printable {
    private static final int MAX_QUOTED = 200;

    private static final Pattern TOKEN = Pattern.compile("eyJ[\\w-]{8,}+\\.[\\w.-]*+");

    private Printable() {}

    /** For text that should hold no token but might, such as a path. */
    public static String withoutTokens(String text) {
        return TOKEN.matcher(text).replaceAll("[token]");
    }

    /** The value in double quotes, shortened when it is long. */
    public static String quote(@Nullable Object value) {
        String text = String.valueOf(value);
        String shortened = text.length() > MAX_QUOTED ? text.substring(0, MAX_QUOTED) + "..." : text;
        return '"' + escape(shortened.replace("\\", "\\\\").replace("\"", "\\\"")) + '"';
    }

    /** Spells out whatever could end a line, move the cursor or reorder the text. */
    public static String escape(String text) {
        StringBuilder safe = new StringBuilder(text.length());
        for (int i = 0; i < text.length(); i++) {
            char c = text.charAt(i);
            switch (Character.getType(c)) {
                case Character.CONTROL, Character.FORMAT, Character.LINE_SEPARATOR, Character.PARAGRAPH_SEPARATOR ->
                    safe.append("\\u").append(HexFormat.of().toHexDigits(c));
                default -> safe.append(c);
            }
        }
        return safe.toString();
    }

    /** A rough length of time, such as "3 min". */
    public static String span(Duration duration) {
        long seconds = duration.abs().toSeconds();
        if (seconds < 120) {
            return seconds + " s";
        }
        if (seconds < 2 * 3600) {
            return Math.round(seconds / 60.0) + " min";
        }
        return seconds < 48 * 3600 ? Math.round(seconds / 3600.0) + " h" : Math.round(seconds / 86400.0) + " days";
    }
}
