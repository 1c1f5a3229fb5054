package dev.tokengate.deploy;

import static org.assertj.core.api.Assertions.assertThat;

import dev.tokengate.testing.FakeOkta;
import dev.tokengate.testing.Http;
import dev.tokengate.testing.SelfSigned;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** What a dishonest client tries, as one table of cases for every gateway. */
abstract class ForgedRequestCases extends BehindGateways {
    /** Traefik tidies these before it asks: the path that then arrives, or the reason that the tidied one is refused. */
    private static final Map<String, String> TIDIED = Map.of(
            "/orders/../admin/users", "group_missing",
            "/orders/%2e%2E/admin/users", "group_missing",
            "/admin/../orders", "/orders",
            "/orders//7", "/orders/7");

    @EachGateway
    void forgedHeadersNeverArrive(Gateway gateway) {
        List<String> identity = Stream.concat(Samples.IDENTITY.stream(), Stream.of(Samples.EMAIL))
                .toList();
        Stream<String> aliases = Stream.concat(identity.stream(), Samples.OVERRIDES.stream())
                .flatMap(name -> Stream.of(
                        name,
                        name.toLowerCase(Locale.ROOT),
                        name.toUpperCase(Locale.ROOT),
                        name.replace('-', '_'),
                        name.replace('-', '.'),
                        name.replaceFirst("-", "_")));
        Stream<String> punctuated = "~!#$%&'*+^`|".chars().mapToObj(mark -> "X-Auth-Subject".replace('-', (char) mark));
        String[] forged = Stream.of(aliases, punctuated, Stream.of("X-Forwarded-Host", "X-Forwarded-Proto"))
                .flatMap(names -> names)
                .map(name -> name + ": forged")
                .toArray(String[]::new);

        assertThat(gateway.raw("GET", "/status", forged).status()).isEqualTo(200);

        assertThat(received().headers().toString()).doesNotContain("forged");
        assertThat(identity)
                .allSatisfy(name -> assertThat(received().headers().get(name)).containsExactly("-"));
    }

    @EachGateway
    void forgedHeadersDoNotChangeWhatIsChecked(Gateway gateway) {
        Http.Reply reply = gateway.raw(
                "DELETE",
                "/admin/users",
                "X-Forwarded-Method: OPTIONS",
                "X-Forwarded-Uri: /status",
                "X-Original-Method: OPTIONS",
                "X-Original-URL: http://" + gateway.host() + "/status",
                "X-HTTP-Method-Override: OPTIONS");

        assertRefused(reply, 401, "token_missing");
    }

    @EachGateway
    void connectionHeaderCannotDropTheCaller(Gateway gateway) {
        gateway.raw(
                "GET", "/orders", reader(), "Connection: keep-alive", "Connection: X-Auth-Subject, X-Forwarded-Host");

        assertThat(received().header("X-Auth-Subject")).isEqualTo(FakeOkta.SUBJECT);
    }

    @EachGateway
    void ambiguousPathsNeverArrive(Gateway gateway) {
        for (String target : List.of(
                "/orders/../admin/users",
                "/orders/%2e%2E/admin/users",
                "/orders/..;/admin/users",
                "/orders/..%2fadmin/users",
                "/orders/..%5cadmin/users",
                "/orders/%252e%252e/admin/users",
                "/admin/../orders",
                "/orders//7",
                "/orders/7;a=b",
                "/orders/7%0a")) {
            Http.Reply reply = gateway.raw("GET", target, reader());
            if (gateway.kind() == Gateway.Kind.TRAEFIK && TIDIED.containsKey(target)) {
                assertThat(
                                RECEIVED.isEmpty()
                                        ? reply.reason()
                                        : RECEIVED.remove(0).path())
                        .as(target)
                        .isEqualTo(TIDIED.get(target));
            } else {
                assertRefused(reply, 403, "path_ambiguous");
            }
        }
    }

    @EachGateway
    void hostHeaderCannotDifferFromTheHostThatWasRouted(Gateway gateway) {
        Http.Reply reply = gateway.raw("GET", "http://routed.example/status?host-" + gateway.port());

        if (gateway.real()) {
            assertThat(received().header("Host")).startsWith("routed.example");
            assertThat(checksOf("host-" + gateway.port(), 1).get(0)).contains(" http routed.example");
        } else {
            assertThat(reply.status()).isEqualTo(400);
            assertThat(RECEIVED).isEmpty();
        }
    }

    @ParameterizedTest(autoCloseArguments = false)
    @MethodSource("withTrustingGateways")
    void forwardedHostCannotDifferFromTheHostThatWasRouted(Gateway gateway) {
        String request = "GET %s HTTP/1.1\r\nHost: %s\r\nX-Forwarded-Host: %s\r\n\r\n";

        assertRefused(gateway.http().raw(request.formatted("/site/a", "admin.test", "www.test")), 401, "token_missing");

        gateway.http().raw(request.formatted("/site/a", "www.test", "admin.test"));
        assertThat(received().header("Host")).isEqualTo("www.test");
        assertThat(received().headers().toString()).doesNotContain("admin.test");
    }

