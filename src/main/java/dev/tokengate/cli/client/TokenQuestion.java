package dev.tokengate.cli.client;

import static dev.tokengate.cli.shell.Failure.require;
import static java.util.Objects.requireNonNullElse;

import dev.tokengate.cli.shell.Failure;
import dev.tokengate.cli.shell.Subcommand;
import dev.tokengate.cli.shell.TokenArgument;
import dev.tokengate.token.Decryption;
import dev.tokengate.token.UnverifiedToken;
import java.util.Map;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** What {@code introspect} and {@code revoke} share: the token to send, and the client that sends it. */
abstract class TokenQuestion extends Subcommand implements Callable<Integer> {
    static final String AT_YOUR_SERVER =
            "`tokengate revocations add --token` (POST /api/revocations) stops it at your server.";

    @Mixin
    private final TokenArgument argument = new TokenArgument();

    @Option(
            names = "--type",
            paramLabel = "TYPE",
            description = "access_token, refresh_token or id_token: a hint for the issuer, and for a JSON reply.")
    private @Nullable String type;

    @Mixin
    final ClientOptions options = new ClientOptions();

    /** Whether the form holds the token inside an encrypted one. An issuer may not know it by that. */
    boolean decrypted;

    Map<String, String> form() {
        require(
                type == null || type.matches("(access|refresh|id)_token"),
                "--type takes access_token, refresh_token or id_token.");
        String token = argument.read(shell, requireNonNullElse(type, TokenArgument.ACCESS));
        if (token.length() > UnverifiedToken.MAX_LENGTH) {
            throw Failure.refused("The token is larger than 32 KiB.", "");
        }
        decrypted = Decryption.isEncrypted(token);
        if (decrypted) {
            token = argument.decrypt(token);
            require(
                    !Decryption.isEncrypted(token),
                    "The token is encrypted (a JWE), and Okta can neither introspect nor revoke such a token.",
                    "With --decryption-key, the signed token inside is sent. " + AT_YOUR_SERVER);
            UnverifiedToken.parse(token);
        }
        return type == null ? Map.of("token", token) : Map.of("token", token, "token_type_hint", type);
    }
}
