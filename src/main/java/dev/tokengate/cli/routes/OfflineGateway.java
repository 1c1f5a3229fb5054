package dev.tokengate.cli.routes;

import dev.tokengate.cli.shell.Failure;
import dev.tokengate.cli.shell.Setup;
import dev.tokengate.gateway.GatewayAuthorizer;
import dev.tokengate.gateway.RuleSet;
import dev.tokengate.issuer.Issuer;
import dev.tokengate.requirement.Authorizer;
import dev.tokengate.resource.RequestTarget;
import dev.tokengate.resource.Resources;
import dev.tokengate.settings.IssuerSettings;
import dev.tokengate.settings.Settings;
import dev.tokengate.settings.TrustSettings;
import dev.tokengate.tenant.Tenants;
import dev.tokengate.token.ExternalTokens;
import dev.tokengate.token.Introspection;
import dev.tokengate.token.Policy;
import dev.tokengate.token.Presentation;
import dev.tokengate.token.RefusedException;
import dev.tokengate.token.Trust;
import dev.tokengate.token.TrustedIssuer;
import java.time.Instant;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.springframework.security.oauth2.jwt.Jwt;

/** Decides requests as the server would, taking their claims as verified. */
final class OfflineGateway {
    private final Setup setup;
    private final TrustSettings trust;
    private final Settings settings;
    private final GatewayAuthorizer authorizer;

    OfflineGateway(Setup setup) {
        this.setup = setup;
        this.trust = setup.trust();
        this.settings = setup.settings();
        RuleSet rules = setup.routes();
        Authorizer requirements = new Authorizer(Introspection.NONE, settings, setup.clock());
        this.authorizer = new GatewayAuthorizer(settings, () -> rules, new Resources(settings), requirements);
    }

    /** Maps claims as each issuer's settings say. It has no keys and fetches none. */
    private ExternalTokens tokensFor(Map<String, Object> claims) {
        List<IssuerSettings> issuers = trust.issuers();
        if (issuers.isEmpty()) {
            // The settings leave the main issuer's name to the deployment, so any name is taken for it.
            String name = claims.get("iss") instanceof String given ? given : "main";
            issuers = List.of(IssuerSettings.of(name, trust.audiences(), "unused", settings.issuer()));
        }
        Tenants tenants = new Tenants(settings, setup.clock());
        List<TrustedIssuer> trusted =
                issuers.stream().map(Issuer::offline).map(tenants::trust).toList();
        return new ExternalTokens(settings, Policy.forAccessTokens(settings, trusted), List.of(), null, setup.clock());
    }

    /** @param claims null for a request without a token */
    GatewayAuthorizer.Decision decide(RequestTarget request, @Nullable Map<String, Object> claims) {
        if (claims == null) {
            return authorizer.decideWithoutToken(request);
        }
        Map<String, Object> given = new LinkedHashMap<>(claims);
        // Spring's Jwt must have a claim.
        given.putIfAbsent("exp", Instant.EPOCH);
        Jwt jwt = new Jwt("offline", null, null, Map.of("alg", "none"), given);
        return authorizer.decide(
                request, () -> tokensFor(claims).verify(jwt, Trust.ASSUMED, Presentation.BEARER, List.of()));
    }

    /** @throws Failure when it is malformed */
    static RequestTarget request(String method, String url, String where) {
        try {
            return RequestTarget.typed(method, null, url);
        } catch (RefusedException e) {
            throw Failure.usage(where + e.refusal().detail(), "Write it like GET https://shop.example.com/orders/7.");
        }
    }
}
