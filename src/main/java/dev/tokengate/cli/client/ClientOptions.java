package dev.tokengate.cli.client;

import static dev.tokengate.cli.shell.Failure.require;
import static java.util.Objects.requireNonNullElse;

import dev.tokengate.cli.keys.SigningKey;
import dev.tokengate.cli.shell.InputFile;
import dev.tokengate.cli.shell.Setup;
import dev.tokengate.issuer.ClientCredentials;
import dev.tokengate.settings.ClientSettings;
import dev.tokengate.settings.IssuerSettings;
import java.nio.file.Path;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.HashMap;
import java.util.Map;
import java.util.UUID;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** Which issuer a command calls, and as which client. */
public final class ClientOptions {
    @Option(names = "--issuer", paramLabel = "URL", description = "Default: the main issuer (ISSUER).")
    private @Nullable String issuer;

    @Option(names = "--client-id", paramLabel = "ID", description = "Default: CLIENT_ID.")
    private @Nullable String clientId;

    @Option(names = "--secret-file", paramLabel = "FILE", description = "The client's secret. Default: CLIENT_SECRET.")
    private @Nullable Path secretFile;

    @Option(names = "--key", paramLabel = "FILE", description = "The client's private key, for private_key_jwt.")
    private @Nullable Path keyFile;

    @Option(names = "--kid", paramLabel = "ID", description = "That key's id at the issuer. Default: the JWK's own.")
    private @Nullable String kid;

    public @Nullable String issuer() {
        return issuer;
    }

    public boolean hasCredentials(Setup setup) {
        return keyFile != null
                || secretFile != null
                || setup.settings().client().secret() != null;
    }

    /** For the client credentials grant, which a public client cannot use. */
    public OAuthClient confidential(Setup setup) {
        OAuthClient client = client(setup, setup.settings().client().secret());
        require(hasCredentials(setup), "The client has no secret.", "Set CLIENT_SECRET, or give --key or --device.");
        return client;
    }

    /** CLIENT_SECRET belongs to CLIENT_ID. Another client, such as a native app, is taken to be public. */
    OAuthClient any(Setup setup) {
        ClientSettings configured = setup.settings().client();
        boolean another = clientId != null && configured.id() != null && !clientId.equals(configured.id());
        return client(setup, another ? null : configured.secret());
    }

    private OAuthClient client(Setup setup, @Nullable String configuredSecret) {
        IssuerSettings called = setup.issuer(issuer);
        ClientSettings configured = setup.settings().client();
        String id = clientId != null ? clientId : requireNonNullElse(configured.id(), "");
        require(!id.isBlank(), "No client id is set.", "Set CLIENT_ID in .env, or give --client-id.");
        require(keyFile == null || secretFile == null, "--key and --secret-file are both given.", "Choose one.");
        if (keyFile != null) {
            SigningKey key = SigningKey.read(keyFile);
            UnaryOperator<String> assertion =
                    audience -> assertion(id, audience, key, setup.clock().instant());
            return new OAuthClient(called, setup.http(), new ClientCredentials(id, () -> null, null), assertion);
        }
        require(kid == null, "--kid names the key of --key, which is not given.");
        String secret = secretFile == null ? configuredSecret : InputFile.sharedSecret(secretFile);
        return new OAuthClient(
                called, setup.http(), new ClientCredentials(id, () -> secret, configured.authMethod()), null);
    }

    /** For private_key_jwt (RFC 7523). An issuer takes each assertion once. */
    private String assertion(String id, String audience, SigningKey key, Instant now) {
        Map<String, Object> claims = new HashMap<>(Map.of("iss", id, "sub", id, "aud", audience));
        claims.put("jti", UUID.randomUUID().toString());
        claims.put("iat", now.getEpochSecond());
        claims.put("exp", now.plus(5, ChronoUnit.MINUTES).getEpochSecond());
        // No id is made up for a PEM key: Okta refuses one that it does not know.
        String keyId = kid != null ? kid : key.jwk().getKeyID();
        return key.sign(keyId == null ? Map.of() : Map.of("kid", keyId), claims);
    }
}
