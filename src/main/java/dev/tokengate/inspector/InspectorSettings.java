package dev.tokengate.inspector;

import dev.tokengate.settings.FeatureSettings;
import org.springframework.boot.context.properties.ConfigurationProperties;

/** Whether the inspector is served. */
@ConfigurationProperties("tokengate.inspector")
record InspectorSettings(boolean enabled) implements FeatureSettings {}
