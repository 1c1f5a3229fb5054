package dev.tokengate.testing;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.nimbusds.jose.jwk.JWK;
import com.nimbusds.jose.jwk.JWKSet;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Map;
import java.util.UUID;
import org.springframework.util.FileSystemUtils;
import tools.jackson.databind.JsonNode;

/** A real Keycloak on loopback, for tests tagged "real". Its realm is {@code keycloak/realm.json}. */
public final class Keycloak {
    /** Confidential: client credentials, introspection and revocation. */
    public static final String CLIENT_ID = "service";
    /** Confidential, and gets no token without a DPoP proof. */
    public static final String DPOP_CLIENT_ID = "dpop-service";
    /** Confidential: has a role of the user's, exchanges tokens, and gets them signed with EdDSA. */
    public static final String API_CLIENT_ID = "orders.api";
    /** The TLS client certificate that {@link #certificateBoundToken} is bound to. */
    public static final SelfSigned CLIENT_CERTIFICATE = SelfSigned.create();
    /** The secret of all confidential clients. */
    public static final String CLIENT_SECRET = "test-client-secret";
    /** Public: sign-in, rotating refresh tokens and the device flow. */
    public static final String APP_CLIENT_ID = "app";

    public static final String USERNAME = "alice@example.com";
    public static final String PASSWORD = "test-password";

    private static final String REALM = "/realms/tokengate";
    private static final String ENDPOINTS = REALM + "/protocol/openid-connect";
    private static final String REDIRECT_URI = "http://127.0.0.1/callback";
    private static Keycloak shared;

    private final Path home = Path.of(System.getProperty("keycloak.home", "keycloak.home-is-not-set"));
    private final int port = Ports.free();
    private final int tlsPort = Ports.free();
    private final SelfSigned serverCertificate = SelfSigned.create();
    private final String url = "http://" + Ports.LOOPBACK + ":" + port;
    private final Http http = new Http(url);
    private final String adminPassword = UUID.randomUUID().toString();
    private final Path database;
    private volatile Child process;
    private int keyPriority = 1000;

    private Keycloak() throws IOException {
        if (!Files.isRegularFile(home.resolve("bin/kc.sh"))) {
            throw new AssertionError("No Keycloak in " + home + ". ./mvnw verify -Preal unpacks it.");
        }
        database = Files.createTempDirectory("tokengate-keycloak");
        Files.writeString(database.resolve("server.pem"), serverCertificate.pem());
        Files.writeString(database.resolve("server.key"), serverCertificate.keyPem());
        Files.writeString(database.resolve("client.pem"), CLIENT_CERTIFICATE.pem());
        Runtime.getRuntime().addShutdownHook(new Thread(this::discard));
        start();
        createRealm("tokengate");
    }

    /** One more realm with the same clients, and keys of its own. */
    public void createRealm(String name) throws IOException {
        try (InputStream realm = Keycloak.class.getResourceAsStream("/keycloak/realm.json")) {
            String json = new String(realm.readAllBytes(), UTF_8)
                    .replace("\"realm\": \"tokengate\"", "\"realm\": \"" + name + "\"");
            expect(201, http.post("/admin/realms", json, adminHeader()));
        }
    }

    public void deleteRealm(String name) {
        expect(204, http.send("DELETE", "/admin/realms/" + name, null, adminHeader()));
    }

    /** As {@link #clientToken}, from another realm. */
    public String clientTokenOf(String realm, String scope) {
        Map<String, String> form = Map.of("grant_type", "client_credentials", "scope", scope);
        String endpoint = "/realms/" + realm + "/protocol/openid-connect/token";
        return expect(200, http.form(endpoint, form, Http.basic(CLIENT_ID, CLIENT_SECRET)))
                .json()
                .get("access_token")
                .asString();
    }

