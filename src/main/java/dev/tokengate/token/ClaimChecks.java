package dev.tokengate.token;

import static dev.tokengate.text.Printable.quote;
import static dev.tokengate.token.Finding.failed;
import static dev.tokengate.token.Finding.passed;
import static dev.tokengate.token.Finding.skipped;
import static java.util.Objects.requireNonNullElse;

import dev.tokengate.settings.ClaimRule;
import java.time.Instant;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.springframework.security.oauth2.core.OAuth2Error;
import org.springframework.security.oauth2.core.OAuth2TokenValidator;
import org.springframework.security.oauth2.core.OAuth2TokenValidatorResult;
import org.springframework.security.oauth2.jwt.Jwt;

/** Is what the token says good enough, here and now? */
final class ClaimChecks {
    /** Revocation and the caller go by these, so a wrong type must not read as "absent". */
    private static final List<String> IDENTIFIERS = List.of("sub", "uid", "cid", "client_id", "azp", "jti");

    private static final int MAX_ACTORS = 10;
    private static final String ID_TOKEN = "This is an ID token. Send the access token instead.";

    private ClaimChecks() {}

    static Finding audience(Examination exam) {
        List<String> expected = exam.issuer == null ? null : exam.issuer.audiences();
        if (exam.issuer == null || expected == null) {
            return skipped("There is no audience to compare with.");
        }
        if (exam.issuer.claimsOptional() && !exam.claims.has("aud")) {
            return passed("A local token needs no audience.");
        }
        if (!Collections.disjoint(expected, exam.mapping().audiences(exam.claims))) {
            return passed("The token is meant for this audience.");
        }
        String detail = exam.isMisusedIdToken() ? ID_TOKEN : "The token is not meant for this audience.";
        return failed(Reason.AUDIENCE_MISMATCH, detail, Hints.audience(exam, expected));
    }

    static Finding client(Examination exam) {
        Claims claims = exam.claims;
        for (String name : IDENTIFIERS) {
            if (claims.has(name) && claims.text(name) == null) {
                return failed(Reason.CLAIM_INVALID, "The token's " + name + " claim is not a string.");
            }
        }
        Mapping mapping = exam.mapping();
        for (String name : Arrays.asList(mapping.clientClaim(claims), mapping.userIdClaim(claims))) {
            if (name != null && claims.identifier(name) == null) {
                return failed(Reason.CLAIM_INVALID, "The token's " + name + " claim is not a string.");
            }
        }
        if (!hasSoundActors(claims)) {
            return failed(
                    Reason.CLAIM_INVALID,
                    "The token's act claim is not a chain of at most 10 objects whose names are strings.");
        }
        if (exam.isMisusedIdToken()) {
            return failed(Reason.TYPE_NOT_ALLOWED, ID_TOKEN, Hints.ID_TOKEN);
        }
        if (claims.saysItIsARefreshToken()) {
            return failed(Introspection.REFRESH_TOKEN);
        }
        if (exam.policy.kind() == Policy.Kind.ACCESS
                && !exam.isVouchedFor()
                && exam.issuer != null
                && exam.issuer.isOrgToken(claims)) {
            return failed(
                    Reason.TYPE_NOT_ALLOWED,
                    "This is a token of Okta's org server, which only Okta may judge.",
                    Hints.ORG_SERVER + " Or set tokengate.introspection.mode=always.");
        }
        return switch (exam.policy.kind()) {
            case ACCESS -> allowedClient(mapping.client(claims), exam.policy.allowedClients());
            case LOGOUT -> allowedClient(claims.text("sub"), exam.policy.allowedClients());
            case ID -> authorizedParty(exam);
        };
    }

    /** A party that the denylist could not read must not slip past it. */
    private static boolean hasSoundActors(Claims claims) {
        List<Claims> actors = claims.actors();
        Claims last = actors.isEmpty() ? claims : actors.get(actors.size() - 1);
        return actors.size() <= MAX_ACTORS
                && !last.has("act")
                && actors.stream()
                        .allMatch(actor ->
                                Claims.PARTIES.stream().noneMatch(name -> actor.has(name) && actor.text(name) == null));
    }

    static Finding requiredClaims(Examination exam) {
        List<ClaimRule> rules = exam.issuer == null || exam.policy.kind() != Policy.Kind.ACCESS
                ? List.of()
                : exam.issuer.requiredClaims();
        for (ClaimRule rule : rules) {
            Object held = exam.claims.at(rule.name());
            if (!rule.isMetBy(exam.claims.values(rule.name()), Map.of())) {
                String hint =
                        rule.name() + " is " + quote(held) + "; require-claims asks for one of " + rule.anyOf() + ".";
                return held == null
                        ? failed(
                                Reason.CLAIM_MISSING,
                                "The token lacks a claim that its issuer's tokens need here.",
                                hint)
                        : failed(
                                Reason.CLAIM_INVALID,
                                "A claim of the token has a value that is not allowed here.",
                                hint);
            }
        }
        return rules.isEmpty() ? skipped("No claim is required.") : passed("The token has the required claims.");
    }

