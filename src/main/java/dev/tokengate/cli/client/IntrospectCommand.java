package dev.tokengate.cli.client;

import dev.tokengate.cli.shell.Display;
import dev.tokengate.cli.shell.Exit;
import dev.tokengate.cli.shell.Shell;
import dev.tokengate.issuer.IssuerException;
import dev.tokengate.token.Claims;
import java.util.Map;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(
        name = "introspect",
        description = "Asks the issuer whether a token is active.",
        footer = {"  tokengate introspect \"$TOKEN\"", "  tokengate introspect --type refresh_token < refresh.key"})
public final class IntrospectCommand extends TokenQuestion {

    @Option(names = "--json", description = "Print the issuer's reply alone.")
    private boolean json;

    @Override
    public Integer call() throws IssuerException {
        Map<String, Object> reply = options.any(setup()).introspect(form());
        boolean active = Boolean.TRUE.equals(reply.get("active"));
        if (json) {
            shell.printJson(reply);
        } else if (active) {
            shell.print(Shell.Style.GREEN, "ACTIVE", "");
            shell.printJson(reply);
            Display.times(shell, new Claims(reply), shell.clock().instant());
        } else {
            shell.print(Shell.Style.RED, "INACTIVE", ": the token has expired, was revoked, or is not this issuer's.");
        }
        if (!active && decrypted) {
            shell.tell("An issuer may not know a token that it encrypted, so this one may still be live.");
        }
        return (active ? Exit.SUCCESS : Exit.REFUSED).code();
    }
}
