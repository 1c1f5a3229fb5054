package dev.tokengate.token;

import static java.util.Objects.requireNonNull;

import dev.tokengate.issuer.Issuer;
import dev.tokengate.issuer.KeySource;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** What one issuer's tokens must look like. Each way of relaxing that has a factory method of its own. */
public final class TrustedIssuer {
    private final @Nullable String name;
    private final @Nullable List<String> audiences;
    private final List<String> algorithms;
    private final KeySource keys;
    private final boolean claimsOptional;

    private TrustedIssuer(
            @Nullable String name,
            @Nullable List<String> audiences,
            List<String> algorithms,
            KeySource keys,
            boolean claimsOptional) {
        this.name = name;
        this.audiences = audiences;
        this.algorithms = algorithms;
        this.keys = keys;
        this.claimsOptional = claimsOptional;
    }

    public static TrustedIssuer of(Issuer issuer) {
        return of(
                issuer.name(), issuer.settings().audiences(), issuer.settings().jwsAlgorithms(), issuer.keys());
    }

    public static TrustedIssuer of(String name, List<String> audiences, List<String> algorithms, KeySource keys) {
        return new TrustedIssuer(requireNonNull(name), List.copyOf(audiences), algorithms, keys, false);
    }

    /** For the profile local: HS256, with {@code iss} and {@code aud} checked only when the token has them. */
    public static TrustedIssuer withOptionalClaims(String name, List<String> audiences, KeySource keys) {
        return new TrustedIssuer(name, audiences, List.of("HS256"), keys, true);
    }

    /** For a key given on the command line: a null name or audience is not checked. */
    public static TrustedIssuer withOwnKey(
            @Nullable String name, @Nullable List<String> audiences, List<String> algorithms, KeySource keys) {
        return new TrustedIssuer(name, audiences, algorithms, keys, false);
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
}