    private static Finding allowedClient(@Nullable String client, List<String> allowed) {
        if (allowed.isEmpty()) {
            return passed("Any client may call.");
        }
        if (client != null && allowed.contains(client)) {
            return passed("The client is allowed.");
        }
        return failed(
                Reason.CLIENT_NOT_ALLOWED,
                "The token's client is not allowed to call.",
                "The client is " + quote(client) + "; allowed: " + allowed + ".");
    }

    /** OpenID Connect Core, 3.1.3.7. The allowed client of an ID token is the one that asked for it. */
    private static Finding authorizedParty(Examination exam) {
        Claims claims = exam.claims;
        if (claims.has("scp") || claims.has("cid")) {
            return failed(Reason.TYPE_NOT_ALLOWED, "This is an access token, not an ID token.");
        }
        if (claims.has("azp")) {
            return allowedClient(claims.text("azp"), exam.policy.allowedClients());
        }
        return claims.audiences().size() > 1
                ? failed(Reason.CLAIM_MISSING, "An ID token with several audiences needs an azp claim.")
                : passed("An ID token with one audience needs no azp claim.");
    }

    static Finding expiry(Examination exam) {
        Instant expiry = exam.terms.expiry();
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
        if (exam.policy.kind() != Policy.Kind.ACCESS && !exam.claims.has("iat")) {
            return failed(Reason.CLAIM_MISSING, "The token has no iat claim.");
        }
        Terms terms = exam.terms;
        if (terms.unreadableStart() != null) {
            return notATime(exam, terms.unreadableStart());
        }
        Instant latest = exam.now.plus(exam.policy.clockSkew());
        if (terms.notBefore() != null && terms.notBefore().isAfter(latest)) {
            return early(exam, "nbf", terms.notBefore());
        }
        if (terms.issuedAt() != null && terms.issuedAt().isAfter(latest)) {
            return early(exam, "iat", terms.issuedAt());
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
        RevokedTokens denylist = exam.policy.denylist();
        if (denylist == null) {
            return skipped("Only a running server knows what has been revoked.");
        }
        if (exam.authentic == null) {
            return skipped("Only a token with a valid signature is looked up.");
        }
        Refusal objection = denylist.objectionTo(exam.authentic.jwt());
        return objection == null ? passed("The token has not been revoked.") : failed(objection);
    }

    static Finding nonce(Examination exam) {
        String expected = exam.policy.nonce();
        if (expected == null) {
            return skipped("No nonce is expected.");
        }
        if (!exam.claims.has("nonce")) {
            return failed(Reason.CLAIM_MISSING, "The token has no nonce claim.");
        }
        return expected.equals(exam.claims.text("nonce"))
                ? passed("The nonce matches.")
                : failed(Reason.CLAIM_INVALID, "The token's nonce is not the one that was sent with the sign-in.");
    }

    static Finding binding(Examination exam) {
        boolean withProof = exam.presentation == Presentation.WITH_PROOF;
        if (!exam.terms.bound()) {
            return withProof
                    ? failed(Reason.PROOF_INVALID, "The token is not bound to a DPoP key. Send it as Bearer.")
                    : skipped("The token is not bound to a key.");
        }
        if (exam.claims.proofKey() == null) {
            return failed(Reason.PROOF_REQUIRED, "The token is bound to its holder in a way that is not supported.");
        }
        return withProof
                ? passed("The token is bound to a DPoP key.")
                : failed(
                        Reason.PROOF_REQUIRED,
                        "The token is bound to a DPoP key. Send it with the DPoP scheme and a proof.",
                        "New Okta service apps get DPoP-bound tokens by default.");
    }

    /** The application's own validators. They may consult anything, so no verdict of theirs is kept. */
    static Finding custom(Examination exam) {
        if (exam.validators.isEmpty() || exam.authentic == null) {
            return skipped("There is no validator to ask, or no valid signature.");
        }
        for (OAuth2TokenValidator<Jwt> validator : exam.validators) {
            OAuth2TokenValidatorResult result = validator.validate(exam.authentic.jwt());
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
        if (exam.isVouchedFor()) {
            return passed("The issuer says that the token is active.");
        }
        if (exam.authentic == null
                || !exam.introspection.isAlwaysOn()
                || exam.authentic.jwt().isLocal()) {
            return skipped("The issuer is not asked.");
        }
        return exam.introspection.confirm(exam.authentic.jwt());
    }
}
