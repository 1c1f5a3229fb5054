package dev.tokengate.server;

import dev.tokengate.settings.StrictYaml;

/** Puts {@link StrictYaml} before Spring's own loader, in the server alone. */
final class YamlLoader extends StrictYaml {
    /** Spring gives a loader no context, and another application's files are not ours to check. */
    static final ThreadLocal<Boolean> IN_USE = ThreadLocal.withInitial(() -> false);

    @Override
    public String[] getFileExtensions() {
        return IN_USE.get() ? super.getFileExtensions() : new String[0];
    }
}
