package dev.tokengate.gateway;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.tokengate.token.Reason;
import dev.tokengate.token.Refusal;
import java.nio.ByteBuffer;
import java.nio.charset.CharacterCodingException;
import java.util.HexFormat;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.security.oauth2.jwt.JwtException;

/** Decodes a path once, and refuses rather than repairs whatever two backends could read differently. */
final class PlainPath {
    private static final Pattern STILL_ENCODED = Pattern.compile("%(\\p{XDigit}{2}|[uU]\\p{XDigit}{4})");

    private static final Pattern ENCODED_SLASH = Pattern.compile("%2[fF]");

    private PlainPath() {}

    /**
     * The path for a backend that keeps an encoded slash inside its segment, and then for one that splits there. The
     * first has it as %2F, which nothing else decodes to, and which Spring's patterns read as a slash.
     */
    static List<String> interpretations(String raw) {
        String split = decode(raw);
        if (raw.indexOf('%') < 0 || !ENCODED_SLASH.matcher(raw).find()) {
            return List.of(split);
        }
        return List.of(
                Stream.of(ENCODED_SLASH.split(raw, -1))
                        .map(PlainPath::percentDecoded)
                        .collect(Collectors.joining("%2F")),
                split);
    }

    /** @param raw one char for each byte, as HTTP headers arrive */
    private static String decode(String raw) {
        if (!raw.startsWith("/")) {
            throw ambiguous("does not start with a slash");
        }
        boolean needsDecoding = false;
        for (int i = 0; i < raw.length(); i++) {
            char c = raw.charAt(i);
            if (c == ' ' || c > 0xFF) {
                throw ambiguous("has a space or another character that must be percent-encoded");
            }
            needsDecoding |= c == '%' || c > 0x7F;
        }
        String path = needsDecoding ? percentDecoded(raw) : raw;
        checkSegments(path);
        return path;
    }

    private static String percentDecoded(String raw) {
        ByteBuffer bytes = ByteBuffer.allocate(raw.length());
        for (int i = 0; i < raw.length(); i++) {
            int value = raw.charAt(i);
            if (value == '%') {
                if (i + 2 >= raw.length()
                        || !HexFormat.isHexDigit(raw.charAt(i + 1))
                        || !HexFormat.isHexDigit(raw.charAt(i + 2))) {
                    throw ambiguous("has a % without two hex digits");
                }
                value = HexFormat.fromHexDigits(raw, i + 1, i + 3);
                i += 2;
            }
            bytes.put((byte) value);
        }
        String path;
        try {
            path = UTF_8.newDecoder().decode(bytes.flip()).toString();
        } catch (CharacterCodingException e) {
            throw ambiguous("is not UTF-8 once decoded");
        }
        if (STILL_ENCODED.matcher(path).find()) {
            throw ambiguous("is percent-encoded twice");
        }
        return path;
    }

    private static void checkSegments(String path) {
        boolean dots = false;
        boolean others = false;
        for (int i = 1; i <= path.length(); i++) {
            char c = i < path.length() ? path.charAt(i) : '/';
            switch (c) {
                case '/' -> {
                    if (i < path.length() && path.charAt(i - 1) == '/') {
                        throw ambiguous("has a doubled slash");
                    }
                    // Windows drops spaces and further dots, so ".. " climbs too.
                    if (dots && !others) {
                        throw ambiguous("has a dot segment");
                    }
                    dots = false;
                    others = false;
                }
                case '\\' -> throw ambiguous("has a backslash");
                case ';' -> throw ambiguous("has a path parameter (;)");
                case '#', '?' -> throw ambiguous("has a fragment, or an encoded # or ?");
                case '.' -> dots = true;
                default -> {
                    if (Character.isISOControl(c) || c == '\u2028' || c == '\u2029') {
                        throw ambiguous("has a control character");
                    }
                    others |= c != ' ';
                }
            }
        }
    }

    private static JwtException ambiguous(String problem) {
        return ambiguous(problem, null);
    }

    static JwtException ambiguous(String problem, @Nullable String hint) {
        return new Refusal(
                        Reason.PATH_AMBIGUOUS, "The path " + problem + ", which backends read in different ways.", hint)
                .toException();
    }
}