    @ParameterizedTest(autoCloseArguments = false)
    @MethodSource("withTrustingGateways")
    void boundTokenPassesOnlyWithTheCertificateOfTheHandshake(Gateway gateway) {
        SelfSigned own = SelfSigned.create();
        String token = "Bearer "
                + okta.token()
                        .claim("cnf", Map.of("x5t#S256", own.thumbprint()))
                        .sign();
        String copy = own.pem().replaceAll("-----[A-Z ]+-----|\\s", "");
        String[] forged = {"Authorization", token, Samples.CERTIFICATE, copy};
        // Traefik needs trustForwardHeader for it, and NGINX Gateway Fabric cannot send it.
        boolean sendsCertificate =
                gateway.kind() != Gateway.Kind.TRAEFIK && gateway.kind() != Gateway.Kind.GATEWAY_FABRIC_STAND_IN;

        assertRefused(gateway.http().get("/profile", forged), 401, "proof_required");
        assertRefused(gateway.https(null).get("/profile", forged), 401, "proof_required");
        assertRefused(
                gateway.https(SelfSigned.create()).get("/profile", forged),
                401,
                sendsCertificate ? "proof_invalid" : "proof_required");
        assertThat(gateway.https(own).get("/profile", "Authorization", token).status())
                .isEqualTo(sendsCertificate ? 200 : 401);
    }

    @EachGateway
    void methodInLowerCaseDoesNotBorrowTheRuleForPreflights(Gateway gateway) {
        assertThat(gateway.raw("options", "/admin/users").status()).isIn(400, 401);
        assertThat(RECEIVED).isEmpty();
    }

    @Test
    void webSocketByConnectMeetsTheRuleForGet() {
        assertThat(connect("/site/socket")).isEqualTo("401 token_missing");
        assertThat(RECEIVED).isEmpty();

        connect("/site/socket", "Bearer " + okta.token().sign());
        assertThat(received().method()).isEqualTo("GET");
    }

    private static String connect(String... pathAndAuthorization) {
        Gateway caddy = gateway(Gateway.Kind.CADDY);
        ProcessBuilder client = Tools.command(
                folder,
                "node",
                Samples.PROJECT + "/src/test/resources/http2/connect.js",
                caddy.tlsUrl(),
                caddy.certificateFile().toString());
        client.command().addAll(List.of(pathAndAuthorization));
        return Tools.output(client).strip();
    }

    @EachGateway
    void onlyTheMetadataOfTokengateIsReachable(Gateway gateway) {
        assertThat(Samples.strings(gateway.http().get(Gateway.METADATA).json().path("authorization_servers")))
                .contains(okta.issuer());

        for (String path : List.of(
                "/auth/forward", "/auth/ingress-nginx", "/auth/envoy/status", "/api/me", "/actuator/health/liveness")) {
            assertRefused(
                    gateway.raw("GET", path, reader(), "X-Forwarded-Method: GET", "X-Forwarded-Uri: /status"),
                    403,
                    "route_denied");
        }
    }

    @ParameterizedTest(autoCloseArguments = false)
    @MethodSource("realGateways")
    void metadataRouteIsNoWayIntoTokengate(Gateway gateway) {
        Http.Reply challenge = gateway.http().get("/orders");
        assertThat(challenge.header("WWW-Authenticate")).contains("\"http://" + gateway.host() + Gateway.METADATA);

        Http.Reply detour = gateway.raw("GET", "/auth/envoy/../.." + Gateway.METADATA);
        assertThat(detour.json().path("resource").stringValue()).isEqualTo("http://" + gateway.host());
        assertThat(gateway.raw("GET", "/_tokengate").status()).isIn(403, 404);
    }

    @EachGateway
    void documentsAreNoWayIntoTokengate(Gateway gateway) {
        for (String climb :
                List.of("/../..", "/..;/..;", "/%2e%2e/%2e%2e", "/..%2f..", "/%252e%252e/%252e%252e", "/..%5c..")) {
            Http.Reply reply = gateway.raw("GET", Gateway.METADATA + climb + "/actuator/health/liveness");

            assertThat(reply.status()).as(climb).isIn(400, 403, 404);
        }
        assertThat(RECEIVED).isEmpty();
    }

    @EachGateway
    void onlyAWebSocketTakesOverAConnection(Gateway gateway) {
        gateway.raw(
                "GET", "/status", "Connection: Upgrade, HTTP2-Settings", "Upgrade: h2c", "HTTP2-Settings: AAMAAABk");
        gateway.raw("GET", "/status", "Connection: Upgrade", "Upgrade: websocket, h2c");
        gateway.raw("GET", "/status", "Connection: Upgrade", "Upgrade: h2c", "Upgrade: websocket");

        assertThat(RECEIVED)
                .allSatisfy(request -> assertThat(request.header("Upgrade")).isIn(null, "websocket"));
        assertThat(RECEIVED).hasSize(gateway.real() ? 3 : 0);
    }

    @EachGateway
    void neitherAnAdmissionNorAnAnswerIsCached(Gateway gateway) {
        assertThat(gateway.raw("GET", "/orders/cached", reader()).status()).isEqualTo(200);
        assertThat(gateway.raw("GET", "/orders/cached", reader()).status()).isEqualTo(200);
        assertThat(RECEIVED).hasSize(2);
        RECEIVED.clear();

        assertRefused(gateway.raw("GET", "/orders/cached"), 401, "token_missing");
    }
}
