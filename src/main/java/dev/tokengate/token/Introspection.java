package dev.tokengate.token;

import static dev.tokengate.settings.HttpSettings.originOf;
import static java.util.Objects.requireNonNull;

import dev.tokengate.issuer.ClientCredentials;
import dev.tokengate.issuer.Introspector;
import dev.tokengate.issuer.Issuer;
import dev.tokengate.issuer.IssuerClient;
import dev.tokengate.issuer.IssuerException;
import dev.tokengate.settings.IntrospectionSettings.Mode;
import dev.tokengate.settings.Settings;
import java.net.URI;
import java.time.Clock;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** Which tokens an issuer is asked about, and what its reply comes to. The checks then judge the reply's claims. */
final class Introspection {
    static final Introspection NONE = new Introspection(Mode.OFF, List.of());

    /** @param signsOpaquely whether its JWTs are signed with a key that it does not publish, as an Okta org's are */
    record Source(TrustedIssuer issuer, Introspector introspector, boolean signsOpaquely) {}

    /** The claims of a token that only its issuer can check, on that issuer's word. */
    record Vouched(TrustedIssuer issuer, Claims claims) {}

    private final Mode mode;
    private final List<Source> sources;

    private Introspection(Mode mode, List<Source> sources) {
        this.mode = mode;
        this.sources = sources;
    }

    /** @param issuers the main one first */
    static Introspection of(Settings settings, List<Issuer> issuers, IssuerClient http, Clock clock) {
        List<Source> sources = new ArrayList<>();
        String clientId = settings.client().id();
        for (Issuer issuer : issuers) {
            // The client secret belongs to the main issuer's org, and must not be shown to a partner's.
            if (clientId != null
                    && originOf(issuer.name())
                            .equalsIgnoreCase(originOf(issuers.get(0).name()))) {
                ClientCredentials credentials =
                        new ClientCredentials(clientId, settings.client().secret());
                String endpoint = issuer.settings().introspectionUri();
                Introspector introspector = new Introspector(
                        issuer.name(),
                        endpoint == null ? null : URI.create(endpoint),
                        http,
                        credentials,
                        settings.introspection(),
                        clock);
                sources.add(new Source(
                        TrustedIssuer.of(issuer),
                        introspector,
                        issuer.settings().looksLikeOktaOrg()));
            }
        }
        return new Introspection(settings.introspection().mode(), List.copyOf(sources));
    }

    boolean isAlwaysOn() {
        return mode == Mode.ALWAYS;
    }

    /** Only the main issuer is asked: showing a token to each in turn would hand it to those who did not issue it. */
    @Nullable
    Vouched ofOpaque(String text) {
        if (mode == Mode.OFF || sources.isEmpty() || !TextMistakes.couldBeOpaqueToken(text)) {
            return null;
        }
        return vouchedFor(sources.get(0), text, null);
    }

    @Nullable
    Vouched ofOrgToken(ParsedToken token) {
        Source source = isAlwaysOn() ? sourceOf(token.claims().get("iss")) : null;
        return source == null || !source.signsOpaquely
                ? null
                : vouchedFor(source, token.text(), token.claims().get("cnf"));
    }

    /** For a token that has passed the other checks. */
    Finding confirm(VerifiedJwt token, Instant nowLessSkew) {
        Object issuer = token.caller().issuer();
        Source source = sourceOf(issuer);
        if (source == null) {
            return Finding.failed(
                    Reason.ISSUER_UNAVAILABLE,
                    "The token's issuer must be asked about it, and cannot be.",
                    "Introspection needs tokengate.client.id, which is sent only to issuers on the main issuer's host.");
        }
        try {
            Claims reply = new Claims(activeReply(source, token.getTokenValue(), true));
            if (!Objects.equals(issuer, reply.text("iss"))) {
                return Finding.failed(
                        Reason.ISSUER_UNTRUSTED, "The issuer's reply does not name it as the token's issuer.");
            }
            Instant expiry = reply.time("exp");
            if (expiry != null && !nowLessSkew.isBefore(expiry)) {
                return Finding.failed(Reason.TOKEN_EXPIRED, "The issuer's reply says that the token has expired.");
            }
            return Collections.disjoint(reply.audiences(), requireNonNull(source.issuer.audiences()))
                    ? Finding.failed(Reason.AUDIENCE_MISMATCH, "The issuer's reply does not name this audience.")
                    : Finding.passed("The issuer says that the token is active.");
        } catch (RefusedException | CannotCheckException e) {
            return Finding.failed(e.refusal());
        }
    }

    private @Nullable Source sourceOf(@Nullable Object issuer) {
        return sources.stream()
                .filter(source -> Objects.equals(source.issuer.name(), issuer))
                .findFirst()
                .orElse(null);
    }

    /** @param statedBinding the token's own unverified {@code cnf}, which can only make things stricter */
    private static Vouched vouchedFor(Source source, String text, @Nullable Object statedBinding) {
        Map<String, Object> claims = new LinkedHashMap<>(activeReply(source, text, false));
        claims.remove("active");
        if (statedBinding != null) {
            claims.putIfAbsent("cnf", statedBinding);
        } else if ("DPoP".equalsIgnoreCase(String.valueOf(claims.get("token_type")))) {
            claims.putIfAbsent("cnf", Map.of());
        }
        try {
            return new Vouched(source.issuer, new Claims(FrozenJson.of(claims)));
        } catch (FrozenJson.TooDeep e) {
            throw new Refusal(Reason.CLAIM_INVALID, "The token's claims nest deeper than 64 levels.").toException();
        }
    }

    private static Map<String, Object> activeReply(Source source, String text, boolean signatureHeld) {
        Map<String, Object> reply;
        try {
            reply = source.introspector.ask(text, signatureHeld);
        } catch (IssuerException e) {
            throw new Refusal(
                            Reason.ISSUER_UNAVAILABLE,
                            "The issuer cannot be asked about the token just now.",
                            e.getMessage())
                    .toException();
        }
        if (!Boolean.TRUE.equals(reply.get("active"))) {
            throw new Refusal(Reason.TOKEN_INACTIVE, "The issuer says that the token is not active.").toException();
        }
        return reply;
    }
}
