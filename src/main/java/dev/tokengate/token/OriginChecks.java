package dev.tokengate.token;

import static dev.tokengate.text.Printable.quote;
import static dev.tokengate.token.Finding.failed;
import static dev.tokengate.token.Finding.passed;
import static dev.tokengate.token.Finding.skipped;
import static java.nio.charset.StandardCharsets.US_ASCII;

import com.nimbusds.jose.Header;
import com.nimbusds.jose.JWSHeader;
import com.nimbusds.jose.util.Base64URL;
import dev.tokengate.issuer.IssuerException;
import dev.tokengate.key.VerificationKey;
import java.util.List;
import java.util.Map;

/** Did a trusted issuer sign exactly this? Keys come from that issuer alone: jwk, jku, x5c and x5u are never used. */
final class OriginChecks {
    private OriginChecks() {}

    static Finding format(Examination exam) {
        Map<String, Object> header = exam.token().header();
        if (header.containsKey("crit") || header.containsKey("b64")) {
            return failed(
                    Reason.TOKEN_MALFORMED,
                    "The token's header demands an extension (crit) that is not supported.",
                    "crit is " + quote(header.get("crit")) + ".");
        }
        return passed("The token is a well-formed JWT.");
    }

    static Finding algorithm(Examination exam) {
        String algorithm = exam.token().algorithm();
        List<String> allowed = exam.issuer != null
                ? exam.issuer.algorithms()
                : exam.policy.issuers().stream()
                        .flatMap(issuer -> issuer.algorithms().stream())
                        .distinct()
                        .toList();
        if (allowed.contains(algorithm)) {
            return passed("The algorithm is allowed.");
        }
        return failed(
                Reason.ALGORITHM_NOT_ALLOWED,
                algorithm.equalsIgnoreCase("none")
                        ? "The token is not signed."
                        : "The token's signing algorithm is not allowed for its issuer.",
                Hints.algorithm(exam, allowed));
    }

    static Finding type(Examination exam) {
        List<String> pinned =
                exam.issuer == null || !exam.policy.isForAccessTokens() ? List.of() : exam.issuer.tokenTypes();
        String type = exam.token().type();
        if (pinned.isEmpty()
                ? exam.policy.profile().types().contains(type)
                : pinned.stream().map(UnverifiedToken::plainType).anyMatch(type::equals)) {
            return passed("The token's type is allowed.");
        }
        return failed(
                Reason.TYPE_NOT_ALLOWED,
                "The token's typ header says that it is meant for another use.",
                Hints.type(exam.token().joseHeader().getType(), pinned));
    }

    static Finding issuer(Examination exam) {
        if (exam.issuer == null) {
            return failed(Reason.ISSUER_UNTRUSTED, "The token is not from a trusted issuer.", Hints.issuer(exam));
        }
        if (exam.issuer.name() == null) {
            return skipped("No issuer was given to compare with.");
        }
        return passed(exam.claims.has("iss") ? "The issuer is trusted." : "A local token needs no issuer.");
    }

    static Finding key(Examination exam) {
        Header header = exam.token().joseHeader();
        TrustedIssuer issuer = exam.issuer;
        if (issuer == null || !issuer.algorithms().contains(exam.token().algorithm())) {
            return skipped("Keys are looked up only for a trusted issuer and an allowed algorithm.");
        }
        if (!(header instanceof JWSHeader signed)) {
            return failed(Reason.TOKEN_MALFORMED, "The token's header is not that of a signed token.");
        }
        List<VerificationKey> suitable;
        try {
            suitable = issuer.keys().find(signed.getKeyID()).stream()
                    .filter(key -> key.suits(signed.getAlgorithm()) && key.signsFor(issuer.name(), issuer.tenant()))
                    .toList();
        } catch (IssuerException e) {
            if (issuer.tenant() != null && e.isNotFound()) {
                return failed(Reason.ISSUER_UNTRUSTED, "The issuer does not know the token's tenant.", e.getMessage());
            }
            return failed(
                    Reason.ISSUER_UNAVAILABLE,
                    "The issuer's keys cannot be loaded just now, so the token could not be checked.",
                    e.getMessage());
        }
        if (suitable.isEmpty()) {
            return failed(
                    Reason.KEY_UNKNOWN, "The issuer has no signing key that fits the token.", Hints.key(exam, signed));
        }
        exam.candidates = suitable.stream()
                .filter(key -> !key.isWeak() || exam.policy.waivers().contains(Policy.Waiver.KEY_SIZE))
                .toList();
        if (exam.candidates.isEmpty()) {
            return failed(
                    Reason.KEY_UNKNOWN,
                    "The signing key is too weak: RSA keys need at least 2048 bits.",
                    "The key has " + suitable.get(0).rsaBits() + " bits.");
        }
        return passed("The signing key is known.");
    }

    static Finding signature(Examination exam) {
        UnverifiedToken token = exam.token();
        if (exam.issuer == null || exam.candidates.isEmpty() || !(token.joseHeader() instanceof JWSHeader header)) {
            return skipped("There is no key to check it with.");
        }
        byte[] signedPart = token.signedPart().getBytes(US_ASCII);
        Base64URL signature = token.signature();
        for (VerificationKey key : exam.candidates) {
            if (key.verifies(header, signedPart, signature)) {
                exam.key = key;
                exam.trust = exam.issuer.trust();
                return passed("The signature is valid.");
            }
        }
        return Hints.isTruncated(exam, header)
                ? failed(Reason.SIGNATURE_INVALID, "The token is truncated: its signature is too short.")
                : failed(Reason.SIGNATURE_INVALID, "The token's signature is not valid.", Hints.signature(exam));
    }
}
