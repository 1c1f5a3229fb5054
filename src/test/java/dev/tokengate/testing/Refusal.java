package dev.tokengate.testing;

import dev.tokengate.testing.LoopbackServer.Response;

/** Ends a request to the fake's OAuth endpoints with an error reply. */
final class Refusal extends RuntimeException {
    final transient Response response;

    Refusal(Response response) {
        this.response = response;
    }

    Refusal(int status, String error, String description) {
        this(OktaErrors.oauth(status, error, description));
    }
}
