package dev.tokengate.inspector;

import static java.util.Map.entry;

import dev.tokengate.settings.ClaimPath;
import dev.tokengate.token.Report;
import java.util.Map;
import java.util.Set;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** What the names in Okta's tokens mean, in a few words. */
final class Glossary {
    static final Set<String> TIMES = Set.of("iat", "nbf", "exp", "auth_time", "updated_at");

    static final Map<String, String> HEADER = Map.of(
            "alg", "Signing algorithm",
            "kid", "Which of the issuer's keys signed it",
            "typ", "Kind of token",
            "crit", "Extensions that a reader must understand",
            "jwk", "A key of the token's own choosing; never used",
            "jku", "Address of a key set; never fetched",
            "x5c", "Certificates of the token's own choosing; never used",
            "x5u", "Address of a certificate; never fetched",
            "x5t", "Thumbprint of the signing certificate");

    private static final Map<String, String> CLAIMS = Map.ofEntries(
            entry("ver", "Version of Okta's token format"),
            entry("jti", "This token's id; AT. is an access token, ID. an ID token"),
            entry("iss", "The authorization server that issued it"),
            entry("aud", "Whom it is meant for"),
            entry("sub", "Subject: the user, or the client when there is none"),
            entry("uid", "The user's Okta id, which outlasts a change of login"),
            entry("cid", "The app that asked for it"),
            entry("client_id", "The app that asked for it"),
            entry("azp", "The app that it was issued to"),
            entry("act", "Who acts for the subject"),
            entry("iat", "Issued"),
            entry("nbf", "Not valid before"),
            entry("exp", "Expires"),
            entry("auth_time", "The user signed in"),
            entry("acr", "How strong the sign-in was"),
            entry("amr", "How the user signed in"),
            entry("idp", "The org or identity provider that signed the user in"),
            entry("cnf", "The DPoP key or client certificate that it is bound to"),
            entry("nonce", "Ties an ID token to one sign-in request"),
            entry("at_hash", "Ties an ID token to its access token"),
            entry("c_hash", "Ties an ID token to its authorization code"),
            entry("sid", "The sign-in session"),
            entry("name", "The user's full name"),
            entry("preferred_username", "The user's login"),
            entry("username", "The user's login"),
            entry("email", "The user's email address"),
            entry("email_verified", "Whether that address was confirmed"),
            entry("updated_at", "The profile last changed"));

    private Glossary() {}

    /** What the issuer's settings read in a claim comes before what it usually means. */
    static @Nullable String ofClaim(String name, Report.@Nullable Mapped mapping) {
        Predicate<String> within =
                at -> at.equals(name) || ClaimPath.stepsOf(at).indexOf(name) == 0;
        if (mapping != null && mapping.scopesFrom().stream().anyMatch(within)) {
            return mapping.scopesFrom().contains(name) ? "Scopes granted" : "Holds the scopes granted";
        }
        if (mapping != null && mapping.groupsFrom().stream().anyMatch(within)) {
            return mapping.groupsFrom().contains(name) ? "The user's groups" : "Holds the user's groups";
        }
        if (mapping != null && mapping.clientFrom() != null && within.test(mapping.clientFrom())) {
            return "The app that asked for it; read as the client";
        }
        return CLAIMS.get(name);
    }
}
