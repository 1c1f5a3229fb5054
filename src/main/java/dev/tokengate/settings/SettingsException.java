package dev.tokengate.settings;

import org.jspecify.annotations.Nullable;
import org.springframework.lang.Contract;

/** A setting that cannot be used: which one, what is wrong with it, and what to do. */
public final class SettingsException extends RuntimeException {
    private static final long serialVersionUID = 1L;

    private final String setting;
    private final String problem;
    private final String fix;
    private final @Nullable String property;

    /** The setting and the problem read as one sentence. */
    public SettingsException(String setting, String problem, String fix) {
        this(setting, problem, fix, "", setting);
    }

    private SettingsException(String setting, String problem, String fix, String origin, @Nullable String property) {
        super(setting + " " + problem + "." + (origin.isEmpty() ? "" : " It comes from " + origin + "."));
        this.setting = setting;
        this.problem = problem;
        this.fix = fix;
        this.property = property;
    }

    @Contract("false, _, _, _ -> fail")
    public static void require(boolean valid, String setting, String problem, String fix) {
        if (!valid) {
            throw new SettingsException(setting, problem, fix);
        }
    }

    public String fix() {
        return fix;
    }

    String setting() {
        return setting;
    }

    /** The name under which the refused value was given, which may be an alias. Null if no value is at fault. */
    @Nullable
    String property() {
        return property;
    }

    /**
     * Whether it is the value of a key under Spring's or Okta's prefix that is refused, so that an application may
     * leave decoding to Spring Boot. False for a misspelt key and for {@code tokengate.*}.
     */
    public boolean isAboutSpringValue() {
        return property != null && KnownKeys.isSpringsOrOktas(PropertyName.of(property, true));
    }

    SettingsException from(String origin, @Nullable String givenAs) {
        return new SettingsException(setting, problem, fix, origin, givenAs);
    }

    /** A record knows its own keys, but not the prefix that it is bound under. */
    SettingsException under(String prefix) {
        return new SettingsException(setting.isEmpty() ? prefix : prefix + "." + setting, problem, fix);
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
