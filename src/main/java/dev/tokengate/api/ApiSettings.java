package dev.tokengate.api;

import dev.tokengate.settings.FeatureSettings;
import org.springframework.boot.context.properties.ConfigurationProperties;

/** Whether the routes under {@code /api} are served. */
@ConfigurationProperties("tokengate.api")
record ApiSettings(boolean enabled) implements FeatureSettings {}
