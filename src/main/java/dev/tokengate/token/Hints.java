package dev.tokengate.token;

import static dev.tokengate.text.Printable.quote;
import static dev.tokengate.text.Printable.span;
import static java.util.Objects.requireNonNull;

import com.nimbusds.jose.JOSEObjectType;
import com.nimbusds.jose.JWSHeader;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** The values behind a failed check, and the usual Okta mistake where one fits. Text from the token is quoted. */
final class Hints {
    static final String ID_TOKEN = "An ID token was used as an access token. Send access_token, not id_token.";

    static final String ORG_SERVER = "It seems to come from Okta's org server, whose access tokens Okta does not"
            + " support checking. Request it from a custom authorization server, such as /oauth2/default.";

    private Hints() {}

    static String algorithm(String algorithm, List<String> allowed) {
        String values = "alg is " + quote(algorithm) + "; allowed: " + allowed + ".";
        if (algorithm.startsWith("HS")) {
            return values + " HS256 works only in the profile local, and never in the name of a configured issuer.";
        }
        return allowed.equals(List.of("HS256")) ? values + " To accept Okta's tokens, set OKTA_OAUTH2_ISSUER." : values;
    }

    static String type(@Nullable JOSEObjectType type, List<String> pinned) {
        String values = "typ is " + quote(type) + (pinned.isEmpty() ? "." : "; token-types allows " + pinned + ".");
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
        String values = "kid is " + quote(header.getKeyID()) + " with " + header.getAlgorithm() + "; the issuer has "
                + quote(requireNonNull(exam.issuer).keys().status().keyIds()) + ".";
        return isFromOrgServer(exam.claims) ? values + " " + ORG_SERVER : values;
    }

    static String signature(Examination exam) {
        return exam.algorithm().startsWith("HS")
                ? "It was signed with another secret, or changed afterwards."
                : "It was signed with another key, or changed afterwards.";
    }

    static String audience(Examination exam, List<String> expected) {
        String claim = exam.mapping().names().audience();
        String values = claim + " is " + quote(exam.claims.at(claim)) + "; expected one of " + expected + ".";
        if (exam.policy.kind() != Policy.Kind.ACCESS) {
            return values;
        }
        if (exam.isMisusedIdToken()) {
            return values + " " + ID_TOKEN;
        }
        if (exam.claims.at(claim) == null) {
            return values + " Have the issuer add it, or name another claim in the issuer's claims.audience.";
        }
        return values + " " + (isFromOrgServer(exam.claims) ? ORG_SERVER : "OKTA_OAUTH2_AUDIENCE sets the audience.");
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
}
