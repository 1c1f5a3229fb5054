package dev.tokengate.browser;

import static org.assertj.core.api.Assertions.assertThat;

import dev.tokengate.testing.FakeOkta;
import dev.tokengate.testing.TestServer;
import example.ReportsController;
import java.util.List;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

@Tag("real")
class SwaggerUiIT {
    private static final String STATUS = ".live-responses-table tbody .response-col_status";

    @Test
    void authorizeButtonPutsTheTokenOnRequests() {
        try (FakeOkta okta = FakeOkta.start();
                TestServer server = TestServer.trusting(
                                okta, List.of(ReportsController.class), "--spring.profiles.active=local")
                        .awaitReady();
                Chromium browser = new Chromium()) {
            browser.screen(1160, "light");
            browser.open(server.url() + "/swagger-ui.html");
            browser.click(".opblock-summary-path[data-path='/api/me']");
            browser.click(".try-out__btn");
            browser.click(".execute");
            browser.eventually(() -> assertThat(browser.text(STATUS)).startsWith("401"));

            browser.click(".scheme-container .authorize");
            browser.click(".modal-ux input");
            browser.insert(okta.token().sign());
            browser.click(".modal-ux .authorize");
            browser.click(".modal-ux .btn-done");
            browser.click(".execute");

            browser.eventually(() -> assertThat(browser.text(STATUS)).isEqualTo("200"));
            assertThat(browser.text(".live-responses-table")).contains(FakeOkta.SUBJECT);
            browser.click(".opblock-summary-path[data-path='/reports']");
            browser.eventually(() ->
                    assertThat(browser.text("body")).contains("Needs the scope reports:read and reports:export."));
            assertThat(browser.requestedUrls()).isNotEmpty().allMatch(url -> url.startsWith(server.url() + "/"));
            assertThat(browser.run("return localStorage.length + sessionStorage.length"))
                    .isEqualTo(0L);
        }
    }
}
