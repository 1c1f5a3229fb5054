package dev.tokengate.token;

import java.util.Set;
import java.util.regex.Pattern;
import org.springframework.util.StringUtils;

/** Names what is wrong with text that does not have the shape of a signed JWT: three base64url parts. */
public final class TextMistakes {
    private static final Pattern BEARER_TEXT = Pattern.compile("[\\w.~+/-]++=*+");
    private static final Set<String> WORDS_FOR_NOTHING = Set.of("null", "undefined", "None");

    private TextMistakes() {}

    /** RFC 6750, 2.1. */
    public static boolean hasBearerSyntax(String text) {
        return BEARER_TEXT.matcher(text).matches();
    }

    /** As opposed to a mistake of the caller's, such as a truncated JWT. An encrypted token is opaque to us too. */
    public static boolean couldBeOpaqueToken(String text) {
        return text.length() <= UnverifiedToken.MAX_LENGTH
                && hasBearerSyntax(text)
                && !WORDS_FOR_NOTHING.contains(text)
                && (!text.startsWith("eyJ") || StringUtils.countOccurrencesOf(text, ".") == 4);
    }

    static String in(String text) {
        int parts = UnverifiedToken.countParts(text);
        return parts == 0 ? strayCharacter(text) : wrongParts(text, parts);
    }

    private static String strayCharacter(String text) {
        if (text.regionMatches(true, 0, "Bearer ", 0, "Bearer ".length())) {
            return "The token itself starts with the word Bearer. Send that word once, not twice.";
        }
        return switch (text.charAt(0)) {
            case '"', '\'' -> "The token is wrapped in quotes. With jq, use -r.";
            case '$', '%' -> "The token is the name of a variable that was not expanded. Use double quotes in a shell.";
            case '{' -> "The token is a JSON object or a placeholder. Send only the value of access_token.";
            default ->
                text.chars().anyMatch(Character::isWhitespace)
                        ? "The token has a space or a line break in it."
                        : "The token has characters that base64url does not, such as + / or = padding.";
        };
    }

    private static String wrongParts(String text, int parts) {
        if (text.isEmpty()) {
            return "The token is empty. Is the variable that should hold it set?";
        }
        if (WORDS_FOR_NOTHING.contains(text)) {
            return "The token is a word for nothing, like the null that jq prints for a missing field."
                    + " The token request probably failed.";
        }
        if (parts == 5) {
            return "The token is encrypted (a JWE). Give its private key in decryption-key-locations, or turn off access token encryption.";
        }
        if (parts < 3 && text.startsWith("eyJ")) {
            return "The token is truncated: a JWT has three parts, separated by dots.";
        }
        return parts == 1
                ? "The token is opaque, not a JWT. It may be a refresh token or an API key."
                : "The token is not a JWT, which has three parts, separated by dots.";
    }
}
