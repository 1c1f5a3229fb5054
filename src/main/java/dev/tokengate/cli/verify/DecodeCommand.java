package dev.tokengate.cli.verify;

import dev.tokengate.cli.shell.Display;
import dev.tokengate.cli.shell.Failure;
import dev.tokengate.cli.shell.Shell.Style;
import dev.tokengate.cli.shell.Subcommand;
import dev.tokengate.cli.shell.TokenArgument;
import dev.tokengate.token.Decryption;
import dev.tokengate.token.UnverifiedToken;
import java.util.Map;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
        name = "decode",
        description = "Shows what a token says, without checking it.",
        footer = {"  tokengate decode \"$TOKEN\"", "  tokengate token | tokengate decode --json | jq .claims"})
public final class DecodeCommand extends Subcommand implements Runnable {
    private record Decoded(boolean verified, Map<String, Object> header, Map<String, Object> claims) {}

    @Mixin
    private final TokenArgument argument = new TokenArgument();

    @Option(names = "--json", description = "Print header and claims as one JSON object.")
    private boolean json;

    @Override
    public void run() {
        String text = argument.decrypt(argument.read(shell, TokenArgument.ACCESS));
        if (Decryption.isEncrypted(text)) {
            throw Failure.refused("The token is encrypted (a JWE).", "Give its private key as --decryption-key.");
        }
        UnverifiedToken token = UnverifiedToken.parse(text);
        if (json) {
            shell.printJson(new Decoded(false, token.header(), token.claims()));
        } else {
            shell.print(Style.YELLOW, "UNVERIFIED", ": anyone could have written this. `tokengate verify` checks it.");
            Display.token(shell, token.header(), token.claims(), shell.clock().instant());
        }
    }
}
