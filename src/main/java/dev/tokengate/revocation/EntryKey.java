package dev.tokengate.revocation;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.tokengate.text.Invisible;
import java.util.Base64;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.lang.Contract;

/**
 * What is revoked. The list holds at most one entry for each.
 *
 * @param issuer {@link #ANY_ISSUER}, or the one whose tokens are meant
 */
public record EntryKey(Kind kind, String issuer, String value) {
    public static final String ANY_ISSUER = "*";
    static final int MAX_VALUE_LENGTH = 1024;

    public EntryKey {
        value = kind.normalize(value);
    }

    /**
     * The keys for a name that Okta reports. Nobody can correct a refused name there, so one with a space or an
     * invisible character at either end is revoked both as it stands and trimmed.
     */
    public static Stream<EntryKey> reported(Kind kind, String name) {
        return Stream.of(name, trim(name))
                .distinct()
                .filter(EntryKey::canHold)
                .map(value -> new EntryKey(kind, ANY_ISSUER, value));
    }

    /** Without spaces and invisible characters at either end. */
    public static String trim(String text) {
        int[] points = text.codePoints().toArray();
        int start = 0;
        int end = points.length;
        while (start < end && hasBlank(new String(points, start, 1))) {
            start++;
        }
        // Checked with the character before it too: a variation selector after an emoji belongs to the name.
        while (start < end && hasBlank(new String(points, end - 1, 1)) && hasBlank(new String(points, end - 2, 2))) {
            end--;
        }
        return new String(points, start, end - start);
    }

    private static boolean hasBlank(String part) {
        return part.contains(" ") || Invisible.indexIn(part) >= 0;
    }

    /** Whether the value is of a sane length, and would come back from a store as it went in. */
    @Contract("null -> false")
    public static boolean canHold(@Nullable String value) {
        if (value == null || value.isEmpty() || value.length() > MAX_VALUE_LENGTH) {
            return false;
        }
        for (int i = 0; i < value.length(); i++) {
            if (Character.isSurrogate(value.charAt(i))) {
                return UTF_8.newEncoder().canEncode(value);
            }
        }
        return true;
    }

    /** The stored form. The value comes last, so only the issuer needs escapes, and a URL has none. */
    public String text() {
        return kind.code() + ' ' + issuer.replace("\\", "\\b").replace(" ", "\\s") + ' ' + value;
    }

    public static EntryKey parse(String text) {
        String[] parts = text.split(" ", 3);
        if (parts.length < 3) {
            throw new IllegalArgumentException("it lacks a kind, an issuer or a value");
        }
        return new EntryKey(Kind.of(parts[0]), parts[1].replace("\\s", " ").replace("\\b", "\\"), parts[2]);
    }

    /** The same on every node, and needs no index to be looked up. */
    String id() {
        return Base64.getUrlEncoder().withoutPadding().encodeToString(text().getBytes(UTF_8));
    }

    static @Nullable EntryKey withId(String id) {
        try {
            return parse(new String(Base64.getUrlDecoder().decode(id), UTF_8));
        } catch (IllegalArgumentException e) {
            return null;
        }
    }
}
