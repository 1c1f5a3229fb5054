package dev.tokengate.deploy;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.tokengate.testing.FakeOkta;
import dev.tokengate.testing.Json;
import dev.tokengate.testing.Program;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import tools.jackson.databind.JsonNode;

/** The gRPC location of the nginx sample, called with grpcurl. */
abstract class GrpcCases extends BehindGateways {
    private static final Path FILES = Samples.PROJECT.resolve("src/test/resources/grpc");

    @BeforeAll
    static void startBackend() {
        ProcessBuilder command = Tools.command(folder, "node", FILES + "/server.js");
        command.environment()
                .put("PORT", String.valueOf(gateway(Gateway.Kind.NGINX).grpcBackendPort()));
        Program server = started(Program.start(command));
        await().atMost(Tools.PATIENCE).until(() -> server.out().contains("listening"));
    }

    @Test
    void callArrivesWithItsCallerAndNoForgedHeader() {
        Stream<String> forged = Stream.of(
                        Samples.IDENTITY,
                        Samples.OVERRIDES,
                        List.of(Samples.EMAIL, "X_Auth_Subject", "X.Auth.Subject", "X-Forwarded-Host"))
                .flatMap(List::stream)
                .map(name -> name + ": forged");

        String reply = call("Get", Stream.concat(Stream.of(reader()), forged).toArray(String[]::new))
                .awaitSuccess(Tools.PATIENCE);

        JsonNode arrived = Json.read(Json.read(reply).path("headers").stringValue());
        assertThat(arrived.toString()).doesNotContain("forged");
        assertThat(arrived.path("x-auth-subject").stringValue()).isEqualTo(FakeOkta.SUBJECT);
        assertThat(arrived.path("x-auth-scopes").stringValue()).isEqualTo("orders:read");
        assertThat(arrived.path(":path").stringValue()).isEqualTo("/shop.Orders/Get");
    }

    @Test
    void refusalsArriveAsGrpcStatuses() {
        assertFails(call("Get"), "Unauthenticated", "token_missing");
        assertFails(call("Cancel", reader()), "PermissionDenied", "scope_missing");
        assertFails(
                call("Get", "Authorization: Bearer " + brokenOkta.token().sign()), "Unavailable", "issuer_unavailable");
    }

    private static void assertFails(Program call, String code, String reason) {
        assertThat(call.awaitExit(Tools.PATIENCE)).isNotZero();
        assertThat(call.err()).contains("Code: " + code, "Message: " + reason);
    }

    private static Program call(String method, String... headerLines) {
        ProcessBuilder command = Tools.command(
                folder, "grpcurl", "-plaintext", "-import-path", FILES.toString(), "-proto", "orders.proto");
        Stream.of(headerLines).forEach(line -> command.command().addAll(List.of("-H", line)));
        command.command().addAll(List.of(gateway(Gateway.Kind.NGINX).grpcHost(), "shop.Orders/" + method));
        return Program.start(command);
    }
}
