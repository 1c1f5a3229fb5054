package dev.tokengate.issuer;

import static org.assertj.core.api.Assertions.assertThat;

import dev.tokengate.settings.ClientSettings.AuthMethod;
import dev.tokengate.settings.SettingsReader;
import dev.tokengate.testing.Http;
import dev.tokengate.testing.LoopbackServer;
import dev.tokengate.testing.LoopbackServer.Request;
import dev.tokengate.testing.LoopbackServer.Response;
import java.net.URI;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CopyOnWriteArrayList;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.springframework.mock.env.MockEnvironment;

class ClientCredentialsTest {
    private static final IssuerClient CLIENT = new IssuerClient(
            new SettingsReader(new MockEnvironment()).settings().http(), Optional::empty);

    private final List<String> sent = new CopyOnWriteArrayList<>();
    private volatile String accepted = "nothing";
    private volatile int refusal = 401;
    private final LoopbackServer issuer = new LoopbackServer(null, request -> {
        sent.add(styleOf(request));
        return styleOf(request).equals(accepted)
                ? Response.empty(200)
                : Response.json(refusal, Map.of("error", "invalid_client"));
    });

    @AfterEach
    void stop() {
        issuer.close();
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            plain |       | basic | 401 | 200 | basic basic
            plain |       | form  | 401 | 200 | basic form form
            a+/=  |       | form  | 401 | 200 | form form
            a+/=  |       | basic | 401 | 200 | form basic basic
            a+/=  |       | basic | 400 | 200 | form basic basic
            a+/=  |       | raw   | 401 | 200 | form basic raw raw
            a+/=  |       | basic | 503 | 503 | form form
            a+/=  | BASIC | basic | 401 | 200 | basic basic
            a+/=  | BASIC | raw   | 401 | 200 | basic raw raw
            plain | BASIC | form  | 401 | 401 | basic basic
            plain | POST  | form  | 401 | 200 | form form
            plain | POST  | basic | 401 | 401 | form form
            """)
    void twoCallsSendTheSecretInTheseWays(
            String secret, AuthMethod method, String issuerTakes, int refusesWith, int status, String ways)
            throws IssuerException {
        accepted = issuerTakes;
        refusal = refusesWith;
        ClientCredentials credentials = new ClientCredentials("app", () -> secret, method);

        assertThat(List.of(call(credentials), call(credentials))).containsOnly(status);
        assertThat(String.join(" ", sent)).isEqualTo(ways);
    }

    @Test
    void aRefusedSecretCostsOneCallEachTimeAndWorksOnceTheIssuerKnowsIt() throws IssuerException {
        ClientCredentials credentials = new ClientCredentials("app", () -> "plain", null);
        for (int i = 0; i < 5; i++) {
            assertThat(call(credentials)).isEqualTo(401);
        }
        assertThat(sent).hasSize(6);

        accepted = "form";
        assertThat(List.of(call(credentials), call(credentials), call(credentials)))
                .containsExactly(401, 200, 200);
    }

    private int call(ClientCredentials credentials) throws IssuerException {
        return credentials
                .post(CLIENT, URI.create(issuer.url()), Map.of("token", "t"), Map.of())
                .status();
    }

    private static String styleOf(Request request) {
        String header = request.header("Authorization");
        if (header == null) {
            return List.of("plain", "a+/=").contains(request.form().get("client_secret")) ? "form" : "wrong";
        }
        assertThat(request.form()).doesNotContainKey("client_secret");
        return Map.of(
                        Http.basic("app", "plain")[1], "basic",
                        Http.basic("app", "a%2B%2F%3D")[1], "basic",
                        Http.basic("app", "a+/=")[1], "raw")
                .getOrDefault(header, "wrong");
    }
}
