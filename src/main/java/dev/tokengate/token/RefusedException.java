package dev.tokengate.token;

import org.springframework.security.oauth2.jwt.BadJwtException;

/** The token or the request is bad, and sending it again will not help. */
public final class RefusedException extends BadJwtException implements Refusal.Carrier {
    private static final long serialVersionUID = 1L;

    private final transient Refusal refusal;

    RefusedException(Refusal refusal) {
        super(refusal.detail());
        this.refusal = refusal;
    }

    @Override
    public Refusal refusal() {
        return refusal;
    }

    /** Anyone can cause these at will, and a stack trace would be most of their cost. */
    @Override
    public synchronized Throwable fillInStackTrace() {
        return this;
    }
}
