package dev.tokengate.token;

import static java.util.Objects.requireNonNull;

import dev.tokengate.issuer.Issuer;
import dev.tokengate.issuer.KeySource;
import dev.tokengate.key.Ed25519;
import dev.tokengate.settings.ClaimNames;
import dev.tokengate.settings.ClaimRule;
import dev.tokengate.settings.IssuerSettings;
import java.util.List;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * What one issuer's tokens must look like. Each way of relaxing that has a factory method of its own.
 *
 * @param name null for any {@code iss}
 * @param audiences null for any {@code aud}
 * @param trust what a valid signature under its keys proves
 * @param tokenTypes empty for those of the policy's profile
 * @param configured null unless the settings name this issuer
 * @param tenant null unless this is the issuer of one tenant of a template
 * @param tenants for a template, which itself issues nothing: the tenant's issuer for an {@code iss}, or null
 */
public record TrustedIssuer(
        @Nullable String name,
        @Nullable List<String> audiences,
        List<String> algorithms,
        KeySource keys,
        Trust trust,
        ClaimNames claimNames,
        List<String> tokenTypes,
        List<ClaimRule> requiredClaims,
        @Nullable Issuer configured,
        @Nullable String tenant,
        @Nullable Function<String, @Nullable TrustedIssuer> tenants) {

    public TrustedIssuer {
        algorithms = Ed25519.withNewName(algorithms);
    }

    public static TrustedIssuer of(Issuer issuer) {
        return of(
                issuer.settings(),
                issuer.keys(),
                issuer,
                null,
                issuer.settings().isTemplate() ? iss -> null : null);
    }

    public static TrustedIssuer ofTemplate(Issuer template, Function<String, @Nullable TrustedIssuer> tenants) {
        return of(template.settings(), template.keys(), template, null, tenants);
    }

    public static TrustedIssuer ofTenant(Issuer template, String tenant, KeySource keys) {
        return of(template.settings().forTenant(tenant), keys, null, tenant, null);
    }

    private static TrustedIssuer of(
            IssuerSettings settings,
            KeySource keys,
            @Nullable Issuer configured,
            @Nullable String tenant,
            @Nullable Function<String, @Nullable TrustedIssuer> tenants) {
        return new TrustedIssuer(
                settings.issuerUri(),
                settings.audiences(),
                settings.jwsAlgorithms(),
                keys,
                Trust.ISSUER_KEY,
                settings.claims(),
                settings.tokenTypes(),
                settings.requireClaims(),
                configured,
                tenant,
                tenants);
    }

    public static TrustedIssuer of(String name, List<String> audiences, List<String> algorithms, KeySource keys) {
        return plain(requireNonNull(name), List.copyOf(audiences), algorithms, keys, Trust.ISSUER_KEY);
    }

    /** For the profile local: HS256, with {@code iss} and {@code aud} checked only when the token has them. */
    public static TrustedIssuer withLocalSecret(String name, List<String> audiences, KeySource keys) {
        return plain(name, audiences, List.of("HS256"), keys, Trust.LOCAL_SECRET);
    }

    /** For a key given on the command line: a null name or audience is not checked. */
    public static TrustedIssuer withOwnKey(
            @Nullable String name, @Nullable List<String> audiences, List<String> algorithms, KeySource keys) {
        return plain(name, audiences, algorithms, keys, Trust.ISSUER_KEY);
    }

    private static TrustedIssuer plain(
            @Nullable String name,
            @Nullable List<String> audiences,
            List<String> algorithms,
            KeySource keys,
            Trust trust) {
        return new TrustedIssuer(
                name, audiences, algorithms, keys, trust, ClaimNames.USUAL, List.of(), List.of(), null, null, null);
    }

    boolean isLocal() {
        return trust == Trust.LOCAL_SECRET;
    }

    boolean isNamedBy(Claims claims, String algorithm) {
        return name == null
                || name.equals(claims.text("iss"))
                || (isLocal() && !claims.has("iss") && algorithms.contains(algorithm));
    }

    /** An org's own access tokens name it as their audience. Okta may change them unannounced. */
    boolean isOrgToken(Claims claims) {
        return configured != null && claims.audiences().contains(name) && configured.isOktaOrg();
    }
}
