package dev.tokengate.testing;

import dev.tokengate.testing.LoopbackServer.Response;
import java.time.Instant;
import java.util.List;

/** Okta's two shapes of error reply. */
final class OktaErrors {
    static final String RATE_LIMIT = "API call exceeded rate limit due to too many requests.";

    private OktaErrors() {}

    static Response oauth(int status, String error, String description) {
        return Response.json(status, Json.object("error", error, "error_description", description));
    }

    static Response okta(int status, String code, String summary) {
        String id = "oae" + TestKeys.randomId().substring(0, 22);
        return Response.json(
                status,
                Json.object(
                        "errorCode",
                        code,
                        "errorSummary",
                        summary,
                        "errorLink",
                        code,
                        "errorId",
                        id,
                        "errorCauses",
                        List.of()));
    }

    /** Okta gives the end of the window in epoch seconds, and no {@code Retry-After}. */
    static Response rateLimited(Instant reset, boolean oauthShape) {
        return (oauthShape ? oauth(429, "invalid_grant", RATE_LIMIT) : okta(429, "E0000047", RATE_LIMIT))
                .with("X-Rate-Limit-Limit", 1200)
                .with("X-Rate-Limit-Remaining", 0)
                .with("X-Rate-Limit-Reset", reset.getEpochSecond());
    }
}
