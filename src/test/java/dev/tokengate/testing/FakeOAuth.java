package dev.tokengate.testing;

import dev.tokengate.testing.LoopbackServer.Request;
import dev.tokengate.testing.LoopbackServer.Response;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.BiFunction;

/**
 * The token, device, introspection and revocation endpoints of a {@link FakeOkta}. Error codes and statuses are
 * Okta's; many descriptions are not. One lock, this object's, guards the state of all the parts.
 */
public final class FakeOAuth {
    private static final List<String> GRANTS =
            List.of("client_credentials", "refresh_token", OktaMetadata.DEVICE_GRANT);
    private static final List<String> USER_SCOPES = List.of("openid", "profile", "email", "offline_access");

    private final FakeOkta okta;
    private final OktaClients clients = new OktaClients();
    private final OktaDevices devices = new OktaDevices();
    private final OktaDpop dpop = new OktaDpop();
    private final OktaTokens tokens;
    private final AtomicInteger introspections = new AtomicInteger();
    private final List<Request> tokenRequests = new ArrayList<>();
    private final Set<String> scopes = new HashSet<>(List.of(
            "orders:read",
            "orders:write",
            "tokens:verify",
            "issuers:read",
            "metrics:read",
            "revocations:read",
            "revocations:write"));
    private List<String> defaultScopes = List.of();
    private boolean ownTokensOnly;
    private Response nextFailure;
    private Instant limitedUntil = Instant.MIN;
    private boolean limitInOAuthShape;
    private volatile Duration delay = Duration.ZERO;

    FakeOAuth(FakeOkta okta) {
        this.okta = okta;
        tokens = new OktaTokens(okta);
        register(FakeOkta.CLIENT_ID, FakeOkta.CLIENT_SECRET);
        for (String v1 : List.of(FakeOkta.CUSTOM + "/v1", "/oauth2/v1")) {
            mount(v1 + "/token", this::token);
            mount(v1 + "/introspect", this::introspect);
            mount(v1 + "/revoke", this::revocation);
        }
        mount(FakeOkta.CUSTOM + "/v1/device/authorize", this::authorizeDevice);
    }

    /** The app {@link FakeOkta#CLIENT_ID}. */
    public synchronized OktaApp app() {
        return clients.apps.get(FakeOkta.CLIENT_ID);
    }

    /** With a null secret the app is public, until it is given a key. */
    public synchronized OktaApp register(String clientId, String secret) {
        OktaApp app = new OktaApp(clientId, secret);
        clients.apps.put(clientId, app);
        return app;
    }

    public synchronized void addScopes(String... names) {
        scopes.addAll(List.of(names));
    }

    /** Granted when a request names none. At first there are none, and such a request is refused. */
    public synchronized void defaultScopes(String... names) {
        addScopes(names);
        defaultScopes = List.of(names);
    }

    /** An opaque token with these claims, alive at the server that its {@code iss} names. */
    public synchronized String opaqueToken(TokenBuilder claims) {
        return tokens.opaque(claims.claims());
    }

    /** The user's refresh token for {@link #app}, as if after a sign-in. */
    public synchronized String refreshToken(String... granted) {
        List<String> all = new ArrayList<>(List.of(granted));
        all.add("offline_access");
        return (String) tokens.forUser(app(), all, null).get("refresh_token");
    }

    /** Ends a token, as an admin might. */
    public synchronized void revoke(String token) {
        tokens.revoke(token);
    }

    /** The code of the latest device authorization, or null. */
    public synchronized String lastUserCode() {
        return devices.lastUserCode;
    }

    public synchronized void approveDevice(String userCode) {
        devices.settle(userCode, null);
    }

    /** Answers the device's polls with an error such as access_denied or expired_token. */
    public synchronized void refuseDevice(String userCode, String error) {
        devices.settle(userCode, error);
    }

    /** Okta's 5 at first. */
    public synchronized void deviceInterval(int seconds) {
        devices.interval = seconds;
    }

    /** Okta's sources give both 400, the default here, and 401. */
    public synchronized void unknownClientStatus(int status) {
        clients.unknownClientStatus = status;
    }

    /** Whether other apps' tokens count as inactive, which Okta's documentation leaves open. */
    public synchronized void introspectOwnTokensOnly(boolean only) {
        ownTokensOnly = only;
    }

    /** Answers 429 for this long, rounded up to a whole second, in either of Okta's shapes. Zero ends it. */
    public synchronized void rateLimit(Duration window, boolean oauthShape) {
        limitedUntil = window.isZero()
                ? Instant.MIN
                : Instant.ofEpochSecond(Instant.now().plus(window).getEpochSecond() + 1);
        limitInOAuthShape = oauthShape;
    }

    /** Answers the next request with {@code error} and {@code error_description}. */
    public synchronized void failNext(int status, String error, String description) {
        nextFailure = OktaErrors.oauth(status, error, description);
    }

    /** Answers the next request with {@code errorCode} and {@code errorSummary}. */
    public synchronized void failNextInOktaShape(int status, String code, String summary) {
        nextFailure = OktaErrors.okta(status, code, summary);
    }

    public void delay(Duration beforeEachReply) {
        delay = beforeEachReply;
    }

    /** Makes introspection answer with these claims, whatever the token itself says. */
    public synchronized void describeAs(String token, TokenBuilder claims) {
        tokens.describeAs(token, claims.claims());
    }

