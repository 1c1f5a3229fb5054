package dev.tokengate.settings;

import org.springframework.boot.context.event.ApplicationPreparedEvent;
import org.springframework.context.ApplicationListener;
import org.springframework.context.ConfigurableApplicationContext;

/** Reads the settings before any bean exists, so that a bad one stops the start with nothing else in the way. */
final class SettingsRegistrar implements ApplicationListener<ApplicationPreparedEvent> {

    @Override
    public void onApplicationEvent(ApplicationPreparedEvent event) {
        ConfigurableApplicationContext context = event.getApplicationContext();
        SettingsReader reader = new SettingsReader(context.getEnvironment());
        Settings settings = reader.settings();
        TrustSettings trust = reader.trust(settings);
        Placeholders.requireResolved(context.getEnvironment());
        if (trust.issuers().isEmpty() && !trust.local()) {
            throw TrustSettings.noIssuer();
        }
        context.getBeanFactory().registerSingleton(Settings.BEAN, settings);
        context.getBeanFactory().registerSingleton("trustSettings", trust);
    }
}
