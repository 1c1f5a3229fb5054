package dev.tokengate.cli.client;

import static dev.tokengate.cli.shell.Failure.require;

import dev.tokengate.cli.keys.DpopKey;
import dev.tokengate.issuer.BearerTokenFile;
import dev.tokengate.issuer.ClientCredentials;
import dev.tokengate.issuer.Discovery;
import dev.tokengate.issuer.IssuerClient;
import dev.tokengate.issuer.IssuerException;
import dev.tokengate.issuer.IssuerReply;
import dev.tokengate.settings.IssuerSettings;
import java.net.URI;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/** One client's calls to an issuer's endpoints. */
public final class OAuthClient {
    private final IssuerSettings issuer;
    private final IssuerClient http;
    private final Discovery discovery;
    private final ClientCredentials credentials;
    private final @Nullable UnaryOperator<String> assertion;
    private final Map<String, String> target = new LinkedHashMap<>();
    private @Nullable String dpopNonce;

    /** @param assertion signs a new one for an audience; null for a client without a key */
    OAuthClient(
            IssuerSettings issuer,
            IssuerClient http,
            ClientCredentials credentials,
            @Nullable UnaryOperator<String> assertion) {
        this.issuer = issuer;
        this.http = http;
        this.discovery = new Discovery(issuer.issuerUri(), BearerTokenFile.readOnce(issuer, http));
        this.credentials = credentials;
        this.assertion = assertion;
    }

    /** Names the API that tokens are wanted for, in every request that follows. */
    OAuthClient forApi(Map<String, String> fields) {
        target.putAll(fields);
        return this;
    }

    public OAuthResponse clientCredentials(List<String> scopes, @Nullable DpopKey dpop) throws IssuerException {
        return token(withScopes(Map.of("grant_type", "client_credentials"), scopes), dpop);
    }

    OAuthResponse token(Map<String, String> form, @Nullable DpopKey dpop) throws IssuerException {
        URI url = endpoint("token_endpoint");
        OAuthResponse response = tokenOnce(url, form, dpop);
        boolean needsNonce = dpop != null && response.is("use_dpop_nonce") && dpopNonce != null;
        return needsNonce ? tokenOnce(url, form, dpop) : response;
    }

    /** @param endpoint its name in the discovery document */
    OAuthResponse call(String endpoint, Map<String, String> form) throws IssuerException {
        URI url = endpoint(endpoint);
        OAuthResponse response = post(url, url.toString(), form, Map.of());
        // Okta wants an assertion addressed to the endpoint; Keycloak, at some endpoints, only to the issuer.
        if (assertion != null && response.is("invalid_client")) {
            OAuthResponse second = post(url, issuer.issuerUri(), form, Map.of());
            return second.is("invalid_client") ? response : second;
        }
        return response;
    }

    /** The introspection response, which has a boolean {@code active}. */
    Map<String, Object> introspect(Map<String, String> form) throws IssuerException {
        Map<String, Object> reply = call("introspection_endpoint", form).document();
        if (!(reply.get("active") instanceof Boolean)) {
            throw new IssuerException("its introspection reply does not say whether the token is active");
        }
        return reply;
    }

    /** Keycloak refuses an empty scope parameter. */
    static Map<String, String> withScopes(Map<String, String> form, List<String> scopes) {
        Map<String, String> all = new LinkedHashMap<>(form);
        if (!scopes.isEmpty()) {
            all.put("scope", String.join(" ", scopes));
        }
        return all;
    }

    private URI endpoint(String name) throws IssuerException {
        if (name.equals("introspection_endpoint") && issuer.introspectionUri() != null) {
            return URI.create(issuer.introspectionUri());
        }
        require(issuer.isUrl(), "The issuer is no URL, so its " + name + " is unknown.", "Name another with --issuer.");
        return discovery.endpoint(name);
    }

    private OAuthResponse tokenOnce(URI url, Map<String, String> form, @Nullable DpopKey dpop) throws IssuerException {
        Map<String, String> headers =
                dpop == null ? Map.of() : Map.of("DPoP", dpop.proof("POST", url, null, dpopNonce));
        OAuthResponse response = post(url, url.toString(), form, headers);
        response.reply().headers().firstValue("DPoP-Nonce").ifPresent(nonce -> dpopNonce = nonce);
        return response;
    }

    private OAuthResponse post(URI url, String audience, Map<String, String> form, Map<String, String> headers)
            throws IssuerException {
        Map<String, String> all = new LinkedHashMap<>(form);
        all.putAll(target);
        if (assertion != null) {
            all.put("client_assertion_type", "urn:ietf:params:oauth:client-assertion-type:jwt-bearer");
            all.put("client_assertion", assertion.apply(audience));
        }
        IssuerReply reply = credentials.post(http, url, all, headers);
        if (credentials.secret() != null) {
            all.put("client_secret", credentials.secret());
        }
        return new OAuthResponse(reply, all, headers.containsKey("DPoP"));
    }
}
