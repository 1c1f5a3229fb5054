package dev.tokengate.issuer;

import dev.tokengate.text.Printable;
import java.net.URI;
import java.net.URISyntaxException;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** An issuer's endpoints, from its discovery document. The document is fetched on first use and then kept. */
public final class Discovery {
    private final String issuer;
    private final HttpGet client;
    private volatile @Nullable Map<String, Object> document;

    public Discovery(String issuer, HttpGet client) {
        this.issuer = issuer;
        this.client = client;
    }

    String issuer() {
        return issuer;
    }

    /** @param member such as {@code jwks_uri} or {@code token_endpoint} */
    public URI endpoint(String member) throws IssuerException {
        Map<String, Object> known = document;
        if (known == null) {
            known = fetch().document();
            if (!issuer.equals(known.get("issuer"))) {
                throw new IssuerException(
                        "discovery names the issuer " + Printable.quote(known.get("issuer"))
                                + ", but the settings name " + Printable.quote(issuer)
                                + "; the two must match exactly, final slash included",
                        IssuerException.Kind.NOT_FOUND);
            }
            document = known;
        }
        if (known.get(member) instanceof String url) {
            try {
                return new URI(url);
            } catch (URISyntaxException e) {
                throw new IssuerException("the " + member + " of " + issuer + " is not a URL");
            }
        }
        throw new IssuerException("the discovery document of " + issuer + " has no " + member);
    }

    /** The raw reply: OpenID Connect's document, or RFC 8414's where there is none. */
    public IssuerReply fetch() throws IssuerException {
        URI base = URI.create(issuer.replaceAll("/+$", ""));
        IssuerReply openId = client.get(URI.create(base + "/.well-known/openid-configuration"));
        if (openId.status() != 404) {
            return openId;
        }
        IssuerReply oauth = client.get(base.resolve("/.well-known/oauth-authorization-server" + base.getRawPath()));
        return oauth.status() == 200 ? oauth : openId;
    }

    /** After a failure, in case an endpoint has moved. */
    void forget() {
        document = null;
    }
}