    /** The one instance of this JVM, running even if an earlier test left it stopped. */
    public static synchronized Keycloak shared() {
        try {
            if (shared == null) {
                shared = new Keycloak();
            }
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        shared.start();
        return shared;
    }

    public String issuer() {
        return url + REALM;
    }

    public String keysUrl() {
        return url + ENDPOINTS + "/certs";
    }

    public String tokenUrl() {
        return url + ENDPOINTS + "/token";
    }

    /** An access token of {@link #CLIENT_ID} for api://default, good for an hour. */
    public String clientToken(String... scopes) {
        // Keycloak refuses an empty scope parameter.
        Map<String, String> form = scopes.length == 0
                ? Map.of("grant_type", "client_credentials")
                : Map.of("grant_type", "client_credentials", "scope", String.join(" ", scopes));
        return accessToken(CLIENT_ID, form);
    }

    /** RFC 8705: fetched over mutual TLS, by a client whose tokens Keycloak binds to its certificate. */
    public String certificateBoundToken() {
        Http tls =
                new Http("https://" + Ports.LOOPBACK + ":" + tlsPort, serverCertificate.calledBy(CLIENT_CERTIFICATE));
        Map<String, String> form = Map.of("grant_type", "client_credentials");
        return expect(200, tls.form(ENDPOINTS + "/token", form, Http.basic("mtls-service", CLIENT_SECRET)))
                .json()
                .get("access_token")
                .asString();
    }

    /** RFC 8693, by {@link #API_CLIENT_ID}. The user's token needs the scope "roles", which makes that client an audience. */
    public String exchange(String userToken, String... scopes) {
        return accessToken(
                API_CLIENT_ID,
                Map.of(
                        "grant_type",
                        "urn:ietf:params:oauth:grant-type:token-exchange",
                        "subject_token",
                        userToken,
                        "subject_token_type",
                        "urn:ietf:params:oauth:token-type:access_token",
                        "scope",
                        String.join(" ", scopes)));
    }

    private String accessToken(String client, Map<String, String> form) {
        return expect(200, http.form(ENDPOINTS + "/token", form, Http.basic(client, CLIENT_SECRET)))
                .json()
                .get("access_token")
                .asString();
    }

    /** Signs the user in to {@link #APP_CLIENT_ID} by the code flow. */
    public UserTokens signIn(String nonce, String... scopes) {
        KeycloakBrowser browser = new KeycloakBrowser(url);
        browser.open(url + ENDPOINTS + "/auth?"
                + Http.encode(Map.of(
                        "response_type", "code",
                        "client_id", APP_CLIENT_ID,
                        "redirect_uri", REDIRECT_URI,
                        "nonce", nonce,
                        "scope", ("openid " + String.join(" ", scopes)).strip())));
        browser.submit(Map.of("username", USERNAME, "password", PASSWORD));
        Map<String, String> form = Map.of(
                "grant_type",
                "authorization_code",
                "client_id",
                APP_CLIENT_ID,
                "redirect_uri",
                REDIRECT_URI,
                "code",
                browser.callbackParameter("code"));
        JsonNode reply = expect(200, http.form(ENDPOINTS + "/token", form)).json();
        return new UserTokens(
                reply.get("access_token").asString(),
                reply.get("id_token").asString(),
                reply.get("refresh_token").asString());
    }

    /** Does what the user does with a device's code: enters it, signs in and agrees. */
    public void approveDevice(String userCode) {
        KeycloakBrowser browser = new KeycloakBrowser(url);
        browser.open(issuer() + "/device?" + Http.encode(Map.of("user_code", userCode)));
        browser.submit(Map.of("username", USERNAME, "password", PASSWORD));
        browser.submit(Map.of("accept", "Yes"));
    }

    /** Registers a private_key_jwt client and gives its id. Each key gets its own, as Keycloak caches client keys. */
    public String registerKeyClient(JWK key) {
        String id = "key-service-" + UUID.randomUUID();
        Map<String, Object> client = Json.object("clientId", id, "clientAuthenticatorType", "client-jwt");
        client.put("serviceAccountsEnabled", true);
        client.put("attributes", Map.of("use.jwks.string", "true", "jwks.string", new JWKSet(key).toString(true)));
        expect(201, admin("POST", "/clients", client));
        return id;
    }

    /** What Keycloak tells {@link #CLIENT_ID} about a token. */
    public JsonNode introspect(String token) {
        Map<String, String> form = Map.of("token", token);
        return expect(200, http.form(ENDPOINTS + "/token/introspect", form, Http.basic(CLIENT_ID, CLIENT_SECRET)))
                .json();
    }

    /** Signs with a new RSA key from now on. The old ones stay listed. */
    public synchronized void rotateKeys() {
        keyPriority++;
        Map<String, Object> provider = Json.object("name", "rsa-" + keyPriority, "providerId", "rsa-generated");
        provider.put("providerType", "org.keycloak.keys.KeyProvider");
        provider.put("config", Map.of("priority", new int[] {keyPriority}));
        expect(201, admin("POST", "/components", provider));
    }

    /** Calls the admin API at a path below the realm. The body, if any, is written as JSON. */
    public Http.Reply admin(String method, String path, Object body) {
        String[] bearer = adminHeader();
        String json = body == null ? null : Json.write(body);
        return http.send(
                method, "/admin" + REALM + path, json, bearer[0], bearer[1], "Content-Type", "application/json");
    }

    public synchronized void stop() {
        process.terminate();
    }

    /** Starts on the same port, with the same keys and clients. Does nothing if it is running. */
    public synchronized void start() {
        if (process != null && process.alive()) {
            return;
        }
        ProcessBuilder command = new ProcessBuilder(
                "sh",
                home.resolve("bin/kc.sh").toString(),
                "start-dev",
                "--http-host=" + Ports.LOOPBACK,
                "--http-port=" + port,
                // One issuer, on whichever port a token is fetched.
                "--hostname=" + url,
                "--https-port=" + tlsPort,
                "--https-certificate-file=" + database.resolve("server.pem"),
                "--https-certificate-key-file=" + database.resolve("server.key"),
                "--https-client-auth=request",
                "--truststore-paths=" + database.resolve("client.pem"),
                // No cluster; and with health and metrics off there is no management port.
                "--cache=local");
        Map<String, String> environment = command.environment();
        environment.keySet().removeIf(name -> name.matches("(?i)KC_.*|DEBUG.*|JAVA_OPTS.*|.*_PROXY"));
        environment.put("JAVA_HOME", System.getProperty("java.home"));
        environment.put("JAVA_OPTS_APPEND", "-XX:TieredStopAtLevel=1");
        environment.put("KC_DB_URL", "jdbc:h2:file:" + database.resolve("db") + ";NON_KEYWORDS=VALUE");
        environment.put("KC_BOOTSTRAP_ADMIN_USERNAME", "admin");
        environment.put("KC_BOOTSTRAP_ADMIN_PASSWORD", adminPassword);
        process = new Child(command.redirectErrorStream(true), "");
        process.awaitReply(url + "/realms/master", Duration.ofMinutes(5));
    }

    private String[] adminHeader() {
        Map<String, String> form = Map.of(
                "grant_type", "password", "client_id", "admin-cli", "username", "admin", "password", adminPassword);
        Http.Reply reply = expect(200, http.form("/realms/master/protocol/openid-connect/token", form));
        return Http.bearer(reply.json().get("access_token").asString());
    }

    private void discard() {
        if (process != null) {
            process.kill();
        }
        FileSystemUtils.deleteRecursively(database.toFile());
    }

    private Http.Reply expect(int status, Http.Reply reply) {
        if (reply.status() != status) {
            throw new AssertionError("Keycloak answered " + reply + "\n" + process.out());
        }
        return reply;
    }

    /** What a sign-in gives. */
    public record UserTokens(String accessToken, String idToken, String refreshToken) {}
}
