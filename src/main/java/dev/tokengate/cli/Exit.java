package dev.tokengate.cli;

/** How a command ended. The codes are a promise to scripts. */
enum Exit {
    FINE(0),
    REFUSED(1),
    USAGE(2),
    UNREACHABLE(3);

    private final int code;

    Exit(int code) {
        this.code = code;
    }

    int code() {
        return code;
    }
}
