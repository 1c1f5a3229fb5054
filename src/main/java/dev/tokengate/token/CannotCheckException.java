package dev.tokengate.token;

import org.springframework.security.oauth2.jwt.JwtException;

/** The token may well be good, but something that the check depends on is down. */
public final class CannotCheckException extends JwtException implements Refusal.Carrier {
    private static final long serialVersionUID = 1L;

    private final transient Refusal refusal;

    CannotCheckException(Refusal refusal) {
        super(refusal.detail());
        this.refusal = refusal;
    }

    @Override
    public Refusal refusal() {
        return refusal;
    }

    @Override
    public synchronized Throwable fillInStackTrace() {
        return this;
    }
}
