package dev.tokengate.settings;

/**
 * The settings record of a feature. Its {@code @ConfigurationProperties} gives the prefix, and a line in
 * {@code META-INF/spring/dev.tokengate.settings.FeatureSettings.imports} makes it known. It is bound even while the
 * feature is off, so that a misspelt key fails startup.
 */
public interface FeatureSettings {
    /** For checks against other settings. Errors name their setting in full. */
    default void validate(Settings settings, SettingsReader reader) {}
}
