package dev.tokengate.cli.client;

import static java.util.Objects.requireNonNull;

import dev.tokengate.cli.shell.Exit;
import dev.tokengate.cli.shell.Failure;
import dev.tokengate.cli.shell.Setup;
import dev.tokengate.cli.shell.Shell;
import dev.tokengate.issuer.IssuerException;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.Callable;
import java.util.regex.Pattern;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;

@Command(
        name = "revoke",
        description = "Asks the issuer to end a token.",
        footer = {"  tokengate revoke \"$TOKEN\"", "  tokengate revoke --type refresh_token < refresh.key"})
public final class RevokeCommand implements Callable<Integer> {
    /** An email address, Okta's id of a user or an app, or a word too short for any issuer's token. */
    private static final Pattern NO_TOKEN = Pattern.compile("[^@]++@[\\p{L}\\d.-]++|(00u|0oa)\\p{Alnum}{17}|.{1,15}");

    private static final String DENYLIST =
            "To revoke a user or a client at your server, use `tokengate revocations add --subject USER` or `--client ID`.";

    private final Shell shell;
    private final Setup setup;

    @Mixin
    private final TokenToSend token = new TokenToSend();

    @Mixin
    private final ClientOptions options = new ClientOptions();

    public RevokeCommand(Shell shell, Setup setup) {
        this.shell = shell;
        this.setup = setup;
    }

    @Override
    public Integer call() throws IssuerException {
        Map<String, String> form = token.form(shell);
        if (NO_TOKEN.matcher(requireNonNull(form.get("token"))).matches()) {
            throw Failure.usage("That is no token, so nothing was revoked.", DENYLIST);
        }
        OAuthClient client = options.any(shell, setup);
        // An issuer answers 200 even when it does nothing, so only introspection tells what happened.
        Optional<Boolean> before = isActive(client, form);
        client.call("revocation_endpoint", form).requireSuccess();
        Optional<Boolean> after = before.orElse(false) ? isActive(client, form) : before;
        if (token.wasDecrypted() && !(before.orElse(false) && after.isPresent())) {
            throw Failure.refused(
                    "The issuer did not confirm that it ended the token inside the encrypted one, so it may still be live.",
                    "`tokengate revocations add --token` (POST /api/revocations) stops it at your server.");
        }
        if (before.isPresent() && !before.get()) {
            shell.print(Shell.Style.YELLOW, "INACTIVE", ": the issuer knew no such active token of this client.");
            shell.tell(DENYLIST);
            return Exit.SUCCESS.code();
        }

        if (after.orElse(false)) {
            throw Failure.refused(
                    "The issuer took the request, but the token is still active.",
                    "A client can revoke only its own tokens; --client-id names another.");
        }
        if (after.isPresent()) {
            shell.print(Shell.Style.GREEN, "REVOKED", ": the issuer now reports the token as inactive.");
        } else {
            shell.print(
                    Shell.Style.YELLOW,
                    "ACCEPTED",
                    ": the issuer took the request; introspection could not confirm it.");
        }
        shell.tell(
                "A server that does not ask the issuer accepts an access token until it expires; see `tokengate revocations`.");
        return Exit.SUCCESS.code();
    }

    /** Empty when the issuer will not say, as Keycloak will not to a public client. */
    private static Optional<Boolean> isActive(OAuthClient client, Map<String, String> form) {
        try {
            return Optional.of(Boolean.TRUE.equals(client.introspect(form).get("active")));
        } catch (IssuerException | Failure e) {
            return Optional.empty();
        }
    }
}
