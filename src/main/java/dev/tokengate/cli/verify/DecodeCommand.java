package dev.tokengate.cli.verify;

import dev.tokengate.cli.keys.DecryptionOptions;
import dev.tokengate.cli.shell.Display;
import dev.tokengate.cli.shell.Failure;
import dev.tokengate.cli.shell.JsonText;
import dev.tokengate.cli.shell.Shell;
import dev.tokengate.cli.shell.TokenArgument;
import dev.tokengate.token.Decryption;
import dev.tokengate.token.UnverifiedToken;
import java.util.LinkedHashMap;
import java.util.Map;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
        name = "decode",
        description = "Shows what a token says, without checking it.",
        footer = {"  tokengate decode \"$TOKEN\"", "  tokengate token | tokengate decode --json | jq .claims"})
public final class DecodeCommand implements Runnable {
    private final Shell shell;

    @Mixin
    private final TokenArgument argument = new TokenArgument();

    @Mixin
    private final DecryptionOptions decryption = new DecryptionOptions();

    @Option(names = "--json", description = "Print header and claims as one JSON object.")
    private boolean json;

    public DecodeCommand(Shell shell) {
        this.shell = shell;
    }

    @Override
    public void run() {
        String text = decryption.unwrap(argument.read(shell, TokenArgument.ACCESS));
        if (Decryption.isEncrypted(text)) {
            throw Failure.refused("The token is encrypted (a JWE).", "Give its private key as --decryption-key.");
        }
        UnverifiedToken token = UnverifiedToken.parse(text);
        if (json) {
            Map<String, Object> parts = new LinkedHashMap<>();
            parts.put("verified", false);
            parts.put("header", token.header());
            parts.put("claims", token.claims());
            JsonText.print(shell, parts);
        } else {
            shell.print(
                    Shell.Style.YELLOW,
                    "UNVERIFIED",
                    ": anyone could have written this. `tokengate verify` checks it.");
            Display.token(shell, token.header(), token.claims(), shell.clock().instant());
        }
    }
}
