package dev.tokengate.revocation.hooks;

import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.tokengate.issuer.HttpGet;
import dev.tokengate.settings.Settings;
import dev.tokengate.settings.SettingsException;
import dev.tokengate.settings.SettingsReader;
import org.junit.jupiter.api.Test;
import org.springframework.mock.env.MockEnvironment;

class HooksCheckupTest {
    @Test
    void keysOverPlainHttpAreRefusedAsAtStartupAndNotFetched() {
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
}
