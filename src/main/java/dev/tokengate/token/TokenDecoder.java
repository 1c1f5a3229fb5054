package dev.tokengate.token;

import static java.util.Objects.requireNonNull;

import com.nimbusds.jose.jwk.RSAKey;
import com.nimbusds.jwt.JWTClaimsSet;
import com.nimbusds.jwt.JWTParser;
import dev.tokengate.issuer.Issuer;
import dev.tokengate.issuer.IssuerClient;
import dev.tokengate.settings.Settings;
import java.net.URL;
import java.text.ParseException;
import java.time.Clock;
import java.time.Instant;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.security.oauth2.jwt.Jwt;

/** Runs the list in {@link Check}, to refuse or to report. Every entrance asks this one class. */
public final class TokenDecoder {
    /** Spring's Jwt must have a header, and a token that its issuer vouched for has none that was checked. */
    private static final Map<String, Object> NO_HEADER = Map.of("typ", "opaque");

    private final Examination.Setting setting;
    private final TokenCache cache;
    private final List<RSAKey> decryptionKeys;

    /** Without a cache, and without introspection. */
    public TokenDecoder(Policy policy, Clock clock) {
        this(new Examination.Setting(policy, Introspection.NONE, List.of(), clock), new TokenCache(0, clock));
    }

    /** Without a cache, but asking the issuers wherever a server with these settings would. */
    public static TokenDecoder introspecting(
            Policy policy, Settings settings, List<Issuer> issuers, IssuerClient http, Clock clock) {
        return new TokenDecoder(
                new Examination.Setting(policy, Introspection.of(settings, issuers, http, clock), List.of(), clock),
                new TokenCache(0, clock));
    }

    TokenDecoder(Examination.Setting setting, TokenCache cache) {
        this.setting = setting;
        this.cache = cache;
        this.decryptionKeys = setting.policy().issuers().stream()
                .flatMap(issuer -> issuer.decryptionKeys().stream())
                .distinct()
                .toList();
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
        cache.put(fresh);
        return fresh.jwt();
    }

    /** By its own word. Read as leniently as another decoder might, so that no spelling of a token escapes. */
    public boolean namesTrustedIssuer(String text) {
        try {
            JWTClaimsSet claims = JWTParser.parse(unwrap(text)).getJWTClaimsSet();
            return claims != null
                    && claims.getIssuer() != null
                    && setting.policy().issuers().stream()
                            .anyMatch(trusted -> claims.getIssuer().equals(trusted.name()));
        } catch (ParseException | RefusedException notOurs) {
            return false;
        }
    }

    /** A token that Spring Security holds on another's word: a test's {@code jwt()}, or a chain's own decoder. */
    public VerifiedJwt adopt(Jwt jwt, List<String> moreScopes, List<String> moreGroups) {
        Map<String, Object> plain = new LinkedHashMap<>(jwt.getClaims());
        plain.putIfAbsent("exp", setting.clock().instant().plusSeconds(60));
        plain.replaceAll((name, value) -> value instanceof Instant time
                ? time.getEpochSecond()
                : value instanceof URL url ? url.toString() : value);
        Claims claims = new Claims(FrozenJson.of(plain));
        Mapping mapping = mappingOf(claims);
        Facts facts = Facts.of(
                claims,
                mapping,
                Stream.concat(mapping.scopes(claims).stream(), moreScopes.stream())
                        .distinct()
                        .toList(),
                Stream.concat(mapping.groups(claims).stream(), moreGroups.stream())
                        .distinct()
                        .toList());
        // No decoder lets an unsigned token in, so that is a test's, with no issuer to ask.
        return new VerifiedJwt(
                jwt.getTokenValue(),
                jwt.getTokenValue(),
                jwt.getHeaders(),
                claims,
                facts,
                "none".equals(jwt.getHeaders().get("alg"))
                        ? VerifiedJwt.Source.LOCAL_SECRET
                        : VerifiedJwt.Source.SIGNATURE);
    }

    /** Claims that name no issuer are read as the main one's. */
    private Mapping mappingOf(Claims claims) {
        String name = claims.text("iss");
        return setting.policy()
                .mappingOf(setting.policy().issuers().stream()
                        .filter(issuer -> name == null || name.equals(issuer.name()))
                        .findFirst()
                        .orElse(null));
    }

    /** For a route that wants the issuer's word, whatever the mode. A local token has no issuer to ask. */
    public void requireActive(VerifiedJwt token) {
        if (!token.isLocal()) {
            setting.introspection().confirm(token).throwIfFailed(token);
        }
    }

    /** The signed token inside an encrypted one; any other text as it is. */
    public String unwrap(String text) {
        return Decryption.unwrap(text, decryptionKeys);
    }

    /** Whether a trusted issuer is known to have signed this. It may still be expired, revoked or meant for others. */
    public boolean isSigned(String text) {
        try {
            pass(
                    Check.UP_TO_SIGNATURE,
                    Examination.of(text, UnverifiedToken.parse(text), setting, Presentation.BEARER));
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
        String inner = unwrap(text);
        UnverifiedToken token;
        try {
            token = UnverifiedToken.parse(inner);
        } catch (RefusedException malformed) {
            if (!inner.equals(text)) {
                throw new Refusal(Reason.TOKEN_MALFORMED, "The encrypted token does not hold a signed JWT.")
                        .toException();
            }
            Introspection.Vouched opaque = setting.introspection().ofOpaque(text);
            if (opaque == null) {
                throw malformed;
            }
            return examine(text, text, opaque, presentation);
        }
        Introspection.Vouched fromOrg = setting.introspection().ofOrgToken(token);
        return fromOrg != null
                ? examine(text, inner, fromOrg, presentation)
                : Examination.of(text, token, setting, presentation);
    }

    private Examination examine(String text, String inner, Introspection.Vouched vouched, Presentation presentation) {
        Facts facts = Facts.of(vouched.claims(), setting.policy().mappingOf(vouched.issuer()));
        VerifiedJwt jwt =
                new VerifiedJwt(text, inner, NO_HEADER, vouched.claims(), facts, VerifiedJwt.Source.INTROSPECTION);
        return Examination.of(new Examination.Authentic(jwt, vouched.issuer(), null), setting, presentation);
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
            Check failed = switch (reason) {
                case TOKEN_MALFORMED, TOKEN_TOO_LARGE, ALGORITHM_NOT_ALLOWED, KEY_UNKNOWN -> Check.FORMAT;
                default -> Check.INTROSPECTION;
            };
            Finding unreadable = Finding.skipped("The token cannot be read.");
            return report(null, null, null, check -> check == failed ? Finding.failed(e.refusal()) : unreadable);
        }
        return report(
                exam.parsed == null ? null : exam.parsed.header(),
                exam.claims.all(),
                Report.Mapped.of(exam.claims, exam.mapping()),
                check -> check.run(exam));
    }

    private static Report report(
            @Nullable Map<String, Object> header,
            @Nullable Map<String, Object> claims,
            Report.@Nullable Mapped mapping,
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
        return new Report(reason == null, reason, header, claims, mapping, lines);
    }
}
