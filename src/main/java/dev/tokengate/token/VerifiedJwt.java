package dev.tokengate.token;

import static java.util.Objects.requireNonNullElse;

import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.springframework.security.core.GrantedAuthority;
import org.springframework.security.oauth2.core.OAuth2AuthenticatedPrincipal;

/** A token that passed every check that applies to its {@link Trust}. Only {@link Examination#verify} makes one. */
public final class VerifiedJwt extends JwtView implements OAuth2AuthenticatedPrincipal {
    private static final long serialVersionUID = 2L;

    private final String signedText;
    private final Caller caller;
    private final Trust trust;

    /** Null after deserialization. */
    private final transient @Nullable Long checkedAtNanos = System.nanoTime();

    VerifiedJwt(
            String text,
            String signedText,
            Map<String, Object> header,
            Claims claims,
            ClaimSummary summary,
            Trust trust,
            @Nullable String tenant) {
        super(text, header, claims, summary);
        this.signedText = signedText;
        this.caller = new Caller(claims, summary, tenant);
        this.trust = trust;
    }

    public Caller caller() {
        return caller;
    }

    public ClaimSummary summary() {
        return summary;
    }

    public Trust trust() {
        return trust;
    }

    public boolean wasCheckedSince(long nanoTime) {
        return checkedAtNanos != null && checkedAtNanos - nanoTime >= 0;
    }

    /** The token inside an encrypted one, and otherwise the token itself. */
    public String signedText() {
        return signedText;
    }

    @Override
    public String getName() {
        return requireNonNullElse(summary.subject(), "");
    }

    @Override
    public Map<String, Object> getAttributes() {
        return getClaims();
    }

    @Override
    public List<GrantedAuthority> getAuthorities() {
        return List.of();
    }
}
