package dev.tokengate;

import static org.assertj.core.api.Assertions.assertThat;

import dev.tokengate.lint.ClosedHandlers;
import dev.tokengate.server.UndeclaredHandlers;
import dev.tokengate.testing.TestServer;
import org.junit.jupiter.api.Test;

/** Fails when a controller of this project, yours included, forgets to say who may call it. */
class DeclarationsTest {
    @Test
    void everyHandlerDeclaresWhoMayCallIt() {
        try (TestServer server = TestServer.start("--spring.profiles.active=local")) {
            assertThat(server.bean(ClosedHandlers.class).warnings())
                    .as("handlers whose annotations cannot be enforced")
                    .isEmpty();
            assertThat(server.bean(UndeclaredHandlers.class).warnings())
                    .as("handlers without @Requires, @PreAuthorize or @Public")
                    .isEmpty();
        }
    }
}
