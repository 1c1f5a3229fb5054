package dev.tokengate.cli.shell;

/** How a command ended. The codes are a promise to scripts. */
public enum Exit {
    FINE(0),
    REFUSED(1),
    USAGE(2),
    UNREACHABLE(3);

    private final int code;

    Exit(int code) {
        this.code = code;
    }

    public int code() {
        return code;
    }
}
