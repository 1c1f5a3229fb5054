package dev.tokengate.text;

import java.util.Locale;
import java.util.Objects;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Finds characters that make a name differ from the one that its reader sees. Copied text often has them. */
public final class Invisible {
    private static final String VARIATION_SELECTOR = "[\\uFE00-\\uFE0F\\x{E0100}-\\x{E01EF}]";

    /** Controls, format characters, every space but the plain one, and the letters and marks that show nothing. */
    private static final String BLANK = "[\\p{Cc}\\p{Cf}\\p{Z}\\u034F\\u115F\\u1160\\u2800\\u3164\\uFFA0&&[^ ]]";

    /** Persian and Indic words need joiners, Japanese has a space of its own, and emoji need selectors. */
    private static final String SPELLING =
            "(?<=\\P{ASCII})(?:[\\u200C\\u200D\\u3000](?=\\P{ASCII})|" + VARIATION_SELECTOR + ")";

    private static final Pattern CHARACTER =
            Pattern.compile("(?!" + SPELLING + ")(?:" + BLANK + "|" + VARIATION_SELECTOR + ")");

    private Invisible() {}

    /** Where the first one is, or -1. */
    public static int indexIn(String text) {
        Matcher found = CHARACTER.matcher(text);
        return found.find() ? found.start() : -1;
    }

    /** The first one, such as "U+00A0 (no-break space)", or null if there is none. */
    public static @Nullable String firstIn(String text) {
        int index = indexIn(text);
        if (index < 0) {
            return null;
        }
        int character = text.codePointAt(index);
        String name = Objects.toString(Character.getName(character), "unnamed");
        return "U+%04X (%s)".formatted(character, name.toLowerCase(Locale.ROOT));
    }
}
