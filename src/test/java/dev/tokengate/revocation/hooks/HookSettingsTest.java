package dev.tokengate.revocation.hooks;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.tokengate.issuer.HttpGet;
import dev.tokengate.settings.Settings;
import dev.tokengate.settings.SettingsException;
import dev.tokengate.settings.SettingsReader;
import dev.tokengate.testing.TestServer;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.springframework.mock.env.MockEnvironment;

class HookSettingsTest {
    @Test
    void doctorRefusesKeysOverPlainHttpAsStartupDoes() {
        SettingsReader reader = new SettingsReader(new MockEnvironment()
                .withProperty("okta.oauth2.issuer", "https://org.example/oauth2/default")
                .withProperty("tokengate.revocation.store", "embedded")
                .withProperty("tokengate.hooks.logout.client-id", "app")
                .withProperty("tokengate.hooks.logout.jwk-set-uri", "http://org.example/keys"));
        Settings settings = reader.settings();
        HttpGet noNetwork = url -> {
            throw new AssertionError("Asked for " + url);
        };

        assertThatThrownBy(() -> HooksCheckup.run(settings, reader.trust(settings), noNetwork))
                .isInstanceOf(SettingsException.class)
                .hasMessageContaining("logout.jwk-set-uri");
    }

    @ParameterizedTest
    @CsvSource({
        "okta.secret=sécret, printable ASCII",
        "okta.extra-events=user.session.end, Set the secret",
        "okta.secret=x okta.extra-events=user.signout, user.session.end",
        "logout.issuer-uri=https://127.0.0.1:1, client id",
        "okta.secret=x okta.groups=Admins, group.user_membership.remove",
        "okta.secret=x okta.apps[0].id=0oa1, Give it a value",
        "logout.client-id=x, Give your Okta org"
    })
    void aHookThatCannotWorkFailsStartup(String settings, String fix) {
        String[] arguments =
                ("--spring.profiles.active=local " + settings.replaceAll("(^| )", "$1--tokengate.hooks.")).split(" ");
        assertThatThrownBy(() -> TestServer.start(arguments).close())
                .satisfies(failure ->
                        assertThat(SettingsException.within(failure).fix()).contains(fix));
    }
}
