package dev.tokengate.revocation;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.tokengate.text.Invisible;
import dev.tokengate.token.Reason;
import java.time.Instant;
import java.time.format.DateTimeParseException;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.springframework.lang.Contract;
import org.springframework.security.oauth2.jwt.JwtException;

/**
 * The members of a JSON object that describes an entry. A POST and a line of an import are read by these same rules.
 * A refusal quotes no value, which may be a token.
 */
record Members(Map<String, ?> json) {
    static void requireKnown(String member, List<String> known) {
        if (!known.contains(member)) {
            String named = member.matches("[\\w -]{1,20}") ? "The member " + member : "A member";
            throw bad(named + " is unknown; known are " + String.join(", ", known) + ".");
        }
    }

    boolean has(String member) {
        return json.get(member) != null;
    }

    /** Exactly as it was sent. */
    String text(String member) {
        Object value = json.get(member);
        require(value != null, member, "is missing");
        require(value instanceof String, member, "must be a string");
        require(UTF_8.newEncoder().canEncode((String) value), member, "holds half of a surrogate pair");
        return (String) value;
    }

    String line(String member, int maxLength) {
        String line = EntryKey.trim(text(member));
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
        boolean isToken = value.startsWith("eyJ") && TokenIdentity.isJwt(value);
        require(!isToken, member, "holds a whole token, which belongs in the member token of a POST");
        return value;
    }

    /** ISO 8601 with a zone, also as databases print it: 2030-01-31 12:00:00+00. Null for anything else. */
    @Nullable
    Instant time(String member) {
        try {
            return json.get(member) instanceof String text
                    ? Instant.parse(EntryKey.trim(text).replace(' ', 'T').replaceFirst("(?<=[+-]\\d\\d)$", ":00"))
                    : null;
        } catch (DateTimeParseException e) {
            return null;
        }
    }

    static Kind kind(String code) {
        try {
            return Kind.of(code);
        } catch (IllegalArgumentException e) {
            throw bad("The kind must be jti, digest, subject or client.");
        }
    }

    @Contract("false, _, _ -> fail")
    static void require(boolean holds, String member, String otherwise) {
        if (!holds) {
            throw bad("The member " + member + " " + otherwise + ".");
        }
    }

    static JwtException bad(String detail) {
        return Reason.REQUEST_INVALID.exception(detail);
    }
}
