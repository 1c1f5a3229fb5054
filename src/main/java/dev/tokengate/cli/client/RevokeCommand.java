package dev.tokengate.cli.client;

import static dev.tokengate.cli.shell.Failure.require;

import dev.tokengate.cli.shell.Exit;
import dev.tokengate.cli.shell.Failure;
import dev.tokengate.cli.shell.Shell.Style;
import dev.tokengate.issuer.IssuerException;
import java.util.Map;
import java.util.regex.Pattern;
import picocli.CommandLine.Command;

@Command(
        name = "revoke",
        description = "Asks the issuer to end a token.",
        footer = {"  tokengate revoke \"$TOKEN\"", "  tokengate revoke --type refresh_token < refresh.key"})
public final class RevokeCommand extends TokenQuestion {
    /** An email address, Okta's id of a user or an app, or a word too short for any issuer's token. */
    private static final Pattern NO_TOKEN = Pattern.compile("[^@]++@[\\p{L}\\d.-]++|(00u|0oa)\\p{Alnum}{17}|.{1,15}");

    private static final String DENYLIST =
            "To revoke a user or a client at your server, use `tokengate revocations add --subject USER` or `--client ID`.";
    private static final String STILL_ACCEPTED =
            "A server that does not ask the issuer accepts an access token until it expires; see `tokengate revocations`.";

    private enum State {
        ACTIVE,
        INACTIVE,
        UNKNOWN
    }

    @Override
    public Integer call() throws IssuerException {
        Map<String, String> form = form();
        require(!NO_TOKEN.matcher(form.get("token")).matches(), "That is no token, so nothing was revoked.", DENYLIST);
        OAuthClient client = options.any(setup());
        // An issuer answers 200 even when it does nothing, so only introspection tells what happened.
        State before = state(client, form);
        client.call("revocation_endpoint", form).requireSuccess();
        State after = before == State.ACTIVE ? state(client, form) : before;
        if (decrypted && (before != State.ACTIVE || after == State.UNKNOWN)) {
            throw Failure.refused(
                    "The issuer did not confirm that it ended the token inside the encrypted one, so it may still be live.",
                    AT_YOUR_SERVER);
        }
        if (after == State.ACTIVE) {
            throw Failure.refused(
                    "The issuer took the request, but the token is still active.",
                    "A client can revoke only its own tokens; --client-id names another.");
        }
        if (before == State.INACTIVE) {
            shell.print(Style.YELLOW, "INACTIVE", ": the issuer knew no such active token of this client.");
        } else if (after == State.INACTIVE) {
            shell.print(Style.GREEN, "REVOKED", ": the issuer now reports the token as inactive.");
        } else {
            shell.print(Style.YELLOW, "ACCEPTED", ": the issuer took the request; introspection could not confirm it.");
        }
        shell.tell(before == State.INACTIVE ? DENYLIST : STILL_ACCEPTED);
        return Exit.SUCCESS.code();
    }

    private static State state(OAuthClient client, Map<String, String> form) {
        try {
            return Boolean.TRUE.equals(client.introspect(form).get("active")) ? State.ACTIVE : State.INACTIVE;
        } catch (IssuerException | Failure e) {
            // Keycloak will not tell a public client.
            return State.UNKNOWN;
        }
    }
}
