package dev.tokengate.local;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.nimbusds.jose.JWSAlgorithm;
import com.nimbusds.jose.jwk.OctetSequenceKey;
import dev.tokengate.testing.FakeOkta;
import dev.tokengate.testing.Http;
import dev.tokengate.testing.Ports;
import dev.tokengate.testing.TestServer;
import dev.tokengate.testing.TokenBuilder;
import java.time.Instant;
import org.junit.jupiter.api.Test;

class LocalProfileTest {
    private static final String SECRET = "7c32d31dbdd39f2111da0b1dea59e94f3ed715fd8cdf0ca3ecf354ca1a2e3e30";

    private static TokenBuilder tutorialToken() {
        return TokenBuilder.of(new OctetSequenceKey.Builder(SECRET.getBytes(UTF_8)).build())
                .claim("user_id", 1)
                .claim("role", "admin")
                .claim("exp", Instant.now().plusSeconds(600));
    }

    @Test
    void localTokensPassBesideTheIssuersButNeverInItsName() {
        int managementPort = Ports.free();
        try (FakeOkta okta = FakeOkta.start();
                TestServer server = TestServer.trusting(
                        okta,
                        "--spring.profiles.active=local",
                        "--tokengate.local.secret=" + SECRET,
                        "--management.server.port=" + managementPort)) {
            assertThat(server.me(tutorialToken().sign())
                            .json()
                            .at("/claims/role")
                            .asString())
                    .isEqualTo("admin");
            assertThat(server.me(tutorialToken()
                                    .claim("iss", LocalIssuer.NAME)
                                    .claim("aud", "api://default")
                                    .sign())
                            .status())
                    .isEqualTo(200);
            assertThat(server.me(okta.token().sign()).status()).isEqualTo(200);

            assertThat(server.me(tutorialToken().without("exp").sign()).reason())
                    .isEqualTo("claim_missing");
            assertThat(server.me(tutorialToken().payload("{}").sign()).reason()).isEqualTo("claim_missing");
            assertThat(server.me(tutorialToken().claim("aud", "other").sign()).reason())
                    .isEqualTo("audience_mismatch");
            assertThat(server.me(tutorialToken().claim("iss", "other").sign()).reason())
                    .isEqualTo("issuer_untrusted");
            assertThat(server.me(tutorialToken().claim("iss", 5).sign()).reason())
                    .isEqualTo("issuer_untrusted");
            assertThat(server.me(tutorialToken().claim("iss", okta.issuer()).sign())
                            .reason())
                    .isEqualTo("algorithm_not_allowed");
            assertThat(server.me(tutorialToken().algorithm(JWSAlgorithm.HS512).sign())
                            .reason())
                    .isEqualTo("algorithm_not_allowed");

            assertThat(server.http()
                            .get("/v3/api-docs")
                            .json()
                            .at("/paths/~1api~1me/get/parameters")
                            .isMissingNode())
                    .isTrue();
            assertThat(server.http().get("/swagger-ui/index.html").status()).isEqualTo(200);

            Http management = new Http("http://127.0.0.1:" + managementPort);
            assertThat(management.get("/actuator/prometheus").body()).contains("tokengate_decisions_total");
            assertThat(management.get("/actuator/health/readiness").status()).isEqualTo(200);
            assertThat(server.http().get("/actuator/prometheus").status()).isEqualTo(401);
            assertThat(server.bean(org.springframework.core.env.Environment.class)
                            .getProperty("management.server.address"))
                    .isEqualTo("127.0.0.1");
        }
    }

    @Test
    void secretDoesNothingOutsideTheProfile() {
        try (FakeOkta okta = FakeOkta.start();
                TestServer server = TestServer.trusting(okta, "--tokengate.local.secret=" + SECRET)) {
            assertThat(server.me(tutorialToken().sign()).reason()).isEqualTo("algorithm_not_allowed");
        }
    }
}
