package dev.tokengate.cli.keys;

import static java.util.Objects.requireNonNull;

import dev.tokengate.cli.shell.Failure;
import dev.tokengate.cli.shell.Shell;
import dev.tokengate.cli.shell.TokenArgument;
import dev.tokengate.token.Claims;
import java.net.URI;
import java.nio.file.Path;
import java.util.Locale;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(
        name = "proof",
        description = "Makes a DPoP proof for one request.",
        footer = {
            "  TOKEN=$(tokengate token --dpop-key private.pem)",
            "  URL=http://localhost:8080/api/me",
            "  PROOF=$(tokengate proof --dpop-key private.pem --url $URL --token $TOKEN)",
            "  curl -H \"Authorization: DPoP $TOKEN\" -H \"DPoP: $PROOF\" $URL"
        })
public final class ProofCommand implements Runnable {
    private final Shell shell;

    @Option(
            names = "--dpop-key",
            required = true,
            paramLabel = "FILE",
            description = "The private key that the token is bound to.")
    private @Nullable Path keyFile;

    @Option(
            names = "--url",
            required = true,
            paramLabel = "URL",
            description = "The request's URL. Query and fragment are left out.")
    private @Nullable URI url;

    @Option(names = "--method", paramLabel = "METHOD", description = "Default: GET.")
    private String method = "GET";

    @Option(
            names = "--token",
            paramLabel = "TOKEN",
            description = "The access token that goes with it; - for standard input.")
    private @Nullable String tokenText;

    @Option(names = "--nonce", paramLabel = "NONCE", description = "The value of a DPoP-Nonce header.")
    private @Nullable String nonce;

    public ProofCommand(Shell shell) {
        this.shell = shell;
    }

    @Override
    public void run() {
        URI target = requireNonNull(url);
        if (!String.valueOf(target.getScheme()).matches("https?")
                || target.getRawAuthority() == null
                || target.getRawAuthority().contains("@")) {
            throw Failure.usage(
                    "--url is not a full URL without a user name.", "Write it like https://api.example.com/orders.");
        }
        if (!method.matches("[A-Za-z-]+")) {
            throw Failure.usage("--method is not an HTTP method, such as GET or POST.");
        }
        DpopKey key = new DpopKey(requireNonNull(keyFile), shell.clock());
        String token = tokenText == null ? null : TokenArgument.read(shell, tokenText, TokenArgument.ACCESS);
        if (token == null) {
            shell.tell("Without --token, only a token endpoint accepts this proof.");
        } else if (!mayBeBound(token, key)) {
            shell.tell("The token is not bound to this key, so a server will refuse the two together.");
        }
        shell.print(key.proof(method.toUpperCase(Locale.ROOT), target, token, nonce));
    }

    private static boolean mayBeBound(String token, DpopKey key) {
        return TokenArgument.asJwt(token)
                .map(jwt -> key.thumbprint().equals(new Claims(jwt.claims()).proofKey()))
                .orElse(true);
    }
}
