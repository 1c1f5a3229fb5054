package dev.tokengate.access;

import static org.assertj.core.api.Assertions.assertThat;

import dev.tokengate.resource.Resources;
import dev.tokengate.testing.FakeOkta;
import dev.tokengate.testing.TestServer;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class BehindProxyTest {
    private static String resourceSeenThroughProxy(String... settings) {
        String[] all = Stream.concat(Stream.of("--spring.profiles.active=local"), Stream.of(settings))
                .toArray(String[]::new);
        String[] forwarded = {
            "X-Forwarded-Proto", "https", "X-Forwarded-Host", "api.example.com", "Forwarded", "host=other.example.com"
        };
        try (TestServer server = TestServer.start(all)) {
            String resource = server.http()
                    .get(Resources.METADATA_PATH, forwarded)
                    .json()
                    .get("resource")
                    .asString();
            assertThat(server.http().get("/api/me", forwarded).header("WWW-Authenticate"))
                    .contains('"' + resource + Resources.METADATA_PATH);
            return resource.equals(server.url()) ? "its own" : resource;
        }
    }

    @Test
    void forwardedHeadersCountOnlyFromTrustedProxies() {
        String trust = "--server.forward-headers-strategy=native";
        assertThat(resourceSeenThroughProxy("--spring.main.cloud-platform=kubernetes"))
                .isEqualTo("its own");
        assertThat(resourceSeenThroughProxy(trust, "--server.tomcat.remoteip.internal-proxies=127.9.0.0/16"))
                .isEqualTo("its own");
        assertThat(resourceSeenThroughProxy(trust)).isEqualTo("https://api.example.com");
    }

    @Test
    void publicUrlWinsOverEverything() {
        assertThat(resourceSeenThroughProxy("--tokengate.public-url=https://example.com/gate/"))
                .isEqualTo("https://example.com/gate");
    }

    @Test
    void itsOwnPublicOriginIsNoStranger() {
        try (FakeOkta issuer = FakeOkta.start();
                TestServer proxied = TestServer.trusting(
                                issuer,
                                "--tokengate.public-url=https://api.example.com/auth",
                                "--tokengate.cors.allowed-origins=https://app.example.com",
                                "--tokengate.cookie.enabled=yes")
                        .awaitReady()) {
            String bearer = "Bearer " + issuer.token().sign();
            assertThat(proxied.http()
                            .send(
                                    "POST",
                                    "/api/session",
                                    null,
                                    "Origin",
                                    "https://api.example.com",
                                    "Authorization",
                                    bearer)
                            .status())
                    .isEqualTo(204);
            assertThat(proxied.http()
                            .send(
                                    "POST",
                                    "/api/session",
                                    null,
                                    "Origin",
                                    "https://other.example.com",
                                    "Authorization",
                                    bearer)
                            .status())
                    .isEqualTo(403);
        }
    }
}
