package dev.tokengate.settings;

import org.jspecify.annotations.Nullable;

/** A setting that cannot be used: which one, what is wrong with it, and what to do. */
public final class SettingsException extends RuntimeException {
    private static final long serialVersionUID = 1L;

    private final String setting;
    private final String problem;
    private final String cure;

    /** The setting and the problem read as one sentence. */
    public SettingsException(String setting, String problem, String cure) {
        this(setting, problem, cure, "");
    }

    private SettingsException(String setting, String problem, String cure, String origin) {
        super(setting + " " + problem + "." + (origin.isEmpty() ? "" : " It comes from " + origin + "."));
        this.setting = setting;
        this.problem = problem;
        this.cure = cure;
    }

    public String cure() {
        return cure;
    }

    String setting() {
        return setting;
    }

    SettingsException from(String where) {
        return new SettingsException(setting, problem, cure, where);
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
