package dev.tokengate.token;

import static java.util.Objects.requireNonNull;

import dev.tokengate.issuer.Issuer;
import dev.tokengate.issuer.IssuerClient;
import dev.tokengate.settings.Settings;
import dev.tokengate.text.Printable;
import java.net.URL;
import java.time.Clock;
import java.time.Instant;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.springframework.security.oauth2.jwt.Jwt;

/** Runs the list in {@link Check}, to refuse or to report. Every entrance asks this one class. */
public final class TokenDecoder {
    /** Spring's Jwt must have a header, and a token that its issuer vouched for has none that was checked. */
    private static final Map<String, Object> NO_HEADER = Map.of("typ", "opaque");

    private final Examination.Setting setting;
    private final TokenCache cache;

    /** Without a cache, and without introspection. */
    public TokenDecoder(Policy policy, Clock clock) {
        this(new Examination.Setting(policy, Introspection.NONE, List.of(), clock), new TokenCache(0));
    }

    /** Without a cache, but asking the issuers wherever a server with these settings would. */
    public static TokenDecoder introspecting(
            Policy policy, Settings settings, List<Issuer> issuers, IssuerClient http, Clock clock) {
        return new TokenDecoder(
                new Examination.Setting(policy, Introspection.of(settings, issuers, http, clock), List.of(), clock),
                new TokenCache(0));
    }

    TokenDecoder(Examination.Setting setting, TokenCache cache) {
        this.setting = setting;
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
        Examination.Authentic known = cache.get(text);
        if (known != null) {
            return pass(Check.ON_EVERY_USE, Examination.of(known, setting, presentation))
                    .jwt();
        }
        Examination.Authentic fresh = pass(Check.ALL, open(text, presentation));
        cache.put(text, fresh);
        return fresh.jwt();
    }

    public boolean trusts(@Nullable String issuer) {
        return issuer != null && setting.policy().issuers().stream().anyMatch(trusted -> issuer.equals(trusted.name()));
    }

    /** A token that Spring Security holds on another's word: a test's {@code jwt()}, or a chain's own decoder. */
    public VerifiedJwt adopt(Jwt jwt, List<String> moreScopes, List<String> moreGroups) {
        Map<String, Object> plain = new LinkedHashMap<>(jwt.getClaims());
        plain.putIfAbsent("exp", setting.clock().instant().plusSeconds(60));
        plain.replaceAll((name, value) -> value instanceof Instant time
                ? time.getEpochSecond()
                : value instanceof URL url ? url.toString() : value);
        Claims claims = new Claims(FrozenJson.of(plain));
        Caller caller = new Caller(claims, setting.policy().groupsClaim()).with(moreScopes, moreGroups);
        // No decoder lets an unsigned token in, so that is a test's, with no issuer to ask.
        return new VerifiedJwt(
                jwt.getTokenValue(),
                jwt.getHeaders(),
                caller,
                "none".equals(jwt.getHeaders().get("alg")));
    }

    /** For a route that wants the issuer's word, whatever the mode. A local token has no issuer to ask. */
    public void requireActive(VerifiedJwt token) {
        if (!token.isLocal()) {
            setting.introspection()
                    .confirm(
                            token,
                            setting.clock().instant().minus(setting.policy().clockSkew()))
                    .throwIfFailed(token);
        }
    }

    /** The signed token inside an encrypted one; any other text as it is. */
    public String unwrap(String text) {
        return text;
    }

    /** Whether a trusted issuer is known to have signed this. It may still be expired, revoked or meant for others. */
    public boolean isSigned(String text) {
        try {
            pass(Check.UP_TO_SIGNATURE, Examination.of(ParsedToken.parse(text), setting, Presentation.BEARER));
            return true;
        } catch (RefusedException | CannotCheckException e) {
            return false;
        }
    }

    private static Examination.Authentic pass(List<Check> checks, Examination exam) {
        for (Check check : checks) {
            check.run(exam).throwIfFailed(exam.authentic == null ? null : exam.authentic.jwt());
        }
        return requireNonNull(exam.authentic, "no check failed, yet the token is not known to be authentic");
    }

    /** Gets at the token's claims: by parsing it, or from its issuer where only the issuer can check it. */
    private Examination open(String text, Presentation presentation) {
        ParsedToken token;
        try {
            token = ParsedToken.parse(text);
        } catch (RefusedException malformed) {
            Introspection.Vouched opaque = setting.introspection().ofOpaque(text);
            if (opaque == null) {
                throw malformed;
            }
            return examine(text, opaque, presentation);
        }
        Introspection.Vouched fromOrg = setting.introspection().ofOrgToken(token);
        return fromOrg != null ? examine(text, fromOrg, presentation) : Examination.of(token, setting, presentation);
    }

    private Examination examine(String text, Introspection.Vouched vouched, Presentation presentation) {
        if (!Objects.equals(vouched.issuer().name(), vouched.claims().text("iss"))) {
            throw new Refusal(
                            Reason.ISSUER_UNTRUSTED,
                            "The issuer does not describe this as one of its access tokens. Is it a refresh token?",
                            "The reply's iss is "
                                    + Printable.quote(vouched.claims().all().get("iss")) + ".")
                    .toException();
        }
        VerifiedJwt jwt = new VerifiedJwt(
                text, NO_HEADER, new Caller(vouched.claims(), setting.policy().groupsClaim()), false);
        return Examination.of(
                new Examination.Authentic(jwt, vouched.claims(), Terms.of(vouched.claims()), vouched.issuer(), null),
                setting,
                presentation);
    }

    public Report report(String text) {
        return report(text, Presentation.BEARER);
    }

    /** Runs every check that can run, and never uses the token cache. */
    public Report report(String text, Presentation presentation) {
        Examination exam;
        try {
            exam = open(text, presentation);
        } catch (RefusedException | CannotCheckException e) {
            Reason reason = e.refusal().reason();
            Check failed = reason == Reason.TOKEN_MALFORMED || reason == Reason.TOKEN_TOO_LARGE
                    ? Check.FORMAT
                    : Check.INTROSPECTION;
            Finding unreadable = Finding.skipped("The token cannot be read.");
            return report(null, null, check -> check == failed ? Finding.failed(e.refusal()) : unreadable);
        }
        return report(exam.parsed == null ? null : exam.parsed.header(), exam.claims.all(), check -> check.run(exam));
    }

    private static Report report(
            @Nullable Map<String, Object> header,
            @Nullable Map<String, Object> claims,
            Function<Check, Finding> findings) {
        List<Report.Line> lines = new ArrayList<>();
        Reason reason = null;
        for (Check check : Check.ALL) {
            Finding finding = findings.apply(check);
            reason = reason != null ? reason : finding.reason();
            if (check.showsAs(finding.result())) {
                lines.add(check.line(finding));
            }
        }
        return new Report(reason == null, reason, header, claims, lines);
    }
}
