package dev.tokengate.token;

import static dev.tokengate.text.Printable.quote;
import static dev.tokengate.token.Finding.failed;
import static dev.tokengate.token.Finding.passed;
import static dev.tokengate.token.Finding.skipped;
import static java.util.Objects.requireNonNullElse;

import com.nimbusds.jose.util.X509CertUtils;
import java.security.cert.X509Certificate;
import java.time.Instant;
import org.springframework.security.oauth2.core.OAuth2Error;
import org.springframework.security.oauth2.core.OAuth2TokenValidator;
import org.springframework.security.oauth2.core.OAuth2TokenValidatorResult;
import org.springframework.security.oauth2.jwt.Jwt;

/** May the token be used now, by this sender? These run at every use, for cached tokens too. */
final class UseChecks {
    private UseChecks() {}

    static Finding expiry(Examination exam) {
        if (exam.policy.waivers().contains(Policy.Waiver.EXPIRY)) {
            return skipped("The expiry is ignored.");
        }
        Instant expiry = exam.summary().expiresAt();
        if (expiry == null) {
            return exam.claims.has("exp")
                    ? notATime(exam, "exp")
                    : failed(
                            Reason.CLAIM_MISSING,
                            "The token has no exp claim, so it would never expire.",
                            "Have it issued with one; `tokengate sign` adds it unless --payload gives all the claims.");
        }
        // RFC 7519: the instant of expiry itself is too late.
        if (exam.now.isBefore(expiry.plus(exam.policy.clockSkew()))) {
            return passed(
                    exam.now.isBefore(expiry) ? "The token has not expired." : "It expired within the clock skew.");
        }
        return failed(Reason.TOKEN_EXPIRED, "The token has expired.", Hints.expired(expiry, exam.now));
    }

    static Finding notBefore(Examination exam) {
        if (!exam.policy.isForAccessTokens() && !exam.claims.has("iat")) {
            return failed(Reason.CLAIM_MISSING, "The token has no iat claim.");
        }
        ClaimSummary token = exam.summary();
        if (token.unreadableStart() != null) {
            return notATime(exam, token.unreadableStart());
        }
        Instant latest = exam.now.plus(exam.policy.clockSkew());
        if (token.notBefore() != null && token.notBefore().isAfter(latest)) {
            return early(exam, "nbf", token.notBefore());
        }
        if (token.issuedAt() != null && token.issuedAt().isAfter(latest)) {
            return early(exam, "iat", token.issuedAt());
        }
        return passed("The token's life has begun.");
    }

    private static Finding early(Examination exam, String name, Instant start) {
        return failed(
                Reason.TOKEN_NOT_YET_VALID,
                "The token's " + name + " claim lies in the future.",
                Hints.early(name, start, exam.now));
    }

    private static Finding notATime(Examination exam, String name) {
        Object value = exam.claims.all().get(name);
        return failed(
                Reason.CLAIM_INVALID,
                "The token's " + name + " claim is not a number of seconds since 1970.",
                name + " is " + quote(value)
                        + (value instanceof Number
                                ? ", which looks like milliseconds."
                                : ", which is not a JSON number."));
    }

    static Finding revocation(Examination exam) {
        RevokedTokens denylist = exam.context.denylist();
        if (denylist == null) {
            return skipped("Only a running server knows what has been revoked.");
        }
        if (exam.trust == null) {
            return skipped("Only a token with a valid signature is looked up.");
        }
        Refusal refusal = denylist.objectionTo(exam.summary(), exam.signedText(), exam.trust.isIntrospected());
        return refusal == null ? passed("The token has not been revoked.") : failed(refusal);
    }

    /** RFC 9449. The proof itself is verified afterwards, against the token that this returns. */
    static Finding dpopBinding(Examination exam) {
        boolean withProof = exam.presentation.withProof();
        if (!exam.summary().bound() || exam.claims.proofKey() == null) {
            return withProof
                    ? failed(Reason.PROOF_INVALID, "The token is not bound to a DPoP key. Send it as Bearer.")
                    : skipped("The token is not bound to a key.");
        }
        return withProof
                ? passed("The token is bound to a DPoP key.")
                : failed(
                        Reason.PROOF_REQUIRED,
                        "The token is bound to a DPoP key. Send it with the DPoP scheme and a proof.",
                        "New Okta service apps get DPoP-bound tokens by default.");
    }

    /** RFC 8705. A binding of any third kind is refused here, since nothing could show that the sender meets it. */
    static Finding certificateBinding(Examination exam) {
        Object thumbprint = exam.summary().bound() ? exam.claims.certificateThumbprint() : null;
        if (thumbprint == null) {
            return exam.summary().bound() && exam.claims.proofKey() == null
                    ? failed(Reason.PROOF_REQUIRED, "The token is bound to its holder in a way that is not supported.")
                    : skipped("The token is not bound to a certificate.");
        }
        X509Certificate certificate = exam.presentation.certificate().get();
        if (certificate == null) {
            return failed(
                    Reason.PROOF_REQUIRED,
                    "The token is bound to a client certificate, and none came with it.",
                    "A server gets it from the TLS connection, with server.ssl.client-auth, or from a gateway, in tokengate.gateway.client-certificate-header.");
        }
        String presented = String.valueOf(X509CertUtils.computeSHA256Thumbprint(certificate));
        return presented.equals(thumbprint)
                ? passed("The token is bound to the client's certificate.")
                : failed(
                        Reason.PROOF_INVALID,
                        "The token is bound to another client certificate.",
                        "cnf.x5t#S256 is " + quote(thumbprint) + "; the certificate's thumbprint is " + presented
                                + ".");
    }

    /** The application's own validators. They may consult anything, so their results are never cached. */
    static Finding validators(Examination exam) {
        if (exam.context.validators().isEmpty() || exam.trust == null) {
            return skipped("There is no validator to ask, or no valid signature.");
        }
        Jwt jwt = new JwtView(exam.text, exam.header, exam.claims, exam.summary());
        for (OAuth2TokenValidator<Jwt> validator : exam.context.validators()) {
            OAuth2TokenValidatorResult result = validator.validate(jwt);
            if (result.hasErrors()) {
                OAuth2Error error = result.getErrors().iterator().next();
                return failed(
                        Reason.CLAIM_INVALID,
                        "The token does not meet a rule of this application.",
                        "Its validator says " + quote(requireNonNullElse(error.getDescription(), error.getErrorCode()))
                                + ".");
            }
        }
        return passed("The application's validators accept the token.");
    }

    static Finding introspection(Examination exam) {
        if (exam.trust == Trust.INTROSPECTION) {
            return passed("The issuer says that the token is active.");
        }
        Introspection introspection = exam.context.introspection();
        return introspection != null && introspection.isAlwaysOn() && exam.trust == Trust.ISSUER_KEY
                ? introspection.confirm(exam.summary().issuer(), exam.signedText())
                : skipped("The issuer is not asked.");
    }
}
