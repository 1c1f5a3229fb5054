package dev.tokengate.revocation;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.tokengate.text.Invisible;
import java.time.Instant;
import java.time.format.DateTimeParseException;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** The members of a JSON object that describes an entry. A POST and a line of an import are read by these same rules. */
public final class Members {
    /** What is wrong with the input, as a clause that starts in lower case. It quotes no value, which may be a token. */
    static final class Invalid extends RuntimeException {
        Invalid(String clause) {
            super(clause);
        }

        String clause() {
            return String.valueOf(getMessage());
        }
    }

    private final Map<String, ?> json;

    Members(Map<String, ?> json, List<String> known) {
        this.json = json;
        json.keySet().forEach(member -> requireKnown(member, known));
    }

    static void requireKnown(String member, List<String> known) {
        if (!known.contains(member)) {
            String named = member.matches("[\\w -]{1,20}") ? "the member " + member : "a member";
            throw new Invalid(named + " is unknown; known are " + String.join(", ", known));
        }
    }

    boolean has(String member) {
        return json.get(member) != null;
    }

    /** Exactly as it was sent. */
    String text(String member) {
        require(has(member), member, "is missing");
        if (!(json.get(member) instanceof String text)) {
            throw invalid(member, "must be a string");
        }
        require(UTF_8.newEncoder().canEncode(text), member, "holds half of a surrogate pair");
        return text;
    }

    String line(String member, int maxLength) {
        String line = trim(text(member));
        require(line.length() <= maxLength, member, "is longer than " + maxLength + " characters");
        require(line.chars().noneMatch(Character::isISOControl), member, "holds a control character");
        return line;
    }

    /** A subject, client, jti or issuer. With a stray character in it, the entry would revoke nobody. */
    String identifier(String member) {
        String value = line(member, EntryKey.MAX_VALUE_LENGTH);
        require(!value.isEmpty(), member, "is empty");
        String invisible = Invisible.firstIn(value);
        require(invisible == null, member, "holds the invisible character " + invisible);
        require(
                !value.startsWith("eyJ") || !TokenIdentity.isJwt(value),
                member,
                "holds a whole token, which belongs in the member token of a POST");
        return value;
    }

    /** ISO 8601 with a zone, also as databases print it: 2030-01-31 12:00:00+00. Null for anything else. */
    @Nullable
    Instant time(String member) {
        try {
            return json.get(member) instanceof String text
                    ? Instant.parse(trim(text).replace(' ', 'T').replaceFirst("(?<=[+-]\\d\\d)$", ":00"))
                    : null;
        } catch (DateTimeParseException e) {
            return null;
        }
    }

    /** Without spaces and invisible characters at either end. */
    public static String trim(String text) {
        int[] points = text.codePoints().toArray();
        int start = 0;
        int end = points.length;
        while (start < end && hasBlank(points, start, 1)) {
            start++;
        }
        // Checked with the character before it too: a variation selector after an emoji belongs to the name.
        while (start < end && hasBlank(points, end - 1, 1) && hasBlank(points, end - 2, 2)) {
            end--;
        }
        return new String(points, start, end - start);
    }

    private static boolean hasBlank(int[] points, int from, int count) {
        String part = new String(points, from, count);
        return part.contains(" ") || Invisible.indexIn(part) >= 0;
    }

    static void require(boolean holds, String member, String otherwise) {
        if (!holds) {
            throw invalid(member, otherwise);
        }
    }

    static Invalid invalid(String member, String problem) {
        return new Invalid("the member " + member + " " + problem);
    }
}
