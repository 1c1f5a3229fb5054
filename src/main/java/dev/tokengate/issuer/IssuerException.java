package dev.tokengate.issuer;

import dev.tokengate.text.Printable;

/** An issuer could not be reached, or did not answer as an issuer does. The message is safe to log. */
public final class IssuerException extends Exception {
    private static final long serialVersionUID = 1L;

    enum Kind {
        /** The call used up all its time, as the next one is likely to. */
        TIMEOUT,
        /** There is no such issuer at the address, unless it was a proxy in front of the issuer that answered. */
        NOT_FOUND,
        /** The same as a JSON error, which is how an issuer itself says it. */
        NOT_FOUND_BY_ISSUER,
        OTHER
    }

    private final Kind kind;

    public IssuerException(String message) {
        this(message, Kind.OTHER);
    }

    IssuerException(String message, Kind kind) {
        // In an outage every request makes one, and the message says it all.
        super(Printable.escape(message), null, false, false);
        this.kind = kind;
    }

    Kind kind() {
        return kind;
    }

    public boolean isNotFound() {
        return kind == Kind.NOT_FOUND || kind == Kind.NOT_FOUND_BY_ISSUER;
    }
}
