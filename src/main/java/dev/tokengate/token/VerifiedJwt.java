package dev.tokengate.token;

import static java.util.Objects.requireNonNullElse;

import java.time.Instant;
import java.util.Arrays;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.springframework.security.core.GrantedAuthority;
import org.springframework.security.oauth2.core.OAuth2AuthenticatedPrincipal;
import org.springframework.security.oauth2.jwt.Jwt;

/** Spring's {@link Jwt} for a token that passed every check. Unlike Spring's own, it never invents an {@code iat}. */
public final class VerifiedJwt extends Jwt implements OAuth2AuthenticatedPrincipal {
    private static final long serialVersionUID = 1L;

    /** Spring copies the maps it is given, and refuses empty ones. The getters below answer instead. */
    private static final Map<String, Object> UNUSED = Map.of("", "");

    private static final Object[] NOTHING = {};

    private final Map<String, Object> header;
    private final String signedText;
    private final Caller caller;
    private final @Nullable String id;
    private final @Nullable String email;
    private final boolean local;
    private final List<String> actingParties;
    private transient volatile Object @Nullable [] derived;
    private transient volatile @Nullable Map<String, Object> springsClaims;

    VerifiedJwt(String text, String signedText, Map<String, Object> header, Caller caller, boolean local) {
        // Spring also insists on iat before exp.
        super(text, null, new Claims(caller.claims()).time("exp"), UNUSED, UNUSED);
        Claims claims = new Claims(caller.claims());
        this.signedText = signedText;
        this.header = header;
        this.caller = caller;
        this.id = claims.text("jti");
        this.email = claims.text("email");
        this.local = local;
        this.actingParties = claims.actors().stream()
                .flatMap(actor -> Claims.PARTIES.stream().map(actor::text))
                .filter(Objects::nonNull)
                .toList();
    }

    public Caller caller() {
        return caller;
    }

    /**
     * A value that depends on the caller alone, made once for as long as the token is cached. It must be unchangeable,
     * and {@link TokenCache} must allow for its size. Never use this for a decision.
     */
    public <T> T derived(Class<T> type, Function<Caller, T> maker) {
        Object[] known = requireNonNullElse(derived, NOTHING);
        for (Object value : known) {
            if (type.isInstance(value)) {
                return type.cast(value);
            }
        }
        T made = maker.apply(caller);
        Object[] more = Arrays.copyOf(known, known.length + 1);
        more[known.length] = made;
        // Two requests may race here. The loser's value is only made again.
        derived = more;
        return made;
    }

    @Override
    public @Nullable String getId() {
        return id;
    }

    public @Nullable String email() {
        return email;
    }

    /** Every subject and client that the {@code act} chain names. */
    public List<String> actingParties() {
        return actingParties;
    }

    /** The signed token inside an encrypted one, and otherwise the token itself. */
    public String signedText() {
        return signedText;
    }

    /** Whether its claims are the issuer's reply rather than its own. */
    public boolean isIntrospected() {
        return !header.containsKey("alg");
    }

    boolean isLocal() {
        return local;
    }

    @Override
    public @Nullable Instant getIssuedAt() {
        return caller.issuedAt();
    }

    @Override
    public Map<String, Object> getHeaders() {
        return header;
    }

    @Override
    public String getName() {
        return requireNonNullElse(caller.subject(), "");
    }

    @Override
    public Map<String, Object> getAttributes() {
        return getClaims();
    }

    @Override
    public List<GrantedAuthority> getAuthorities() {
        return List.of();
    }

    @Override
    public Map<String, Object> getClaims() {
        Map<String, Object> known = springsClaims;
        if (known == null) {
            known = inSpringsTypes();
            springsClaims = known;
        }
        return known;
    }

    private Map<String, Object> inSpringsTypes() {
        Claims claims = new Claims(caller.claims());
        Map<String, Object> converted = new LinkedHashMap<>(claims.all());
        converted.values().removeIf(Objects::isNull);
        for (String time : List.of("exp", "iat", "nbf")) {
            converted.computeIfPresent(time, (name, seconds) -> claims.time(name));
        }
        converted.computeIfPresent("aud", (name, audience) -> claims.audiences());
        return Collections.unmodifiableMap(converted);
    }
}
