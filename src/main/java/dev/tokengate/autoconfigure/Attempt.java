package dev.tokengate.autoconfigure;

import static java.util.Objects.requireNonNull;

import dev.tokengate.token.CannotCheckException;
import dev.tokengate.token.Refusal;
import dev.tokengate.token.RefusedException;
import dev.tokengate.token.TokenDecoder;
import dev.tokengate.token.VerifiedJwt;
import java.util.function.Consumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.springframework.security.oauth2.jwt.Jwt;
import org.springframework.security.oauth2.jwt.JwtDecoder;

/**
 * One request's authentication. Spring Security hands a JwtDecoder the text alone, and its verdict to handlers that
 * the application chose, so this is where the decoder and the request meet.
 */
final class Attempt implements AutoCloseable {
    private static final ThreadLocal<@Nullable Attempt> CURRENT = new ThreadLocal<>();

    private final Consumer<Refusal> onRefusal;
    private @Nullable Function<String, VerifiedJwt> check;
    private @Nullable VerifiedJwt token;

    Attempt(Function<String, VerifiedJwt> check, Consumer<Refusal> onRefusal) {
        this.check = check;
        this.onRefusal = onRefusal;
        CURRENT.set(this);
    }

    static void refuseCurrent(Refusal refusal) {
        Attempt attempt = CURRENT.get();
        if (attempt != null && attempt.check != null) {
            attempt.onRefusal.accept(refusal);
        }
    }

    /** @param check null once the caller is known: what is decoded after that is the application's own business */
    void checkWith(@Nullable Function<String, VerifiedJwt> check) {
        this.check = check;
    }

    boolean isOver() {
        return check == null;
    }

    @Nullable
    VerifiedJwt token() {
        return token;
    }

    VerifiedJwt verify(String text) {
        try {
            token = requireNonNull(check).apply(text);
            return token;
        } catch (RefusedException | CannotCheckException e) {
            onRefusal.accept(e.refusal());
            throw e;
        }
    }

    @Override
    public void close() {
        CURRENT.remove();
    }

    /** The application's JwtDecoder. */
    record Decoder(TokenDecoder checks) implements JwtDecoder {
        @Override
        public Jwt decode(String text) {
            Attempt attempt = CURRENT.get();
            if (attempt != null
                    && attempt.token != null
                    && attempt.token.getTokenValue().equals(text)) {
                return attempt.token;
            }
            return attempt == null || attempt.isOver() ? checks.decode(text) : attempt.verify(text);
        }
    }
}
