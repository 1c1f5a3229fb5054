package dev.tokengate.cli.shell;

import dev.tokengate.token.Reason;
import org.jspecify.annotations.Nullable;

/** How a command ended. The codes are a promise to scripts. */
public enum Exit {
    SUCCESS(0),
    REFUSED(1),
    USAGE(2),
    UNREACHABLE(3);

    private final int code;

    Exit(int code) {
        this.code = code;
    }

    /** @param reason null for a valid token */
    public static Exit of(@Nullable Reason reason) {
        return reason == null ? SUCCESS : reason.isOutage() ? UNREACHABLE : REFUSED;
    }

    public int code() {
        return code;
    }
}
