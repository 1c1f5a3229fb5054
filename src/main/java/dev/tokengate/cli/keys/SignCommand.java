package dev.tokengate.cli.keys;

import static java.util.Objects.requireNonNullElse;

import com.nimbusds.jose.JOSEException;
import com.nimbusds.jose.JWSSigner;
import com.nimbusds.jose.crypto.MACSigner;
import dev.tokengate.cli.shell.Exit;
import dev.tokengate.cli.shell.Failure;
import dev.tokengate.cli.shell.Setup;
import dev.tokengate.cli.shell.Shell;
import dev.tokengate.local.LocalIssuer;
import dev.tokengate.token.UnverifiedToken;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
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
            "  tokengate sign --key private.pem --iss https://issuer.example.com --scope a",
            "  tokengate sign --header typ=at+jwt",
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

    @Option(names = "--header", paramLabel = "K=V", description = "A header parameter, written like --claim.")
    private List<String> headers = new ArrayList<>();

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
        Map<String, Object> header = header();
        Map<String, Object> payload = claims.claims(shell, setup, keyFile != null);
        String token;
        if (keyFile != null) {
            SigningKey key = SigningKey.read(keyFile, algorithm, allowWeakKey);
            if (!header.containsKey("kid")) {
                header.put("kid", requireNonNullElse(key.jwk().getKeyID(), SigningKey.thumbprint(key.jwk())));
            }
            token = key.sign(header, payload);
            if (claims.usesBuiltInScopes()) {
                shell.tell(
                        "This token has every built-in scope, revocations:write included. Name its scopes with --scope.");
            }
        } else {
            String hmac = requireNonNullElse(algorithm, "HS256");
            token = SigningKey.sign(hmacSigner(hmac), hmac, header, payload);
        }
        if (token.length() > UnverifiedToken.MAX_LENGTH) {
            shell.tell("This token is larger than 32 KiB, so the server will refuse it.");
        }
        shell.print(token);
        return Exit.SUCCESS.code();
    }

    private Map<String, Object> header() {
        Map<String, Object> given = JsonOptions.members("--header", headers);
        if (given.containsKey("alg") || (kid != null && given.containsKey("kid"))) {
            throw Failure.usage("--header cannot set alg, or a kid beside --kid.", "Use --alg and --kid.");
        }
        Map<String, Object> header = new HashMap<>(Map.of("typ", "JWT"));
        if (kid != null) {
            header.put("kid", kid);
        }
        header.putAll(given);
        return header;
    }

    private JWSSigner hmacSigner(String algorithm) throws JOSEException {
        if (!Algorithms.HMAC.contains(algorithm)) {
            throw Failure.usage(algorithm + " needs a private key.", "Give it as --key.");
        }
        if (secretFile == null) {
            return LocalIssuer.open(setup.settings(), setup.trust()).signer();
        }
        byte[] secret = KeyFiles.hmacSecret(secretFile);
        Algorithms.requireLongEnough(secret, algorithm);
        return new MACSigner(secret);
    }
}
