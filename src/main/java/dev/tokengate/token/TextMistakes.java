package dev.tokengate.token;

import org.jspecify.annotations.Nullable;

/** Names what is wrong with text that does not have the shape of a signed JWT: three base64url parts. */
final class TextMistakes {
    private TextMistakes() {}

    static @Nullable String in(String text) {
        int dots = 0;
        for (int i = 0; i < text.length(); i++) {
            char c = text.charAt(i);
            if (c == '.') {
                dots++;
            } else if (!isBase64Url(c)) {
                return strayCharacter(text);
            }
        }
        return dots == 2 ? null : wrongParts(text, dots + 1);
    }

    private static boolean isBase64Url(char c) {
        return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || (c >= '0' && c <= '9') || c == '-' || c == '_';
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
        if (text.equals("null") || text.equals("undefined") || text.equals("None")) {
            return "The token is a word for nothing, like the null that jq prints for a missing field."
                    + " The token request probably failed.";
        }
        if (parts == 5) {
            return "The token is encrypted (a JWE). Turn off access token encryption on the authorization server.";
        }
        if (parts < 3 && text.startsWith("eyJ")) {
            return "The token is truncated: a JWT has three parts, separated by dots.";
        }
        return parts == 1
                ? "The token is opaque, not a JWT. It may be a refresh token or an API key."
                : "The token is not a JWT, which has three parts, separated by dots.";
    }
}
