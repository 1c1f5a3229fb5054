package dev.tokengate.issuer;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.tokengate.settings.ClientSettings.AuthMethod;
import java.net.URI;
import java.net.URLEncoder;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Calls one issuer as a client, and finds out how that issuer wants the client's secret. */
public final class ClientCredentials {
    /** RFC 6749 form-encodes the id and the secret before Basic does its encoding. Some issuers do not undo that. */
    private enum Style {
        FORM,
        BASIC,
        BASIC_UNENCODED
    }

    private final String id;
    private final Supplier<@Nullable String> secret;
    private final @Nullable AuthMethod method;
    private final AtomicInteger refusals = new AtomicInteger();
    private volatile @Nullable Style accepted;

    /**
     * @param secret gives null for a public client, or for one that puts an assertion into the form itself
     * @param method null to use whichever the issuer accepts
     */
    public ClientCredentials(String id, Supplier<@Nullable String> secret, @Nullable AuthMethod method) {
        this.id = id;
        this.secret = secret;
        this.method = method;
    }

    public @Nullable String secret() {
        return secret.get();
    }

    public IssuerReply post(IssuerClient http, URI url, Map<String, String> form, Map<String, String> headers)
            throws IssuerException {
        String password = secret.get();
        IssuerReply firstRefusal = null;
        for (Style style : stylesToTry(password)) {
            Map<String, String> allFields = new LinkedHashMap<>(form);
            Map<String, String> allHeaders = new LinkedHashMap<>(headers);
            if (style == Style.FORM || password == null) {
                allFields.put("client_id", id);
                allFields.compute("client_secret", (name, none) -> password);
            } else {
                String login = style == Style.BASIC ? encode(id) + ":" + encode(password) : id + ":" + password;
                allHeaders.put("Authorization", IssuerClient.basic(login));
            }
            IssuerReply reply = http.post(url, allFields, allHeaders);
            boolean refused = reply.status() == 401
                    || (reply.status() == 400 && reply.body().contains("\"invalid_client\""));
            if (!refused) {
                // An outage or a rate limit says nothing about the credentials.
                if (reply.status() == 200) {
                    accepted = style;
                }
                return reply;
            }
            firstRefusal = requireNonNullElse(firstRefusal, reply);
        }
        refusals.incrementAndGet();
        return requireNonNull(firstRefusal);
    }

    private List<Style> stylesToTry(@Nullable String password) {
        Style known = accepted;
        if (password == null || method == AuthMethod.POST) {
            return List.of(Style.FORM);
        }
        if (known != null) {
            return List.of(known);
        }
        List<Style> styles = new ArrayList<>(List.of(Style.BASIC));
        boolean encodingMatters = !encode(id + password).equals(id + password);
        if (encodingMatters) {
            styles.add(Style.BASIC_UNENCODED);
        }
        if (method == null) {
            styles.add(encodingMatters ? 0 : 1, Style.FORM);
        }
        // A wrong secret must not multiply the calls, so once every style was refused each call tries only the next.
        int refused = refusals.get();
        return refused == 0 ? styles : List.of(styles.get(Math.floorMod(refused - 1, styles.size())));
    }

    private static String encode(String text) {
        return URLEncoder.encode(text, UTF_8);
    }
}
