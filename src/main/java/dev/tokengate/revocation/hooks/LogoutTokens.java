package dev.tokengate.revocation.hooks;

import static dev.tokengate.settings.HttpSettings.originOf;
import static java.util.Objects.requireNonNull;

import dev.tokengate.issuer.IssuerClient;
import dev.tokengate.issuer.RemoteKeys;
import dev.tokengate.settings.Settings;
import dev.tokengate.settings.SettingsException;
import dev.tokengate.settings.TrustSettings;
import dev.tokengate.settings.WhenSet;
import dev.tokengate.token.Caller;
import dev.tokengate.token.Policy;
import dev.tokengate.token.TokenDecoder;
import dev.tokengate.token.TrustedIssuer;
import java.time.Clock;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Set;

/** Verifies the JWT with which Okta signs a Universal Logout request, by the same checks as any other token. */
@WhenSet(WhenSet.Choice.LOGOUT_HOOK)
final class LogoutTokens implements AutoCloseable {
    private static final String SETTING = "tokengate.hooks.logout.issuer-uri";

    private final Settings settings;
    private final String issuer;
    private final Set<String> ownIssuers = new HashSet<>();
    private final RemoteKeys keys;
    private final Clock clock;

    LogoutTokens(Settings settings, TrustSettings trust, IssuerClient client, Clock clock) {
        this.settings = settings;
        this.issuer = issuer(settings, trust);
        this.clock = clock;
        ownIssuers.add(issuer);
        trust.issuers().forEach(each -> Collections.addAll(ownIssuers, each.issuerUri(), originOf(each.issuerUri())));
        this.keys = new RemoteKeys(issuer, null, client, settings.keys(), clock);
        keys.start();
    }

    /** @param audience the URL that was called */
    Caller verify(String token, String audience) {
        Policy policy = new Policy(
                Policy.Kind.LOGOUT,
                List.of(TrustedIssuer.of(issuer, List.of(audience), List.of("RS256"), keys)),
                List.of(requireNonNull(settings.hooks().logout().clientId())),
                settings.clockSkew(),
                settings.groupsClaim(),
                // A cut-off of the app must not keep its users from being logged out.
                null,
                null,
                false);
        return new TokenDecoder(policy, clock).decode(token).caller();
    }

    /** Whether users of this issuer can hold tokens that the server accepts. */
    boolean knows(String userIssuer) {
        return ownIssuers.contains(userIssuer);
    }

    @Override
    public void close() {
        keys.close();
    }

    static String issuer(Settings settings, TrustSettings trust) {
        String configured = settings.hooks().logout().issuerUri();
        if (configured == null && trust.issuers().isEmpty()) {
            throw new SettingsException(
                    SETTING,
                    "is not set, and there is no main issuer to take it from",
                    "Give your Okta org, such as https://example.okta.com.");
        }
        String issuer = configured != null
                ? configured
                : originOf(trust.issuers().get(0).issuerUri());
        settings.http().requireSecure(SETTING, issuer);
        return issuer;
    }
}
