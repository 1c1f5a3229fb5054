package dev.tokengate.cli.keys;

import static dev.tokengate.cli.shell.Failure.require;
import static java.util.Objects.requireNonNullElse;

import dev.tokengate.cli.shell.Subcommand;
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
public final class ProofCommand extends Subcommand implements Runnable {
    @Option(names = "--dpop-key", required = true, paramLabel = "FILE", description = "The token's private key.")
    private Path keyFile = Path.of("");

    @Option(names = "--url", required = true, paramLabel = "URL", description = "Query and fragment are left out.")
    private URI url = URI.create("");

    @Option(names = "--method", paramLabel = "METHOD", description = "Default: GET.")
    private String method = "GET";

    @Option(names = "--token", paramLabel = "TOKEN", description = "The access token; - for standard input.")
    private @Nullable String tokenText;

    @Option(names = "--nonce", paramLabel = "NONCE", description = "The value of a DPoP-Nonce header.")
    private @Nullable String nonce;

    @Override
    public void run() {
        String origin = url.getScheme() + "://" + requireNonNullElse(url.getRawAuthority(), "");
        require(
                origin.matches("https?://[^@]+"),
                "--url is not a full URL without a user name.",
                "Write it like https://api.example.com/orders.");
        require(method.matches("[A-Za-z-]+"), "--method is not an HTTP method, such as GET or POST.");
        DpopKey key = new DpopKey(keyFile, shell.clock());
        String token = tokenText == null ? null : TokenArgument.read(shell, tokenText, TokenArgument.ACCESS);
        if (token == null) {
            shell.tell("Without --token, only a token endpoint accepts this proof.");
        } else if (!mayBeBound(token, key)) {
            shell.tell("The token is not bound to this key, so a server will refuse the two together.");
        }
        shell.print(key.proof(method.toUpperCase(Locale.ROOT), url, token, nonce));
    }

    private static boolean mayBeBound(String token, DpopKey key) {
        return TokenArgument.asJwt(token)
                .map(jwt -> key.thumbprint().equals(new Claims(jwt.claims()).proofKey()))
                .orElse(true);
    }
}
