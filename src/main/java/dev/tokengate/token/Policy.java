package dev.tokengate.token;

import dev.tokengate.settings.ClaimNames;
import dev.tokengate.settings.Settings;
import java.time.Duration;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * What the checks hold a token to.
 *
 * @param allowedClients empty for any client
 * @param denylist null where there is none to ask, as on the command line
 * @param nonce what an ID token must carry; null for no check
 */
public record Policy(
        Kind kind,
        List<TrustedIssuer> issuers,
        List<String> allowedClients,
        Duration clockSkew,
        String groupsClaim,
        @Nullable RevokedTokens denylist,
        @Nullable String nonce,
        boolean allowWeakKeys) {

    /** The server's policy. */
    public static Policy forAccessTokens(
            Settings settings, List<TrustedIssuer> issuers, @Nullable RevokedTokens denylist) {
        return new Policy(
                Kind.ACCESS,
                issuers,
                settings.allowedClients(),
                settings.clockSkew(),
                settings.groupsClaim(),
                denylist,
                null,
                false);
    }

    /** What a token is for. One kind never passes as another. */
    public enum Kind {
        ACCESS,
        ID,
        LOGOUT;

        /** @param type the header's {@code typ} in lower case without "application/", or empty */
        boolean allows(String type) {
            return switch (this) {
                case ACCESS -> type.isEmpty() || type.equals("jwt") || type.equals("at+jwt");
                case ID -> type.isEmpty() || type.equals("jwt");
                case LOGOUT -> type.equals("global-token-revocation+jwt");
            };
        }
    }

    Mapping mappingOf(@Nullable TrustedIssuer issuer) {
        return new Mapping(issuer == null ? ClaimNames.USUAL : issuer.claimNames(), groupsClaim);
    }
}
