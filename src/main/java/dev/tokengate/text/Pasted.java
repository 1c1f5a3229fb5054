package dev.tokengate.text;

import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Removes what copying a token brings along. For people's input alone: a request's token is taken as it is. */
public final class Pasted {
    private static final String QUOTE = "[\"'`\u2018\u2019\u201C\u201D]";
    private static final Pattern QUOTED = Pattern.compile(QUOTE + "(.*)" + QUOTE + ",?", Pattern.DOTALL);
    private static final Pattern SCHEME =
            Pattern.compile("(?i)^(authorization: *+)?" + QUOTE + "?(bearer|dpop)(\\s++|$)");
    private static final Pattern FENCE_OR_COMMENT = Pattern.compile("(?m)^(```[a-z]{0,12}|(#|//) .*)$");

    private Pasted() {}

    /** Without invisible characters, code fences and comment lines. */
    public static String visible(String text) {
        String plain = text.replaceAll("\\p{Cf}|\\x1A", "").replaceAll("\\h", " ");
        return FENCE_OR_COMMENT.matcher(plain).replaceAll("").strip();
    }

    /** Without quotes, the header's name and scheme, and a shell's backslash at the end of a line. */
    public static String unwrapped(String text) {
        return unquoted(SCHEME.matcher(unquoted(text)).replaceFirst("")).replaceAll("\\\\\\R", "\n");
    }

    /** A value copied out of JSON brings its comma along. */
    private static String unquoted(String text) {
        Matcher quoted = QUOTED.matcher(text);
        return quoted.matches() ? quoted.group(1).strip() : text;
    }
}
