package dev.tokengate.gateway;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import dev.tokengate.token.Reason;
import java.nio.ByteBuffer;
import java.nio.charset.CharacterCodingException;
import java.util.List;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import org.springframework.security.oauth2.jwt.JwtException;
import org.springframework.util.StringUtils;

/** Decodes a path once, and refuses rather than repairs whatever two backends could read differently. */
final class PlainPath {
    private static final Pattern STILL_ENCODED = Pattern.compile("%(\\p{XDigit}{2}|[uU]\\p{XDigit}{4})");

    private PlainPath() {}

    /**
     * The path for a backend that keeps an encoded slash inside its segment, and then for one that splits there. The
     * first has it as %2F, which nothing else decodes to, and which Spring's patterns read as a slash.
     *
     * @param raw one char for each byte, as HTTP headers arrive
     */
    static List<String> interpretations(String raw) {
        require(raw.startsWith("/"), "does not start with a slash");
        boolean encoded = false;
        for (int i = 0; i < raw.length(); i++) {
            char c = raw.charAt(i);
            require(c != ' ' && c <= 0xFF, "has a space or another character that must be percent-encoded");
            encoded |= c == '%' || c > 0x7F;
        }
        if (!encoded) {
            return List.of(checked(raw));
        }
        String split = checked(decoded(raw));
        require(!STILL_ENCODED.matcher(split).find(), "is percent-encoded twice");
        String escaped = raw.replace("%2F", "%252F").replace("%2f", "%252F");
        return escaped.equals(raw) ? List.of(split) : List.of(decoded(escaped), split);
    }

    private static String decoded(String raw) {
        try {
            byte[] bytes = StringUtils.uriDecode(raw, ISO_8859_1).getBytes(ISO_8859_1);
            return UTF_8.newDecoder().decode(ByteBuffer.wrap(bytes)).toString();
        } catch (IllegalArgumentException | CharacterCodingException e) {
            throw ambiguous("has a % without two hex digits, or is not UTF-8 once decoded", null);
        }
    }

    private static String checked(String path) {
        boolean dots = false;
        boolean others = false;
        for (int i = 1; i <= path.length(); i++) {
            char c = i < path.length() ? path.charAt(i) : '/';
            require(c != '\\', "has a backslash");
            require(c != ';', "has a path parameter (;)");
            require(c != '#' && c != '?', "has a fragment, or an encoded # or ?");
            require(!Character.isISOControl(c) && c != '\u2028' && c != '\u2029', "has a control character");
            if (c == '/') {
                require(i == path.length() || path.charAt(i - 1) != '/', "has a doubled slash");
                // Windows drops spaces and further dots, so ".. " climbs too.
                require(!dots || others, "has a dot segment");
                dots = false;
                others = false;
            } else {
                dots |= c == '.';
                others |= c != '.' && c != ' ';
            }
        }
        return path;
    }

    private static void require(boolean plain, String problem) {
        if (!plain) {
            throw ambiguous(problem, null);
        }
    }

    static JwtException ambiguous(String problem, @Nullable String hint) {
        String detail = "The path " + problem + ", which backends read in different ways.";
        return Reason.PATH_AMBIGUOUS.exception(detail, hint);
    }
}
