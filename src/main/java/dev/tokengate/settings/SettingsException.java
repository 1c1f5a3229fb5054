package dev.tokengate.settings;

import org.jspecify.annotations.Nullable;

/** A setting that cannot be used: which one, what is wrong with it, and what to do. */
public final class SettingsException extends RuntimeException {
    private static final long serialVersionUID = 1L;

    private final String setting;
    private final String problem;
    private final String cure;

    /** The name under which the refused value was given. Null where the name itself is wrong. */
    private final @Nullable String property;

    /** The setting and the problem read as one sentence. */
    public SettingsException(String setting, String problem, String cure) {
        this(setting, problem, cure, "", setting);
    }

    private SettingsException(String setting, String problem, String cure, String origin, @Nullable String property) {
        super(setting + " " + problem + "." + (origin.isEmpty() ? "" : " It comes from " + origin + "."));
        this.setting = setting;
        this.problem = problem;
        this.cure = cure;
        this.property = property;
    }

    public String cure() {
        return cure;
    }

    String setting() {
        return setting;
    }

    /**
     * Whether it is the value of a key under Spring's or Okta's prefix that is refused, so that an application may
     * leave decoding to Spring Boot. False for a misspelt key and for {@code tokengate.*}.
     */
    public boolean isAboutSpringValue() {
        return property != null && KnownKeys.isSpringsOrOktas(Key.of(property, true));
    }

    boolean isAboutValueOf(String name) {
        return name.equals(property);
    }

    SettingsException from(String where, @Nullable String valueOf) {
        return new SettingsException(setting, problem, cure, where, valueOf);
    }

    /** A section's record knows its own keys, but not where it is mounted. */
    SettingsException under(String section) {
        return new SettingsException(setting.isEmpty() ? section : section + "." + setting, problem, cure);
    }

    public static @Nullable SettingsException within(Throwable failure) {
        for (Throwable cause = failure; cause != null; cause = cause.getCause()) {
            if (cause instanceof SettingsException found) {
                return found;
            }
        }
        return null;
    }
}
