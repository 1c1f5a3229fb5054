package dev.tokengate.revocation;

/**
 * The result of one check that {@code doctor} runs on a store or a hook.
 *
 * @param fix empty where there is nothing to do
 */
public record Finding(Outcome outcome, String detail, String fix) {
    public enum Outcome {
        PASSED,
        /** The server runs, but could lose entries. */
        WARNING,
        /** The server would not start, or not become ready. */
        FAILED,
        /** As {@link #FAILED}, but the settings may be right. */
        UNREACHABLE
    }

    public static Finding passed(String detail) {
        return new Finding(Outcome.PASSED, detail, "");
    }
}
