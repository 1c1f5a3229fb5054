package dev.tokengate.cli.client;

import dev.tokengate.cli.keys.SigningKey;
import dev.tokengate.cli.shell.Failure;
import dev.tokengate.cli.shell.InputFile;
import dev.tokengate.cli.shell.Setup;
import dev.tokengate.cli.shell.Shell;
import dev.tokengate.issuer.ClientCredentials;
import dev.tokengate.key.KeyFile;
import dev.tokengate.settings.ClientSettings;
import dev.tokengate.settings.IssuerSettings;
import java.nio.file.Path;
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

    @Nullable
    public String issuer() {
        return issuer;
    }

    public boolean hasCredentials(Setup setup) {
        return keyFile != null
                || secretFile != null
                || setup.settings().client().secret() != null;
    }

    /** For the client credentials grant, which a public client cannot use. */
    public OAuthClient confidential(Shell shell, Setup setup) {
        OAuthClient client = client(shell, setup, setup.settings().client().secret());
        if (!hasCredentials(setup)) {
            throw Failure.usage(
                    "The client has no secret.",
                    "Set CLIENT_SECRET in .env, or give --key; for a user's token, use --device.");
        }
        return client;
    }

    /** CLIENT_SECRET belongs to CLIENT_ID. Another client, such as a native app, is taken to be public. */
    OAuthClient any(Shell shell, Setup setup) {
        ClientSettings configured = setup.settings().client();
        boolean another = clientId != null && configured.id() != null && !clientId.equals(configured.id());
        return client(shell, setup, another ? null : configured.secret());
    }

    private OAuthClient client(Shell shell, Setup setup, @Nullable String configuredSecret) {
        IssuerSettings called = setup.issuer(issuer);
        String id = clientId != null ? clientId : setup.settings().client().id();
        if (id == null || id.isBlank()) {
            throw Failure.usage("No client id is set.", "Set CLIENT_ID in .env, or give --client-id.");
        }
        if (keyFile != null && secretFile != null) {
            throw Failure.usage("--key and --secret-file are both given.", "Choose one.");
        }
        if (keyFile != null) {
            ClientAssertion assertion = new ClientAssertion(id, SigningKey.read(keyFile), kid, shell.clock());
            return new OAuthClient(called, setup.http(), new ClientCredentials(id, () -> null, null), assertion);
        }
        if (kid != null) {
            throw Failure.usage("--kid names the key of --key, which is not given.");
        }
        String secret = secretFile == null
                ? configuredSecret
                : InputFile.secret("--secret-file", secretFile).strip();
        if (secretFile != null && secret != null && KeyFile.looksLikeKey(secret)) {
            throw Failure.usage(
                    "The file " + secretFile + " holds a key, which must not be sent as a secret.",
                    "Give it as --key.");
        }
        ClientCredentials credentials = new ClientCredentials(
                id, () -> secret, setup.settings().client().authMethod());
        return new OAuthClient(called, setup.http(), credentials, null);
    }
}
