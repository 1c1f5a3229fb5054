package dev.tokengate.token;

import dev.tokengate.issuer.KeyStatus;
import org.jspecify.annotations.Nullable;

/** {@link TokenDecoder} for a thread that must not wait, as on an event loop. The checks are the same. */
public final class NonBlockingDecoder {
    private final TokenDecoder decoder;
    private final Examination.Context context;
    private final TokenCache cache;

    public NonBlockingDecoder(TokenDecoder decoder) {
        this.decoder = decoder;
        this.context = decoder.context;
        this.cache = decoder.cache;
    }

    /**
     * It still calls the validator beans, which might.
     *
     * @return null where the issuer may have to be asked, for a key or about the token; then call {@link TokenDecoder#decode}
     */
    public @Nullable VerifiedJwt decodeNow(String text, Presentation presentation) {
        Introspection introspection = context.introspection();
        if (introspection != null && introspection.isAlwaysOn()) {
            return null;
        }
        Examination exam = new Examination(context, text, presentation);
        if (cache.restore(exam)) {
            return exam.verify(Check.ON_EVERY_USE);
        }
        if (introspection != null || mayFetchKey(exam)) {
            return null;
        }
        cache.countMiss();
        return decoder.verifyAndCache(exam);
    }

    public boolean hasValidators() {
        return !context.validators().isEmpty();
    }

    private boolean mayFetchKey(Examination exam) {
        try {
            decoder.read(exam);
        } catch (RefusedException unreadable) {
            cache.countMiss();
            throw unreadable;
        }
        KeyStatus keys = exam.issuer == null ? null : exam.issuer.keys().status();
        Object kid = exam.header.get("kid");
        return keys != null && !(keys.usable() && (kid == null || keys.keyIds().contains(kid)));
    }
}
