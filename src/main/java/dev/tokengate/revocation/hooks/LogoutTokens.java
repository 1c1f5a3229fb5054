package dev.tokengate.revocation.hooks;

import static dev.tokengate.settings.HttpSettings.originOf;
import static dev.tokengate.settings.SettingsException.require;
import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import dev.tokengate.issuer.Discovery;
import dev.tokengate.issuer.HttpGet;
import dev.tokengate.issuer.IssuerClient;
import dev.tokengate.issuer.IssuerException;
import dev.tokengate.issuer.IssuerReply;
import dev.tokengate.issuer.KeyEndpoint;
import dev.tokengate.issuer.RemoteKeys;
import dev.tokengate.settings.IssuerSettings;
import dev.tokengate.settings.Settings;
import dev.tokengate.settings.TokengateClock;
import dev.tokengate.settings.TrustSettings;
import dev.tokengate.settings.WhenSet;
import dev.tokengate.token.Caller;
import dev.tokengate.token.Claims;
import dev.tokengate.token.Policy;
import dev.tokengate.token.TokenDecoder;
import dev.tokengate.token.TrustedIssuer;
import dev.tokengate.token.UnverifiedToken;
import java.net.URI;
import java.net.URLEncoder;
import java.time.Clock;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** Verifies the JWT with which Okta signs a Universal Logout request, by the same checks as any other token. */
@WhenSet("tokengate.hooks.logout.client-id")
final class LogoutTokens implements AutoCloseable {
    private static final String SETTING = "tokengate.hooks.logout.issuer-uri";

    /** Its subject is the app that calls. */
    private static final Policy.Profile LOGOUT_TOKEN = new Policy.Profile(
            Set.of("global-token-revocation+jwt"), (claims, apps) -> Policy.checkClient(claims.text("sub"), apps));

    private final Settings settings;
    private final Policy accessTokens;
    private final String issuer;
    private final Set<String> ownIssuers = new HashSet<>();

    /** By client id: an app may be pinned to a key of its own, which then speaks for no other app. */
    private final Map<String, RemoteKeys> keys = new LinkedHashMap<>();

    private final Clock clock;

    LogoutTokens(
            Settings settings,
            TrustSettings trust,
            Policy accessTokens,
            IssuerClient client,
            @TokengateClock Clock clock) {
        this.settings = settings;
        this.accessTokens = accessTokens;
        this.issuer = issuer(settings, trust);
        this.clock = clock;
        ownIssuers.add(issuer);
        for (IssuerSettings each : trust.issuers()) {
            ownIssuers.add(each.issuerUri());
            if (each.isUrl()) {
                ownIssuers.add(originOf(each.issuerUri()));
            }
        }
        HookSettings.Logout hook = settings.feature(HookSettings.class).logout();
        String keysUrl = hook.jwkSetUri();
        for (String app : requireNonNull(hook.clientId())) {
            HttpGet http = keysUrl == null ? url -> getWithAppKeys(client, url, app) : client;
            KeyEndpoint endpoint = new KeyEndpoint(new Discovery(issuer, client), keysUrl, http);
            keys.put(app, new RemoteKeys(endpoint, settings.keys(), clock));
        }
        keys.values().forEach(RemoteKeys::start);
    }

    /** Okta adds an app's own keys to the org's when the request names the app. */
    private static IssuerReply getWithAppKeys(IssuerClient client, URI url, String app) throws IssuerException {
        IssuerReply reply = client.get(URI.create(
                url + (url.getRawQuery() == null ? "?" : "&") + "client_id=" + URLEncoder.encode(app, UTF_8)));
        // A SAML app is no client, and the issuer may say so.
        return reply.status() / 100 == 4 && reply.status() != 429 ? client.get(url) : reply;
    }

    /** @param audience the URL that was called */
    Caller verify(String token, String audience) {
        // The unverified sub only chooses the keys. One that is not listed is refused under any.
        RemoteKeys appKeys = keys.getOrDefault(
                new Claims(UnverifiedToken.parse(token).claims()).text("sub"),
                keys.values().iterator().next());
        Policy policy = new Policy(
                LOGOUT_TOKEN,
                List.of(TrustedIssuer.of(issuer, List.of(audience), List.of("RS256"), appKeys)),
                List.copyOf(keys.keySet()),
                settings.clockSkew(),
                settings.groupsClaim(),
                null,
                Set.of());
        // With no denylist: a cut-off of the app must not keep its users from being logged out.
        return new TokenDecoder(policy, clock).decode(token).caller();
    }

    /** Whether users of this issuer can hold tokens that the server accepts. */
    boolean knows(String userIssuer) {
        return ownIssuers.contains(userIssuer) || accessTokens.trusts(userIssuer);
    }

    @Override
    public void close() {
        keys.values().forEach(RemoteKeys::close);
    }

    static String issuer(Settings settings, TrustSettings trust) {
        HookSettings.Logout hook = settings.feature(HookSettings.class).logout();
        String issuer = hook.issuerUri();
        if (issuer == null) {
            require(
                    !trust.issuers().isEmpty() && trust.issuers().get(0).isUrl(),
                    SETTING,
                    "is not set, and there is no main issuer's URL to take it from",
                    "Give your Okta org, such as https://example.okta.com.");
            issuer = originOf(trust.issuers().get(0).issuerUri());
        }
        // Beside a jwk-set-uri the issuer is only a name.
        if (hook.jwkSetUri() == null) {
            settings.http().requireSecure(SETTING, issuer);
        } else {
            settings.http().requireSecure("tokengate.hooks.logout.jwk-set-uri", hook.jwkSetUri());
        }
        return issuer;
    }
}
