package dev.tokengate.testing;

import java.time.Duration;

/** Any installed program, started by a test and ended with it. */
public final class Program implements AutoCloseable {
    private final Child child;

    private Program(ProcessBuilder command) {
        child = new Child(command, "");
    }

    public static Program start(ProcessBuilder command) {
        return new Program(command);
    }

    public Program awaitReply(String url) {
        child.awaitReply(url, Duration.ofSeconds(120));
        return this;
    }

    public int awaitExit(Duration limit) {
        return child.awaitExit(limit);
    }

    /** Standard output, once the program has ended with 0. */
    public String awaitSuccess(Duration limit) {
        if (awaitExit(limit) != 0) {
            throw new AssertionError("The program failed:\n" + out() + err());
        }
        return out();
    }

    public String out() {
        return child.out();
    }

    public String err() {
        return child.err();
    }

    public long pid() {
        return child.pid();
    }

    @Override
    public void close() {
        child.kill();
    }
}
