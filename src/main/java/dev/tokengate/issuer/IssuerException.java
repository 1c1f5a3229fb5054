package dev.tokengate.issuer;

import dev.tokengate.text.Printable;

/** An issuer could not be reached, or did not answer as an issuer does. The message is safe to log. */
public final class IssuerException extends Exception {
    private static final long serialVersionUID = 1L;

    /** Whether the call used up all its time, as the next one is likely to. */
    final boolean timedOut;

    public IssuerException(String message) {
        this(message, false);
    }

    IssuerException(String message, boolean timedOut) {
        // In an outage every request makes one, and the message says it all.
        super(Printable.escape(message), null, false, false);
        this.timedOut = timedOut;
    }
}
