package dev.tokengate.cli.keys;

import static java.util.Objects.requireNonNullElse;

import com.nimbusds.jose.JOSEException;
import com.nimbusds.jose.JOSEObjectType;
import com.nimbusds.jose.JWSAlgorithm;
import com.nimbusds.jose.JWSHeader;
import com.nimbusds.jose.JWSSigner;
import com.nimbusds.jose.Payload;
import com.nimbusds.jose.crypto.MACSigner;
import dev.tokengate.cli.shell.Exit;
import dev.tokengate.cli.shell.Failure;
import dev.tokengate.cli.shell.Setup;
import dev.tokengate.cli.shell.Shell;
import dev.tokengate.local.LocalIssuer;
import dev.tokengate.token.UnverifiedToken;
import java.nio.file.Path;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
        name = "sign",
        description = "Makes a token: for the profile local, or with a key of your own.",
        footer = {
            "  tokengate sign",
            "  tokengate sign --sub alice --scope orders:read --claim level:=3",
            "  tokengate sign --key private.pem --iss https://issuer.example.com",
            "  tokengate sign --payload '{\"user_id\":1,\"exp\":1893456000}'"
        })
public final class SignCommand implements Callable<Integer> {
    private final Shell shell;
    private final Setup setup;

    @Option(names = "--key", paramLabel = "FILE", description = "A private key, as PEM or JWK.")
    private @Nullable Path keyFile;

    @Option(names = "--secret-file", paramLabel = "FILE", description = "An HMAC secret other than the local one.")
    private @Nullable Path secretFile;

    @Option(names = "--alg", paramLabel = "ALG", description = "Default: the usual one for the key.")
    private @Nullable String algorithmName;

    @Option(names = "--kid", paramLabel = "ID", description = "Default with --key: its own id or its thumbprint.")
    private @Nullable String kid;

    @Option(names = "--allow-weak-key", description = "Sign with an RSA key under 2048 bits.")
    private boolean allowWeakKey;

    @Mixin
    private final ClaimOptions claims = new ClaimOptions();

    public SignCommand(Shell shell, Setup setup) {
        this.shell = shell;
        this.setup = setup;
    }

    @Override
    public Integer call() throws JOSEException {
        if (keyFile != null && secretFile != null) {
            throw Failure.usage("--key and --secret-file are both given.", "Choose one.");
        }
        String algorithm = algorithmName == null ? null : Algorithms.named(algorithmName);
        Payload payload = new Payload(claims.json(shell, setup, keyFile != null));
        String token = keyFile != null
                ? withKey(SigningKey.read(keyFile, algorithm, allowWeakKey), payload)
                : withSecret(requireNonNullElse(algorithm, "HS256"), payload);
        if (token.length() > UnverifiedToken.MAX_LENGTH) {
            shell.tell("This token is larger than 32 KiB, so the server will refuse it.");
        }
        shell.print(token);
        return Exit.FINE.code();
    }

    private String withKey(SigningKey key, Payload payload) {
        String ownId = requireNonNullElse(key.jwk().getKeyID(), SigningKey.thumbprint(key.jwk()));
        JWSHeader header = key.header()
                .type(JOSEObjectType.JWT)
                .keyID(requireNonNullElse(kid, ownId))
                .build();
        return SigningKey.sign(header, payload, key.signer());
    }

    private String withSecret(String algorithm, Payload payload) throws JOSEException {
        if (!Algorithms.HMAC.contains(algorithm)) {
            throw Failure.usage(algorithm + " needs a private key.", "Give it as --key.");
        }
        JWSSigner signer;
        if (secretFile != null) {
            byte[] secret = KeyFiles.hmacSecret(secretFile);
            Algorithms.requireLongEnough(secret, algorithm);
            signer = new MACSigner(secret);
        } else {
            signer = LocalIssuer.open(setup.settings(), setup.trust()).signer();
        }
        JWSHeader header = new JWSHeader.Builder(JWSAlgorithm.parse(algorithm))
                .type(JOSEObjectType.JWT)
                .keyID(kid)
                .build();
        return SigningKey.sign(header, payload, signer);
    }
}