    /** Calls to either server's introspection endpoint, counted on arrival, faults or not. */
    public int introspections() {
        return introspections.get();
    }

    public synchronized List<Request> tokenRequests() {
        return List.copyOf(tokenRequests);
    }

    void record(Request request) {
        if (request.path().endsWith("/v1/introspect")) {
            introspections.incrementAndGet();
        } else if (request.path().endsWith("/v1/token")) {
            synchronized (this) {
                tokenRequests.add(request);
            }
        }
    }

    private void mount(String path, BiFunction<Request, OktaApp, Response> endpoint) {
        okta.mount("POST", path, request -> {
            Thread.sleep(delay.toMillis());
            return answer(request, endpoint).with("Cache-Control", "no-cache, no-store");
        });
    }

    private synchronized Response answer(Request request, BiFunction<Request, OktaApp, Response> endpoint) {
        if (nextFailure != null) {
            Response failure = nextFailure;
            nextFailure = null;
            return failure;
        }
        if (Instant.now().isBefore(limitedUntil)) {
            return OktaErrors.rateLimited(limitedUntil, limitInOAuthShape);
        }
        if (!String.valueOf(request.header("Content-Type")).startsWith("application/x-www-form-urlencoded")) {
            return OktaErrors.okta(400, "E0000021", "Bad request. Accept and/or Content-Type headers do not match.");
        }
        try {
            return endpoint.apply(request, clients.authenticate(request, url(request)));
        } catch (Refusal refusal) {
            return refusal.response;
        }
    }

    private Response token(Request request, OktaApp app) {
        Map<String, String> form = request.form();
        String grant = form.getOrDefault("grant_type", "");
        boolean org = atOrgServer(request);
        if (!GRANTS.contains(grant) || org && !grant.equals("client_credentials")) {
            throw new Refusal(400, "unsupported_grant_type", "The grant type is not supported by the server.");
        }
        requireGrant(app, grant);
        if (org && !form.containsKey("client_assertion")) {
            throw new Refusal(401, "invalid_client", "The org authorization server requires private_key_jwt.");
        }
        String thumbprint = dpop.thumbprint(request, url(request), app);
        Map<String, Object> reply = switch (grant) {
            case "client_credentials" ->
                tokens.forClient(app, org ? asked(request) : grantable(request, false), thumbprint, org);
            case "refresh_token" -> tokens.refresh(app, form.get("refresh_token"), asked(request), thumbprint);
            default -> tokens.forUser(app, devices.redeem(app, form.get("device_code")), thumbprint);
        };
        return Response.json(200, reply);
    }

    private Response authorizeDevice(Request request, OktaApp app) {
        requireGrant(app, OktaMetadata.DEVICE_GRANT);
        return Response.json(200, devices.begin(app, grantable(request, true), okta.orgIssuer() + "/activate"));
    }

    private Response introspect(Request request, OktaApp app) {
        Map<String, Object> live = describe(request);
        boolean shown = live != null && (!ownTokensOnly || app.id.equals(live.get("client_id")));
        return Response.json(200, shown ? live : Map.of("active", false));
    }

    private Response revocation(Request request, OktaApp app) {
        Map<String, Object> live = describe(request);
        if (live != null && app.id.equals(live.get("client_id"))) {
            tokens.revoke(request.form().get("token"));
        }
        return Response.empty(200);
    }

    private Map<String, Object> describe(Request request) {
        String token = request.form().getOrDefault("token", "");
        if (token.isEmpty()) {
            throw new Refusal(400, "invalid_request", "The 'token' parameter is required.");
        }
        return tokens.describe(token, atOrgServer(request) ? okta.orgIssuer() : okta.issuer());
    }

    private List<String> grantable(Request request, boolean forUser) {
        List<String> wanted = asked(request).isEmpty() ? defaultScopes : asked(request);
        if (wanted.isEmpty()) {
            throw new Refusal(400, "invalid_scope", "No scopes were requested, and the server has no default scopes.");
        }
        if (!forUser && wanted.stream().anyMatch(USER_SCOPES::contains)) {
            throw new Refusal(400, "invalid_scope", "Cannot request OpenID scopes using client credentials.");
        }
        if (!wanted.stream().allMatch(scope -> scopes.contains(scope) || USER_SCOPES.contains(scope))) {
            throw new Refusal(
                    400,
                    "invalid_scope",
                    "One or more scopes are not configured for the authorization server resource.");
        }
        return wanted;
    }

    private static void requireGrant(OktaApp app, String grant) {
        boolean publicApp = app.secret == null && app.keys.isEmpty();
        if (!app.grants.contains(grant) || publicApp && grant.equals("client_credentials")) {
            throw new Refusal(
                    400,
                    "unauthorized_client",
                    "The client may not use this grant type. Configured grant types: " + app.grants);
        }
    }

    private static List<String> asked(Request request) {
        String scope = request.form().getOrDefault("scope", "").strip();
        return scope.isEmpty() ? List.of() : List.of(scope.split(" +"));
    }

    private static boolean atOrgServer(Request request) {
        return !request.path().startsWith(FakeOkta.CUSTOM);
    }

    private String url(Request request) {
        return okta.orgIssuer() + request.path();
    }
}
