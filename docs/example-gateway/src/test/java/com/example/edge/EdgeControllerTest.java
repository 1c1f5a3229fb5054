package com.example.edge;

import static org.springframework.security.test.web.reactive.server.SecurityMockServerConfigurers.mockJwt;

import org.junit.jupiter.api.Test;
import org.springframework.beans.factory.annotation.Autowired;
import org.springframework.boot.webflux.test.autoconfigure.WebFluxTest;
import org.springframework.test.web.reactive.server.WebTestClient;

@WebFluxTest(properties = "ISSUER_URI=http://127.0.0.1:1/oauth2/default")
class EdgeControllerTest {
    @Autowired
    WebTestClient client;

    @Test
    void whoamiNeedsItsScope() {
        whoami("orders:read").expectBody(String.class).isEqualTo("alice");
        whoami("profile").expectStatus().isForbidden();
    }

    private WebTestClient.ResponseSpec whoami(String scope) {
        return client.mutateWith(mockJwt().jwt(jwt -> jwt.subject("alice").claim("scope", scope)))
                .get()
                .uri("/whoami")
                .exchange();
    }
}
