package dev.tokengate.cli.client;

import static java.util.Objects.requireNonNullElse;

import dev.tokengate.cli.shell.Failure;
import dev.tokengate.issuer.IssuerException;
import dev.tokengate.issuer.IssuerReply;
import dev.tokengate.text.Printable;
import dev.tokengate.token.Claims;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;

/**
 * An endpoint's reply, with errors in either of Okta's shapes turned into a cause and a fix.
 *
 * @param sent the request's fields, credentials included
 */
public record OAuthResponse(IssuerReply reply, Map<String, String> sent, boolean withProof) {
    private static final List<String> CONFIDENTIAL = List.of("client_secret", "refresh_token", "device_code", "token");

    /** Okta's 429 can carry the code invalid_grant, so the status is checked before the code. */
    public boolean is(String code) {
        boolean outage = reply.status() == 429 || reply.status() >= 500;
        return reply.status() != 200 && !outage && code.equals(error().text("error", "errorCode"));
    }

    public Map<String, Object> document() throws IssuerException {
        requireSuccess();
        return reply.document();
    }

    public String accessToken() throws IssuerException {
        // It goes into a header line as it is.
        if (document().get("access_token") instanceof String token && token.matches("\\p{Graph}++")) {
            return token;
        }
        throw new IssuerException("its reply has no usable access_token");
    }

    /** Whether the token is bound to a DPoP key. */
    public boolean isBound() throws IssuerException {
        return "DPoP".equalsIgnoreCase(String.valueOf(document().get("token_type")));
    }

    void requireSuccess() throws IssuerException {
        if (reply.status() == 200 || reply.status() == 204) {
            return;
        }
        if (reply.status() == 429) {
            throw Failure.unreachable("The issuer's rate limit is reached (429).", "Try again " + whenToRetry() + ".");
        }
        String code = error().text("error", "errorCode");
        if (code == null) {
            throw new IssuerException(reply.url() + " answered HTTP " + reply.status());
        }
        String description = withoutSecrets(requireNonNullElse(error().text("error_description", "errorSummary"), ""));
        String said = "HTTP " + reply.status() + ", " + Printable.quote(withoutSecrets(code))
                + (description.isEmpty() ? "" : ": " + Printable.quote(description));
        if (!List.of(400, 401, 403).contains(reply.status())) {
            throw Failure.unreachable("The issuer failed with " + said + ".", "");
        }
        throw Failure.refused("The issuer refused with " + said + ".", fix(code, description));
    }

    private String fix(String code, String description) {
        if (code.contains("dpop") || description.contains("DPoP")) {
            return withProof
                    ? "Check this machine's clock, and refresh only with the key that got the token."
                    : "This app demands DPoP: make a key with `tokengate keygen`, and add --dpop-key private.pem.";
        }
        boolean device = sent.containsKey("device_code");
        return switch (code) {
            case "invalid_client" -> credentialsFix();
            // Keycloak also says this, with a 401, for a wrong secret.
            case "unauthorized_client" ->
                reply.status() == 401 ? credentialsFix() : "Allow this grant type in the app's settings.";
            case "invalid_scope", "consent_required" ->
                "Set SCOPE or --scope to custom scopes of the authorization server (Security > API > Scopes in Okta).";
            case "invalid_target" -> "Give --resource or --audience an API that the issuer knows, or leave it out.";
            case "access_denied" ->
                device
                        ? "The sign-in was declined."
                        : "Give the authorization server an access policy with a rule for this app; a new one has none.";
            case "invalid_grant", "expired_token" ->
                device ? "Start again for a new code." : "Sign in again with `tokengate token --device`.";
            default -> "";
        };
    }

    private String credentialsFix() {
        if (sent.containsKey("client_assertion")) {
            return "Check the client id, that the app has this public key (--kid names it), and this machine's clock.";
        }
        return sent.containsKey("client_secret")
                ? "Check CLIENT_ID and CLIENT_SECRET against the app's page."
                : "No secret was sent: check the client id, and for a confidential client give --secret-file or --key.";
    }

    /** Okta gives the end of its window in epoch seconds; others give Retry-After. */
    private String whenToRetry() {
        return reply.number("X-Rate-Limit-Reset")
                .map(reset -> "after " + Instant.ofEpochSecond(reset))
                .or(() -> reply.number("Retry-After").map(wait -> "in " + Printable.span(Duration.ofSeconds(wait))))
                .orElse("in a minute");
    }

    /** Some issuers repeat in an error what they were sent. */
    private String withoutSecrets(String text) {
        String safe = text;
        for (String field : CONFIDENTIAL) {
            safe = sent.containsKey(field) ? safe.replace(sent.get(field), "[hidden]") : safe;
        }
        return Printable.withoutTokens(safe);
    }

    private Claims error() {
        try {
            return new Claims(reply.json());
        } catch (IssuerException notJson) {
            return new Claims(Map.of());
        }
    }

    @Override
    public String toString() {
        return "OAuthResponse[" + reply + "]";
    }
}
