package dev.tokengate.token;

import static dev.tokengate.text.Printable.quote;
import static dev.tokengate.text.Printable.span;
import static java.util.Objects.requireNonNull;

import com.nimbusds.jose.JOSEObjectType;
import com.nimbusds.jose.JWSHeader;
import dev.tokengate.key.VerificationKey;
import dev.tokengate.settings.IssuerTemplate;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.util.StringUtils;

/** The values behind a failed check, and the usual Okta mistake where one fits. Text from the token is quoted. */
final class Hints {
    static final String ID_TOKEN = "An ID token was used as an access token. Send access_token, not id_token.";

    static final String ORG_SERVER = "It seems to come from Okta's org server, whose access tokens Okta does not"
            + " support checking. Request it from a custom authorization server, such as /oauth2/default.";

    private Hints() {}

    static String algorithm(Examination exam, List<String> allowed) {
        String algorithm = exam.token().algorithm();
        String values = "alg is " + quote(algorithm) + "; allowed: " + allowed + ".";
        if (!followsSettings(exam)) {
            return values;
        }
        if (algorithm.startsWith("HS")) {
            return values + " HS256 works only in the profile local, and never in the name of a configured issuer.";
        }
        return allowed.equals(List.of("HS256")) ? values + " To accept Okta's tokens, set OKTA_OAUTH2_ISSUER." : values;
    }

    static String type(@Nullable JOSEObjectType type, List<String> pinned) {
        String values = "typ is " + shown(type) + (pinned.isEmpty() ? "." : "; token-types allows " + pinned + ".");
        return values.contains("okta-internal") ? values + " " + ORG_SERVER : values;
    }

    static String issuer(Examination exam) {
        List<String> trusted = exam.policy.issuers().stream()
                .map(TrustedIssuer::name)
                .filter(Objects::nonNull)
                .toList();
        String given = exam.claims.text("iss");
        if (given == null) {
            return "The token names no issuer; trusted: " + trusted + ".";
        }
        String values = "iss is " + quote(given) + "; trusted: " + trusted + ".";
        for (String name : trusted) {
            int variable = name.indexOf(IssuerTemplate.VARIABLE);
            if (variable > 0 && given.startsWith(name.substring(0, variable))) {
                return values + " Its tenant must be in tenants, and have 1 to 64 letters, digits, - and _.";
            }
            if (given.equals(name + "/") || name.equals(given + "/")) {
                return values + " They differ only by a final slash.";
            }
            if (name.startsWith(given + "/oauth2/")) {
                return values + " They differ by " + name.substring(given.length()) + ". " + ORG_SERVER;
            }
            if (given.startsWith(name + "/oauth2/")) {
                return values + " The setting lacks the server's path, such as /oauth2/default.";
            }
            int path = name.indexOf("/oauth2/");
            if (path > 0 && given.endsWith(name.substring(path))) {
                return values
                        + " Only the host differs. If both are yours (a custom domain), add it to tokengate.extra-issuers.";
            }
        }
        return isFromOrgServer(exam.claims) ? values + " " + ORG_SERVER : values;
    }

    static String key(Examination exam, JWSHeader header) {
        String values = "kid is " + shown(header.getKeyID()) + " with " + header.getAlgorithm() + "; the issuer has "
                + quote(requireNonNull(exam.issuer).keys().status().keyIds()) + ".";
        return isFromOrgServer(exam.claims) ? values + " " + ORG_SERVER : values;
    }

    static String signature(Examination exam) {
        return exam.token().algorithm().startsWith("HS")
                ? "It was signed with another secret, or changed afterwards."
                : "It was signed with another key, or changed afterwards.";
    }

    static String audience(Examination exam, List<String> expected) {
        String claim = exam.mapping().names().audience();
        String values = claim + " is " + shown(exam.claims.at(claim)) + "; expected one of " + expected + ".";
        if (!exam.policy.isForAccessTokens()) {
            return values;
        }
        if (exam.isMisusedIdToken()) {
            return values + " " + ID_TOKEN;
        }
        if (exam.claims.at(claim) == null) {
            return values + " Have the issuer add it, or name another claim in the issuer's claims.audience.";
        }
        if (isFromOrgServer(exam.claims)) {
            return values + " " + ORG_SERVER;
        }
        return followsSettings(exam) ? values + " OKTA_OAUTH2_AUDIENCE sets the audience." : values;
    }

    static String expired(Instant expiry, Instant now) {
        return "It expired " + span(Duration.between(expiry, now)) + " ago, at " + expiry
                + ". If it is new, this machine's clock and the issuer's are apart.";
    }

    static String early(String claim, Instant start, Instant now) {
        return claim + " is " + span(Duration.between(now, start)) + " ahead, at " + start
                + ". This machine's clock and the issuer's are probably apart.";
    }

    /** The org server's access tokens name the org as their audience. */
    private static boolean isFromOrgServer(Claims claims) {
        String issuer = claims.text("iss");
        return issuer != null && claims.audiences().contains(issuer);
    }

    static boolean isTruncated(Examination exam, JWSHeader header) {
        int length = exam.token().signature().toString().length();
        return exam.candidates.stream().allMatch(key -> length < signatureLength(header, key));
    }

    /** In base64url characters. An HMAC is as long as its hash, and an ECDSA signature at least twice that. */
    private static int signatureLength(JWSHeader header, VerificationKey key) {
        String algorithm = header.getAlgorithm().getName();
        int hashBits = algorithm.startsWith("Ed") ? 512 : Integer.parseInt(algorithm.substring(2));
        int bits = key.rsaBits() > 0 ? key.rsaBits() : algorithm.startsWith("ES") ? 2 * hashBits : hashBits;
        return (bits + 5) / 6;
    }

    static Stream<String> placesOf(List<String> wanted, Map<?, ?> object, String above) {
        return object.entrySet().stream().flatMap(member -> {
            String name = member.getKey().toString();
            String path = above.isEmpty() ? name : above + "." + (name.contains(".") ? '"' + name + '"' : name);
            Object value = member.getValue();
            Collection<?> held = value instanceof Map<?, ?> inner
                    ? inner.keySet()
                    : value instanceof List<?> list
                            ? list
                            : List.of(StringUtils.tokenizeToStringArray(String.valueOf(value), " "));
            return !Collections.disjoint(wanted, new ArrayList<>(held))
                    ? Stream.of(path)
                    : value instanceof Map<?, ?> inner ? placesOf(wanted, inner, path) : Stream.empty();
        });
    }

    static String shown(@Nullable Object value) {
        return value == null ? "missing" : quote(value);
    }

    /** With a key from the command line, advice about the server's settings would mislead. */
    private static boolean followsSettings(Examination exam) {
        return exam.policy.issuers().stream().anyMatch(issuer -> issuer.configured() != null || issuer.isLocal());
    }
}
