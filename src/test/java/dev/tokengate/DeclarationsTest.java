package dev.tokengate;

import static org.assertj.core.api.Assertions.assertThat;

import dev.tokengate.access.Endpoints;
import dev.tokengate.testing.TestServer;
import org.junit.jupiter.api.Test;

/** Fails when a controller of this project, yours included, forgets to say who may call it. */
class DeclarationsTest {
    @Test
    void everyHandlerDeclaresWhoMayCallIt() {
        try (TestServer server = TestServer.start("--spring.profiles.active=local")) {
            assertThat(server.bean(Endpoints.class).undeclared())
                    .as("handlers without @Requires, @PreAuthorize or @Public")
                    .isEmpty();
        }
    }
}
