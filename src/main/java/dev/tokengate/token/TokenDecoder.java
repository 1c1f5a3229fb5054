package dev.tokengate.token;

import com.nimbusds.jose.jwk.RSAKey;
import dev.tokengate.token.Examination.Context;
import java.time.Clock;
import java.util.List;

/** Runs the list in {@link Check}, to refuse or to report. Every entry point asks this one class. */
public final class TokenDecoder {
    final Context context;
    final TokenCache cache;

    /** Without a cache, a denylist or introspection. */
    public TokenDecoder(Policy policy, Clock clock) {
        this(policy, Introspection.NONE, clock);
    }

    /** Without a cache or a denylist. */
    public TokenDecoder(Policy policy, Introspection introspection, Clock clock) {
        this(new Context(policy, null, introspection.unlessOff(), List.of(), clock), new TokenCache(0, clock));
    }

    TokenDecoder(Context context, TokenCache cache) {
        this.context = context;
        this.cache = cache;
    }

    public VerifiedJwt decode(String text) {
        return decode(text, Presentation.BEARER);
    }

    /**
     * @throws RefusedException when the token is bad
     * @throws CannotCheckException when that cannot be known just now
     */
    public VerifiedJwt decode(String text, Presentation presentation) {
        Examination exam = new Examination(context, text, presentation);
        if (cache.restore(exam)) {
            return exam.verify(Check.ON_EVERY_USE);
        }
        cache.countMiss();
        read(exam);
        return verifyAndCache(exam);
    }

    VerifiedJwt verifyAndCache(Examination exam) {
        VerifiedJwt token = exam.verify(Check.ALL);
        cache.put(exam);
        return token;
    }

    /** For work that outlives its request, such as an {@code @Async} method: it ends at a revocation, not at expiry. */
    public void requireNotRevoked(VerifiedJwt token) {
        Examination exam = new Examination(context, token.signedText(), Presentation.BEARER);
        exam.trust = token.trust();
        exam.summary = token.summary();
        exam.require(Check.REVOCATION);
    }

    public Report report(String text) {
        return report(text, Presentation.BEARER);
    }

    /** Runs every check that can run, and never uses the cache. */
    public Report report(String text, Presentation presentation) {
        Examination exam = new Examination(context, text, presentation);
        try {
            read(exam);
        } catch (RefusedException | CannotCheckException e) {
            return Report.ofUnreadable(e.refusal());
        }
        return Report.of(exam);
    }

    /** Gets at the claims: by parsing the token, or from its issuer where only the issuer can check it. */
    void read(Examination exam) {
        List<RSAKey> decryptionKeys = context.policy().decryptionKeys();
        if (!decryptionKeys.isEmpty()) {
            exam.decrypted = Decryption.decrypt(exam.text, decryptionKeys);
        }
        Introspection introspection = context.introspection();
        UnverifiedToken token;
        try {
            token = UnverifiedToken.parse(exam.signedText());
        } catch (RefusedException malformed) {
            if (exam.decrypted != null) {
                throw Reason.TOKEN_MALFORMED.exception("The encrypted token does not hold a signed JWT.");
            }
            if (introspection == null || !introspection.readOpaqueToken(exam)) {
                throw malformed;
            }
            return;
        }
        if (introspection == null || !introspection.readOrgToken(exam, token)) {
            exam.parsed = token;
            exam.header = token.header();
            exam.claims = new Claims(token.claims());
            exam.issuer = context.policy().issuerFor(exam.claims, token.algorithm());
        }
    }
}
