package dev.tokengate.cli.client;

import static java.util.Objects.requireNonNullElse;

import dev.tokengate.cli.keys.DecryptionOptions;
import dev.tokengate.cli.shell.Failure;
import dev.tokengate.cli.shell.Shell;
import dev.tokengate.cli.shell.TokenArgument;
import dev.tokengate.token.Decryption;
import dev.tokengate.token.UnverifiedToken;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** The token that {@code introspect} and {@code revoke} send to the issuer. */
final class TokenToSend {
    @Mixin
    private final TokenArgument argument = new TokenArgument();

    @Option(
            names = "--type",
            paramLabel = "TYPE",
            description =
                    "access_token, refresh_token or id_token: the hint for the issuer, and which token of a JSON reply.")
    private @Nullable String type;

    @Mixin
    private final DecryptionOptions decryption = new DecryptionOptions();

    private boolean decrypted;

    /** Whether the form holds the token inside an encrypted one. An issuer may not know it by that. */
    boolean wasDecrypted() {
        return decrypted;
    }

    Map<String, String> form(Shell shell) {
        if (type != null
                && !List.of(TokenArgument.ACCESS, TokenArgument.REFRESH, "id_token")
                        .contains(type)) {
            throw Failure.usage("--type takes access_token, refresh_token or id_token.");
        }
        String token = argument.read(shell, requireNonNullElse(type, TokenArgument.ACCESS));
        if (token.length() > UnverifiedToken.MAX_LENGTH) {
            throw Failure.refused("The token is larger than 32 KiB.", "");
        }
        if (Decryption.isEncrypted(token)) {
            token = decryption.unwrap(token);
            if (Decryption.isEncrypted(token)) {
                throw Failure.usage(
                        "The token is encrypted (a JWE), and Okta can neither introspect nor revoke such a token.",
                        "With --decryption-key, the signed token inside is sent. `tokengate revocations add --token` (POST /api/revocations) stops it at your server.");
            }
            UnverifiedToken.parse(token);
            decrypted = true;
        }
        return type == null ? Map.of("token", token) : Map.of("token", token, "token_type_hint", type);
    }
}
