package dev.tokengate.autoconfigure;

import dev.tokengate.settings.SettingsException;
import org.springframework.boot.SpringBootVersion;
import org.springframework.context.ApplicationContextInitializer;
import org.springframework.context.ConfigurableApplicationContext;

/** On Spring Boot 3, this says so before a missing class does. */
final class BootVersionCheck implements ApplicationContextInitializer<ConfigurableApplicationContext> {
    @Override
    public void initialize(ConfigurableApplicationContext context) {
        requireBoot4(String.valueOf(SpringBootVersion.getVersion()));
    }

    static void requireBoot4(String version) {
        if (version.matches("[123]\\..*")) {
            throw new SettingsException(
                    "Tokengate", "needs Spring Boot 4, and this application has " + version, "Upgrade Spring Boot.");
        }
    }
}
