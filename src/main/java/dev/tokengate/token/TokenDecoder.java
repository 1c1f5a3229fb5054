package dev.tokengate.token;

import static java.util.Objects.requireNonNull;

import java.time.Clock;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.springframework.security.oauth2.jwt.JwtDecoder;

/** The application's {@link JwtDecoder}. It runs the list in {@link Check}, to refuse or to report. */
public final class TokenDecoder implements JwtDecoder {
    private final Policy policy;
    private final Clock clock;
    private final TokenCache cache;

    /** Without a cache. */
    public TokenDecoder(Policy policy, Clock clock) {
        this(policy, clock, new TokenCache(0));
    }

    TokenDecoder(Policy policy, Clock clock, TokenCache cache) {
        this.policy = policy;
        this.clock = clock;
        this.cache = cache;
    }

    @Override
    public VerifiedJwt decode(String text) {
        return decode(text, Presentation.BEARER);
    }

    /**
     * @throws RefusedException when the token is bad
     * @throws CannotCheckException when that cannot be known just now
     */
    public VerifiedJwt decode(String text, Presentation presentation) {
        Examination.Authentic known = cache.get(text);
        if (known != null) {
            return pass(Check.ON_EVERY_USE, new Examination(known, policy, presentation, clock.instant()))
                    .jwt();
        }
        Examination.Authentic fresh =
                pass(Check.ALL, new Examination(ParsedToken.parse(text), policy, presentation, clock.instant()));
        cache.put(text, fresh);
        return fresh.jwt();
    }

    private static Examination.Authentic pass(List<Check> checks, Examination exam) {
        for (Check check : checks) {
            check.run(exam).throwIfFailed();
        }
        return requireNonNull(exam.authentic, "no check failed, yet the signature was not verified");
    }

    public Report report(String text) {
        return report(text, Presentation.BEARER);
    }

    /** Runs every check that can run, and never uses the cache. */
    public Report report(String text, Presentation presentation) {
        ParsedToken token;
        try {
            token = ParsedToken.parse(text);
        } catch (RefusedException e) {
            Finding unreadable = Finding.skipped("The token cannot be read.");
            return report(null, check -> check == Check.FORMAT ? Finding.failed(e.refusal()) : unreadable);
        }
        Examination exam = new Examination(token, policy, presentation, clock.instant());
        return report(token, check -> check.run(exam));
    }

    private static Report report(@Nullable ParsedToken token, Function<Check, Finding> findings) {
        List<Report.Line> lines = new ArrayList<>();
        Reason reason = null;
        for (Check check : Check.ALL) {
            Finding finding = findings.apply(check);
            reason = reason != null ? reason : finding.reason();
            if (check.showsAs(finding.result())) {
                lines.add(check.line(finding));
            }
        }
        return new Report(
                reason == null,
                reason,
                token == null ? null : token.header(),
                token == null ? null : token.claims(),
                lines);
    }
}
