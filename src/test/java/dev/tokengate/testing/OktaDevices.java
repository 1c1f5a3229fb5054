package dev.tokengate.testing;

import java.time.Instant;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.concurrent.ThreadLocalRandom;

/** Device authorizations that wait for their user. */
final class OktaDevices {
    int interval = 5;
    String lastUserCode;
    private final Map<String, Pending> byDeviceCode = new HashMap<>();

    Map<String, Object> begin(OktaApp app, List<String> scopes, String activationUrl) {
        StringBuilder letters = new StringBuilder();
        ThreadLocalRandom.current().ints(8, 'A', 'Z' + 1).forEach(letters::appendCodePoint);
        lastUserCode = letters.toString();
        String deviceCode = UUID.randomUUID().toString();
        byDeviceCode.put(deviceCode, new Pending(app, scopes, lastUserCode));
        Map<String, Object> reply = Json.object("device_code", deviceCode, "user_code", lastUserCode);
        reply.put("verification_uri", activationUrl);
        reply.put("verification_uri_complete", activationUrl + "?user_code=" + lastUserCode);
        reply.put("expires_in", 600);
        reply.put("interval", interval);
        return reply;
    }

    /** Polls get this error from now on, or tokens if it is null. */
    void settle(String userCode, String error) {
        Pending pending = byDeviceCode.values().stream()
                .filter(candidate -> candidate.userCode.equals(userCode))
                .findFirst()
                .orElseThrow(() -> new AssertionError("No device waits with the code " + userCode));
        pending.error = error;
    }

    /** The approved scopes, once. */
    List<String> redeem(OktaApp app, String deviceCode) {
        Pending pending = byDeviceCode.get(deviceCode);
        if (pending == null || pending.app != app) {
            throw new Refusal(400, "invalid_grant", "The device code is invalid.");
        }
        if (pending.error == null) {
            return byDeviceCode.remove(deviceCode).scopes;
        }
        boolean early = Instant.now().isBefore(pending.nextPoll);
        // A little slack, for a client that times its polls from when it sent them.
        pending.nextPoll = Instant.now().plusMillis(interval * 800L);
        String error = early && pending.error.equals("authorization_pending") ? "slow_down" : pending.error;
        throw new Refusal(400, error, "The device is not authorized.");
    }

    private static final class Pending {
        final OktaApp app;
        final List<String> scopes;
        final String userCode;
        String error = "authorization_pending";
        Instant nextPoll = Instant.MIN;

        Pending(OktaApp app, List<String> scopes, String userCode) {
            this.app = app;
            this.scopes = scopes;
            this.userCode = userCode;
        }
    }
}
