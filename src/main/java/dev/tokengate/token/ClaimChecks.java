package dev.tokengate.token;

import static dev.tokengate.token.Finding.failed;
import static dev.tokengate.token.Finding.passed;
import static dev.tokengate.token.Finding.skipped;

import dev.tokengate.settings.ClaimRule;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.function.BiFunction;

/** Is this an access token, meant for us, from a client that may call? The token's text alone decides these. */
final class ClaimChecks {
    private static final List<String> STRING_CLAIMS = List.of("sub", "uid", "cid", "client_id", "azp", "jti");
    private static final int MAX_ACTORS = 10;
    private static final String ID_TOKEN = "This is an ID token. Send the access token instead.";

    private ClaimChecks() {}

    static Finding audience(Examination exam) {
        List<String> expected = exam.issuer == null ? null : exam.issuer.audiences();
        if (exam.issuer == null || expected == null) {
            return skipped("There is no audience to compare with.");
        }
        if (exam.issuer.isLocal() && !exam.claims.has("aud")) {
            return passed("A local token needs no audience.");
        }
        if (!Collections.disjoint(expected, exam.summary().audiences())) {
            return passed("The token is meant for this audience.");
        }
        String detail = exam.isMisusedIdToken() ? ID_TOKEN : "The token is not meant for this audience.";
        return failed(Reason.AUDIENCE_MISMATCH, detail, Hints.audience(exam, expected));
    }

    /** The denylist and the Caller go by these claims, so one of the wrong type must not read as absent. */
    static Finding identifiers(Examination exam) {
        Claims claims = exam.claims;
        ClaimMapping mapping = exam.mapping();
        for (String name : STRING_CLAIMS) {
            if (claims.has(name) && claims.text(name) == null && mapping.readsAsIdentifier(name)) {
                return notAString(name);
            }
        }
        for (String name : Arrays.asList(mapping.clientClaim(claims), mapping.userIdClaim(claims))) {
            if (name != null && claims.identifier(name) == null) {
                return notAString(name);
            }
        }
        return passed("The token's identifiers are readable.");
    }

    private static Finding notAString(String name) {
        return failed(Reason.CLAIM_INVALID, "The token's " + name + " claim is not a string.");
    }

    /** An actor that the denylist could not read must not get past it. */
    static Finding actors(Examination exam) {
        List<Claims> actors = exam.claims.actors();
        Claims last = actors.isEmpty() ? exam.claims : actors.get(actors.size() - 1);
        boolean readable = actors.size() <= MAX_ACTORS && !last.has("act");
        for (Claims actor : actors) {
            readable &= Claims.PARTIES.stream().noneMatch(name -> actor.has(name) && actor.text(name) == null);
        }
        return readable
                ? passed("The token's actors are readable.")
                : failed(
                        Reason.CLAIM_INVALID,
                        "The token's act claim is not a chain of at most 10 objects whose names are strings.");
    }

    static Finding notIdToken(Examination exam) {
        return exam.isMisusedIdToken()
                ? failed(Reason.TYPE_NOT_ALLOWED, ID_TOKEN, Hints.ID_TOKEN)
                : passed("It is no ID token.");
    }

    static Finding notRefreshToken(Examination exam) {
        return exam.claims.saysItIsARefreshToken()
                ? failed(Introspection.REFRESH_TOKEN)
                : passed("It is no refresh token.");
    }

    static Finding notOrgToken(Examination exam) {
        return exam.policy.isForAccessTokens() && exam.issuer != null && exam.issuer.isOrgToken(exam.claims)
                ? failed(
                        Reason.TYPE_NOT_ALLOWED,
                        "This is a token of Okta's org server, which only Okta can check.",
                        Hints.ORG_SERVER + " Or set tokengate.introspection.mode=always.")
                : passed("It is no token of Okta's org server.");
    }

    static Finding client(Examination exam) {
        BiFunction<Claims, List<String>, Finding> ofProfile =
                exam.policy.profile().clientCheck();
        return ofProfile == null
                ? Policy.checkClient(exam.summary().clientId(), exam.policy.allowedClients())
                : ofProfile.apply(exam.claims, exam.policy.allowedClients());
    }

    static Finding requiredClaims(Examination exam) {
        if (exam.issuer == null || exam.issuer.requiredClaims().isEmpty() || !exam.policy.isForAccessTokens()) {
            return skipped("No claim is required.");
        }
        for (ClaimRule rule : exam.issuer.requiredClaims()) {
            if (!rule.isMetBy(exam.claims.values(rule.name()), Map.of())) {
                Object held = exam.claims.at(rule.name());
                String hint = rule.name() + " is " + Hints.shown(held) + "; require-claims asks for one of "
                        + rule.anyOf() + ".";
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
        return passed("The token has the required claims.");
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
}
