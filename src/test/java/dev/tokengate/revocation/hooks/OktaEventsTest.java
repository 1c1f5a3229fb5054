package dev.tokengate.revocation.hooks;

import static org.assertj.core.api.Assertions.assertThat;

import dev.tokengate.testing.Json;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;

@ExtendWith(OutputCaptureExtension.class)
class OktaEventsTest {

    private final String user = "00u1";
    private final String admin = "00u2";

    @ParameterizedTest
    @CsvSource({
        "user.session.end,SUCCESS",
        "user.session.end,SCHEDULED",
        "user.session.end,DEFERRED",
        "user.account.lock,FAILURE",
        "application.user_membership.remove,SUCCESS",
        "group.user_membership.remove,SUCCESS",
        "app.oauth2.as.consent.revoke,SUCCESS",
        "app.oauth2.as.consent.revoke.implicit.user,SUCCESS",
        "policy.auth_reevaluate.fail,FAILURE",
        "user.account.report_suspicious_activity_by_enduser,SUCCESS"
    })
    void anOptInCutsOffItsUserAndIsWarnedOfWhileOff(String type, String result, CapturedOutput log) {
        Map<String, Object> event = event(type, "outcome", Map.of("result", result));

        assertThat(cutOffs(event, List.of())).isEmpty();
        assertThat(log.getAll().lines()).anyMatch(line -> line.contains(type) && line.contains("cut nobody off"));
        assertThat(cutOffs(event, List.of(type)))
                .containsExactly("subject " + user, "subject " + user + "@example.com");
    }

    @Test
    void optInsWithAShapeOfTheirOwn() {
        String risk = "user.risk.detect";
        for (String level : List.of("{previousLevel=HIGH, level=MEDIUM}", "{previousLevel=LOW, level=HIGH}")) {
            Map<String, Object> event = event(risk, "debugContext", Map.of("debugData", Map.of("risk", level)));
            assertThat(cutOffs(event, List.of(risk))).hasSize(level.endsWith("HIGH}") ? 2 : 0);
        }
        String breach = "security.breached_credential.detected";
        assertThat(cutOffs(event(breach, "target", List.of(Map.of("type", "Credential"))), List.of(breach)))
                .contains("subject " + admin);

        String consent = "app.oauth2.as.consent.revoke.implicit.client";
        assertThat(cutOffs(event(consent, "target", null), List.of(consent))).isEmpty();

        String left = "group.user_membership.remove";
        Map<String, Object> leaving = event(
                left,
                "target",
                List.of(HooksTest.person(user), Map.of("type", "UserGroup", "id", "00g1", "displayName", "Admins")));
        assertThat(cutOffs(leaving, List.of(left), "Staff")).isEmpty();
        assertThat(cutOffs(leaving, List.of(left), "Staff", "Admins")).hasSize(2);
        assertThat(cutOffs(leaving, List.of(left), "00g1")).hasSize(2);

        String agent = "workload_principal.ai_agent.deactivate";
        Map<String, Object> ended = event(
                agent, "target", List.of(Map.of("id", "x", "detailEntry", Map.of("workload_principal_id", "wlp1"))));
        assertThat(cutOffs(ended, List.of(agent)))
                .containsExactly(
                        "client wlp1", "subject wlp1", "client https://agent.example", "subject https://agent.example");
    }

    private static List<String> cutOffs(Map<String, Object> event, List<String> optIns, String... groups) {
        HookSettings.Okta settings = new HookSettings.Okta(
                "secret", optIns, List.of(new HookSettings.App("wlp1", "https://agent.example")), List.of(groups));
        return new OktaEvents(settings, Duration.ZERO)
                .cutOffs(List.of(Json.read(Json.write(event))), Instant.now()).stream()
                        .map(entry ->
                                entry.key().kind().code() + " " + entry.key().value())
                        .toList();
    }

    private Map<String, Object> event(String type, Object... changes) {
        return HooksTest.eventBy(admin, user, type, changes);
    }
}
