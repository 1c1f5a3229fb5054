package dev.tokengate.token;

import static java.util.Objects.requireNonNullElse;

import java.time.Instant;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.springframework.security.core.GrantedAuthority;
import org.springframework.security.oauth2.core.OAuth2AuthenticatedPrincipal;
import org.springframework.security.oauth2.jwt.Jwt;

/** Spring's {@link Jwt} for a token that passed every check. Unlike Spring's own, it never invents an {@code iat}. */
public final class VerifiedJwt extends Jwt implements OAuth2AuthenticatedPrincipal {
    private static final long serialVersionUID = 1L;

    /** Spring copies the maps it is given, and refuses empty ones. The getters below answer instead. */
    private static final Map<String, Object> UNUSED = Collections.singletonMap("", "");

    /** Whose word the claims rest on. */
    enum Source {
        SIGNATURE,
        LOCAL_SECRET,
        INTROSPECTION
    }

    final Claims claims;
    final Facts facts;
    private final Map<String, Object> header;
    private final String signedText;
    private final Caller caller;
    private final Source source;
    private final SpringsClaims springsClaims;

    VerifiedJwt(String text, String signedText, Map<String, Object> header, Claims claims, Facts facts, Source source) {
        // Spring also insists on iat before exp.
        super(text, null, facts.terms().expiry(), UNUSED, UNUSED);
        this.signedText = signedText;
        this.header = header;
        this.claims = claims;
        this.facts = facts;
        this.source = source;
        this.caller = new Caller(claims, facts);
        this.springsClaims = new SpringsClaims(claims, facts);
    }

    public Caller caller() {
        return caller;
    }

    @Override
    public @Nullable String getId() {
        return facts.id();
    }

    public @Nullable String email() {
        return facts.email();
    }

    /** Every subject and client that the {@code act} chain names. */
    public List<String> actingParties() {
        return facts.actingParties();
    }

    /** The signed token inside an encrypted one, and otherwise the token itself. */
    public String signedText() {
        return signedText;
    }

    /** Whether its claims are the issuer's reply rather than its own. */
    public boolean isIntrospected() {
        return source == Source.INTROSPECTION;
    }

    boolean isLocal() {
        return source == Source.LOCAL_SECRET;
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
        return springsClaims;
    }

    @Override
    public List<GrantedAuthority> getAuthorities() {
        return List.of();
    }

    @Override
    public Map<String, Object> getClaims() {
        return springsClaims;
    }
}
