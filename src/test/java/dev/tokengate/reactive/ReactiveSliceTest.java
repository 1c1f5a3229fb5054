package dev.tokengate.reactive;

import static org.springframework.security.test.web.reactive.server.SecurityMockServerConfigurers.mockJwt;

import example.host.FluxRoutes;
import org.junit.jupiter.api.Test;
import org.springframework.beans.factory.annotation.Autowired;
import org.springframework.boot.webflux.test.autoconfigure.WebFluxTest;
import org.springframework.test.context.ContextConfiguration;
import org.springframework.test.web.reactive.server.WebTestClient;

@WebFluxTest(properties = "spring.security.oauth2.resourceserver.jwt.issuer-uri=http://127.0.0.1:1/oauth2/default")
@ContextConfiguration(classes = FluxRoutes.class)
class ReactiveSliceTest {
    @Autowired
    WebTestClient client;

    @Test
    void aMockedTokenHasACallerAndMeetsRequirements() {
        WebTestClient reader =
                client.mutateWith(mockJwt().jwt(jwt -> jwt.subject("alice").claim("scope", "read")));

        reader.get().uri("/later").exchange().expectBody(String.class).isEqualTo("alice");
        reader.get().uri("/plain").exchange().expectStatus().isOk();
        reader.get()
                .uri("/total")
                .exchange()
                .expectStatus()
                .isForbidden()
                .expectBody()
                .jsonPath("reason")
                .isEqualTo("scope_missing");
        client.get().uri("/plain").exchange().expectStatus().isUnauthorized();
        client.get().uri("/pages/home").exchange().expectStatus().isOk();
    }
}
