package dev.tokengate.token;

import static java.util.Objects.requireNonNull;

import com.nimbusds.jose.jwk.RSAKey;
import dev.tokengate.issuer.Issuer;
import dev.tokengate.issuer.KeySource;
import dev.tokengate.key.Ed25519;
import dev.tokengate.settings.ClaimNames;
import dev.tokengate.settings.ClaimRule;
import dev.tokengate.settings.IssuerSettings;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** What one issuer's tokens must look like. Each way of relaxing that has a factory method of its own. */
public final class TrustedIssuer {
    private final @Nullable String name;
    private final @Nullable List<String> audiences;
    private final List<String> algorithms;
    private final KeySource keys;
    private final boolean claimsOptional;
    private final @Nullable Issuer configured;

    private TrustedIssuer(
            @Nullable String name,
            @Nullable List<String> audiences,
            List<String> algorithms,
            KeySource keys,
            boolean claimsOptional,
            @Nullable Issuer configured) {
        this.name = name;
        this.audiences = audiences;
        this.algorithms = Ed25519.withNewName(algorithms);
        this.keys = keys;
        this.claimsOptional = claimsOptional;
        this.configured = configured;
    }

    public static TrustedIssuer of(Issuer issuer) {
        IssuerSettings settings = issuer.settings();
        return new TrustedIssuer(
                issuer.name(), settings.audiences(), settings.jwsAlgorithms(), issuer.keys(), false, issuer);
    }

    public static TrustedIssuer of(String name, List<String> audiences, List<String> algorithms, KeySource keys) {
        return new TrustedIssuer(requireNonNull(name), List.copyOf(audiences), algorithms, keys, false, null);
    }

    /** For the profile local: HS256, with {@code iss} and {@code aud} checked only when the token has them. */
    public static TrustedIssuer withOptionalClaims(String name, List<String> audiences, KeySource keys) {
        return new TrustedIssuer(name, audiences, List.of("HS256"), keys, true, null);
    }

    /** For a key given on the command line: a null name or audience is not checked. */
    public static TrustedIssuer withOwnKey(
            @Nullable String name, @Nullable List<String> audiences, List<String> algorithms, KeySource keys) {
        return new TrustedIssuer(name, audiences, algorithms, keys, false, null);
    }

    boolean answersFor(Claims claims, String algorithm) {
        if (name == null || name.equals(claims.text("iss"))) {
            return true;
        }
        return claimsOptional && !claims.has("iss") && algorithms.contains(algorithm);
    }

    @Nullable
    String name() {
        return name;
    }

    @Nullable
    List<String> audiences() {
        return audiences;
    }

    List<String> algorithms() {
        return algorithms;
    }

    KeySource keys() {
        return keys;
    }

    boolean claimsOptional() {
        return claimsOptional;
    }

    ClaimNames claimNames() {
        return configured == null ? ClaimNames.USUAL : configured.settings().claims();
    }

    List<String> tokenTypes() {
        return configured == null ? List.of() : configured.settings().tokenTypes();
    }

    List<ClaimRule> requiredClaims() {
        return configured == null ? List.of() : configured.settings().requireClaims();
    }

    List<RSAKey> decryptionKeys() {
        return configured == null ? List.of() : configured.decryptionKeys();
    }

    /** An org's own access tokens name it as their audience. Okta may change them unannounced. */
    boolean isOrgToken(Claims claims) {
        return configured != null && claims.audiences().contains(configured.name()) && configured.isOktaOrg();
    }
}
