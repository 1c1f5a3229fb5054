package dev.tokengate.cli.client;

import dev.tokengate.cli.keys.DpopKey;
import dev.tokengate.cli.shell.Exit;
import dev.tokengate.cli.shell.Failure;
import dev.tokengate.cli.shell.Shell;
import dev.tokengate.issuer.IssuerException;
import dev.tokengate.text.Printable;
import dev.tokengate.token.Claims;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Gets a user's token by having them enter a code in any browser (RFC 8628). */
final class DeviceFlow {
    private static final Duration SLOW_DOWN = Duration.ofSeconds(5);
    private static final long MOST_SECONDS = 3600;

    private DeviceFlow() {}

    static OAuthResponse signIn(Shell shell, OAuthClient client, List<String> scopes, @Nullable DpopKey dpop)
            throws IssuerException {
        Claims start = new Claims(client.call("device_authorization_endpoint", OAuthClient.withScopes(Map.of(), scopes))
                .document());
        String deviceCode = start.text("device_code");
        String userCode = start.text("user_code");
        String page = start.text("verification_uri_complete", "verification_uri");
        if (deviceCode == null || userCode == null || page == null) {
            throw new IssuerException("its device authorization lacks a code or the page to enter it on");
        }
        Duration left = seconds(start, "expires_in", 600);
        Duration interval = seconds(start, "interval", 5);
        shell.tell("Open " + page + " and confirm the code " + userCode + " within " + Printable.span(left) + ".");
        Map<String, String> form =
                Map.of("grant_type", "urn:ietf:params:oauth:grant-type:device_code", "device_code", deviceCode);
        Failure outage = null;
        while (left.compareTo(interval) >= 0) {
            shell.pause().accept(interval);
            left = left.minus(interval);
            try {
                OAuthResponse response = client.token(form, dpop);
                outage = null;
                if (response.is("slow_down")) {
                    interval = interval.plus(SLOW_DOWN);
                } else if (!response.is("authorization_pending")) {
                    response.document(); // Throws for any other error.
                    return response;
                }
            } catch (IssuerException | Failure e) {
                outage = Failure.of(e);
                if (outage.exit() != Exit.UNREACHABLE) {
                    throw outage;
                }
                // The user may be halfway through signing in, so one lost poll does not end it.
                shell.tell(outage.problem() + " Still waiting.");
                interval = interval.plus(SLOW_DOWN);
            }
        }
        throw outage != null ? outage : Failure.refused("Nobody confirmed the code in time.", "Start again.");
    }

    private static Duration seconds(Claims reply, String member, long otherwise) {
        long seconds = reply.all().get(member) instanceof Number given ? given.longValue() : otherwise;
        return Duration.ofSeconds(Math.max(1, Math.min(seconds, MOST_SECONDS)));
    }
}
