package dev.tokengate.server;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.tokengate.testing.FakeOkta;
import dev.tokengate.testing.Http;
import dev.tokengate.testing.TestServer;
import example.ValidatingController;
import jakarta.validation.ConstraintViolationException;
import java.util.List;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

class UnusedLibrariesTest {
    @AutoClose
    private static final FakeOkta OKTA = FakeOkta.start();

    @AutoClose
    private static final TestServer SERVER =
            TestServer.trusting(OKTA, List.of(ValidatingController.class, ValidatingController.Stock.class));

    @Test
    void aForksBodyIsValidated() {
        assertThat(SERVER.http().post("/items", "{\"name\":\"pen\"}").status()).isEqualTo(200);
        Http.Reply reply = SERVER.http().post("/items", "{\"name\":\" \"}");
        assertThat(reply.status()).isEqualTo(400);
        assertThat(reply.body()).contains("Not valid: name ");
    }

    @Test
    void aForksParameterIsValidated() {
        assertThat(SERVER.http().get("/items?page=1").status()).isEqualTo(200);
        assertThat(SERVER.http().get("/items?page=0").body()).contains("Not valid: page ");
    }

    @Test
    void aForksServiceIsValidated() {
        assertThatThrownBy(() -> SERVER.bean(ValidatingController.Stock.class).reserve(0))
                .isInstanceOf(ConstraintViolationException.class);
    }

    @Test
    void aBodyIsNotReadAsYaml() {
        assertThat(SERVER.http()
                        .post("/items", "name: pen", "Content-Type", "application/yaml")
                        .status())
                .isEqualTo(415);
    }
}
