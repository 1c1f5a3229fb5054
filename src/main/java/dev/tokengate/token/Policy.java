package dev.tokengate.token;

import static dev.tokengate.text.Printable.quote;
import static dev.tokengate.token.Finding.failed;
import static dev.tokengate.token.Finding.passed;

import com.nimbusds.jose.jwk.RSAKey;
import dev.tokengate.settings.Settings;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.BiFunction;
import org.jspecify.annotations.Nullable;

/**
 * What the checks hold a token to.
 *
 * @param issuers an earlier one wins over a later one
 * @param allowedClients empty for any client
 * @param nonce what an ID token must carry; null for no check
 */
public record Policy(
        Profile profile,
        List<TrustedIssuer> issuers,
        List<String> allowedClients,
        Duration clockSkew,
        String groupsClaim,
        @Nullable String nonce,
        Set<Waiver> waivers) {

    /**
     * What a token is for. A token for one use never passes for another.
     *
     * @param types the values of the header's {@code typ}: in lower case, without "application/", and empty for none
     * @param clientCheck given the claims and the allowed clients; null for access tokens
     */
    public record Profile(Set<String> types, @Nullable BiFunction<Claims, List<String>, Finding> clientCheck) {
        public static final Profile ACCESS_TOKEN = new Profile(Set.of("", "jwt", "at+jwt"), null);
    }

    /** What only the command line can switch off. */
    public enum Waiver {
        KEY_SIZE,
        EXPIRY
    }

    /** The policy of a server or an application. */
    public static Policy forAccessTokens(Settings settings, List<TrustedIssuer> issuers) {
        return new Policy(
                Profile.ACCESS_TOKEN,
                issuers,
                settings.allowedClients(),
                settings.clockSkew(),
                settings.groupsClaim(),
                null,
                Set.of());
    }

    /** @param allowed empty for any client */
    public static Finding checkClient(@Nullable String client, List<String> allowed) {
        if (allowed.isEmpty()) {
            return passed("Any client may call.");
        }
        if (client != null && allowed.contains(client)) {
            return passed("The client is allowed.");
        }
        return failed(
                Reason.CLIENT_NOT_ALLOWED,
                "The token's client is not allowed to call.",
                (client == null ? "The token names no client" : "The client is " + quote(client)) + "; allowed: "
                        + allowed + ".");
    }

    /** False where the application has a decoder of its own, or none. */
    public boolean tokengateDecodes() {
        return !issuers.isEmpty();
    }

    public boolean isForAccessTokens() {
        return profile.clientCheck == null;
    }

    /** The unverified claims only choose whose keys and rules the token is held to. */
    @Nullable
    TrustedIssuer issuerFor(Claims claims, String algorithm) {
        for (TrustedIssuer issuer : issuers) {
            if (issuer.tenants() == null && issuer.isNamedBy(claims, algorithm)) {
                return issuer;
            }
        }
        // Only then, so that an issuer that is named in full wins over a template.
        String iss = claims.text("iss");
        for (TrustedIssuer template : issuers) {
            TrustedIssuer tenant = iss == null || template.tenants() == null
                    ? null
                    : template.tenants().apply(iss);
            if (tenant != null) {
                return tenant;
            }
        }
        return null;
    }

    /** Whether tokens with this {@code iss} can pass. */
    public boolean trusts(String issuer) {
        return issuerFor(new Claims(Map.of("iss", issuer)), "") != null;
    }

    /** Those of all issuers, since {@code iss} cannot be read before decryption. */
    public List<RSAKey> decryptionKeys() {
        List<RSAKey> keys = new ArrayList<>();
        for (TrustedIssuer issuer : issuers) {
            if (issuer.configured() != null) {
                keys.addAll(issuer.configured().decryptionKeys());
            }
        }
        return keys;
    }
}
