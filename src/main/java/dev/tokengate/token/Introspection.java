package dev.tokengate.token;

import static java.util.Objects.requireNonNull;

import dev.tokengate.issuer.Issuer;
import dev.tokengate.issuer.IssuerException;
import dev.tokengate.settings.IntrospectionSettings;
import dev.tokengate.settings.IntrospectionSettings.Mode;
import dev.tokengate.settings.Settings;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import org.springframework.security.oauth2.jwt.JwtException;

/**
 * Which tokens are introspected (RFC 7662), and what the response comes to. The checks then apply to its claims.
 *
 * @param sources the issuers that can be asked, the main one first
 */
public record Introspection(
        IntrospectionSettings settings, List<Issuer> sources, Duration clockSkew, InstantSource clock) {
    /** Spring's Jwt must have a header, and an introspected token has none that was checked. */
    private static final Map<String, Object> NO_HEADER = Map.of("typ", "opaque");

    public static final Introspection NONE = new Introspection(
            new IntrospectionSettings(Mode.OFF, Duration.ofSeconds(1), 1, false),
            List.of(),
            Duration.ZERO,
            InstantSource.fixed(Instant.EPOCH));

    static final Refusal REFRESH_TOKEN =
            new Refusal(Reason.TYPE_NOT_ALLOWED, "This is a refresh token. Send the access token instead.");

    public static Introspection of(Settings settings, List<Issuer> issuers, Clock clock) {
        List<Issuer> sources =
                issuers.stream().filter(issuer -> issuer.introspector() != null).toList();
        return new Introspection(settings.introspection(), sources, settings.clockSkew(), clock);
    }

    @Nullable
    Introspection unlessOff() {
        return settings.mode() == Mode.OFF ? null : this;
    }

    boolean isAlwaysOn() {
        return settings.mode() == Mode.ALWAYS;
    }

    /** Only the main issuer is asked: showing a token to each in turn would hand it to those who did not issue it. */
    boolean readOpaqueToken(Examination exam) {
        String text = exam.text;
        // An encrypted token is for us to open. Okta's endpoint cannot, so its answer would mean nothing.
        if (sources.isEmpty() || !TextMistakes.couldBeOpaqueToken(text) || Decryption.isEncrypted(text)) {
            return false;
        }
        Issuer main = sources.get(0);
        Map<String, Object> claims = new LinkedHashMap<>(activeReply(main, text, false));
        if (settings.acceptBareReplies()) {
            claims.putIfAbsent("iss", main.name());
            claims.putIfAbsent(
                    main.settings().claims().audience(), main.settings().audiences());
            claims.putIfAbsent("exp", clock.instant().plus(settings.cacheFor()).getEpochSecond());
        }
        accept(exam, main, claims, null);
        return true;
    }

    /** The one kind of JWT whose claims come from the response. Every other is verified here first, and keeps its signed claims. */
    boolean readOrgToken(Examination exam, UnverifiedToken token) {
        Claims stated = new Claims(token.claims());
        Issuer source = isAlwaysOn() ? sourceOf(stated.text("iss")) : null;
        if (source == null || !isOktaOrg(source) || !TrustedIssuer.of(source).isOrgToken(stated)) {
            return false;
        }
        Map<String, Object> claims = new LinkedHashMap<>(activeReply(source, exam.signedText(), false));
        accept(exam, source, claims, stated.all().get("cnf"));
        return true;
    }

    /** Waits for discovery where only that can tell. */
    private static boolean isOktaOrg(Issuer source) {
        try {
            if (!source.isOktaOrg() && source.settings().looksLikeOktaOrg()) {
                source.keys().find(null);
            }
        } catch (IssuerException e) {
            if (!source.isOktaOrg()) {
                throw unavailable(e);
            }
        }
        return source.isOktaOrg();
    }

    /** For a route that demands introspection, whatever the mode. Local and assumed tokens have no issuer to ask. */
    public void requireActive(VerifiedJwt token) {
        if (token.trust() == Trust.ISSUER_KEY || token.trust() == Trust.OTHER_DECODER) {
            Finding finding = confirm(token.caller().issuer(), token.signedText());
            if (finding.reason() != null) {
                throw new Refusal(finding.reason(), finding.detail(), finding.hint())
                        .about(token)
                        .toException();
            }
        }
    }

    /** For a token whose own claims have passed. The response may leave a claim out, but not contradict one. */
    Finding confirm(@Nullable String issuer, String text) {
        Issuer source = sourceOf(issuer);
        if (source == null) {
            return Finding.failed(
                    Reason.ISSUER_UNAVAILABLE,
                    "The token's issuer must be asked about it, and cannot be.",
                    "Introspection needs tokengate.client.id, which is sent only to the main issuer's host or to an introspection-uri.");
        }
        try {
            Claims reply = new Claims(activeReply(source, text, true));
            if (reply.has("iss") && !Objects.equals(issuer, reply.text("iss"))) {
                return Finding.failed(
                        Reason.ISSUER_UNTRUSTED, "The issuer's reply does not name it as the token's issuer.");
            }
            Instant expiry = reply.time("exp");
            if (expiry != null && !clock.instant().isBefore(expiry.plus(clockSkew))) {
                return Finding.failed(Reason.TOKEN_EXPIRED, "The issuer's reply says that the token has expired.");
            }
            String audience = source.settings().claims().audience();
            if (reply.at(audience) != null
                    && Collections.disjoint(
                            reply.strings(audience), source.settings().audiences())) {
                return Finding.failed(Reason.AUDIENCE_MISMATCH, "The issuer's reply does not name this audience.");
            }
            return Finding.passed("The issuer says that the token is active.");
        } catch (RefusedException | CannotCheckException e) {
            return Finding.failed(e.refusal());
        }
    }

    private @Nullable Issuer sourceOf(@Nullable String issuer) {
        return sources.stream()
                .filter(source -> source.name().equals(issuer))
                .findFirst()
                .orElse(null);
    }

    /** @param statedBinding the token's own unverified {@code cnf}, which can only make things stricter */
    private static void accept(
            Examination exam, Issuer source, Map<String, Object> claims, @Nullable Object statedBinding) {
        if (!source.name().equals(claims.get("iss"))) {
            String fix = claims.containsKey("iss")
                    ? ""
                    : " If it never names itself, see tokengate.introspection.accept-bare-replies.";
            throw Reason.ISSUER_UNTRUSTED.exception(
                    "The issuer does not describe this as one of its access tokens. Is it a refresh token?",
                    "The reply's iss is " + Hints.shown(claims.get("iss")) + "." + fix);
        }
        claims.remove("active");
        if (statedBinding != null) {
            claims.putIfAbsent("cnf", statedBinding);
        } else if ("DPoP".equalsIgnoreCase(String.valueOf(claims.get("token_type")))) {
            claims.putIfAbsent("cnf", Map.of());
        }
        try {
            exam.claims = new Claims(TokenJson.freeze(claims));
            exam.header = NO_HEADER;
            exam.issuer = TrustedIssuer.of(source);
            exam.trust = Trust.INTROSPECTION;
        } catch (TokenJson.TooDeep e) {
            throw Reason.CLAIM_INVALID.exception("The token's claims nest deeper than 64 levels.");
        }
    }

    private static Map<String, Object> activeReply(Issuer source, String text, boolean signatureValid) {
        Map<String, Object> reply;
        try {
            reply = requireNonNull(source.introspector()).ask(text, signatureValid);
        } catch (IssuerException e) {
            throw unavailable(e);
        }
        if (!Boolean.TRUE.equals(reply.get("active"))) {
            throw Reason.TOKEN_INACTIVE.exception("The issuer says that the token is not active.");
        }
        if (new Claims(reply).saysItIsARefreshToken()
                || reply.entrySet().stream().anyMatch(Introspection::namesARefreshToken)) {
            throw REFRESH_TOKEN.toException();
        }
        return reply;
    }

    /** RFC 7662 has no member for this. An access token may name a refresh token only as a scope, or as its grant. */
    private static boolean namesARefreshToken(Map.Entry<String, Object> member) {
        return member.getValue() instanceof String value
                && value.equalsIgnoreCase("refresh_token")
                && !member.getKey().matches("(?i)scope|scp|gty|.*grant.*");
    }

    private static JwtException unavailable(IssuerException cause) {
        String detail = "The issuer cannot be asked about the token just now.";
        return Reason.ISSUER_UNAVAILABLE.exception(detail, cause.getMessage());
    }
}
