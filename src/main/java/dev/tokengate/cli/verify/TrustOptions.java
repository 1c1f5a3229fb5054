package dev.tokengate.cli.verify;

import static dev.tokengate.cli.shell.Failure.require;
import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import com.nimbusds.jose.JOSEException;
import dev.tokengate.cli.keys.Algorithms;
import dev.tokengate.cli.keys.KeyFiles;
import dev.tokengate.cli.keys.PublishedKeys;
import dev.tokengate.cli.shell.Setup;
import dev.tokengate.cli.shell.TokenArgument;
import dev.tokengate.issuer.FixedKeys;
import dev.tokengate.issuer.IssuerException;
import dev.tokengate.key.VerificationKey;
import dev.tokengate.local.LocalIssuer;
import dev.tokengate.settings.IssuerSettings;
import dev.tokengate.settings.Settings;
import dev.tokengate.settings.TrustSettings;
import dev.tokengate.token.Claims;
import dev.tokengate.token.Finding;
import dev.tokengate.token.Policy;
import dev.tokengate.token.Reason;
import dev.tokengate.token.TrustedIssuer;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.EnumSet;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** What {@code verify} checks a token against: the server's settings, or a key of the user's own. */
final class TrustOptions {
    private static final Policy.Profile ID_TOKEN =
            new Policy.Profile(Set.of("", "jwt"), TrustOptions::checkAuthorizedParty);

    private static final int LONGEST_HASH_BYTES = 64;

    @Option(names = "--key", paramLabel = "FILE", description = "A public key: PEM, certificate, JWK or JWKS.")
    private @Nullable Path keyFile;

    @Option(names = "--secret-file", paramLabel = "FILE", description = "An HMAC secret.")
    private @Nullable Path secretFile;

    @Option(names = "--jwks-url", paramLabel = "URL", description = "A key set to fetch.")
    private @Nullable String keysUrl;

    @Option(names = "--issuer", paramLabel = "URL", description = "The issuer to expect.")
    private @Nullable String issuer;

    @Option(names = "--audience", paramLabel = "AUDIENCE", description = "An audience to accept. May be repeated.")
    private List<String> audiences = new ArrayList<>();

    @Option(names = "--client-id", paramLabel = "ID", description = "The client that the token must belong to.")
    private @Nullable String clientId;

    @Option(names = "--alg", paramLabel = "ALG", split = ",", description = "Default: as set, or the key's usual one.")
    private List<String> algorithmNames = new ArrayList<>();

    @Option(names = "--id-token", description = "Check an ID token, whose audience is the client id.")
    private boolean idToken;

    @Option(names = "--nonce", paramLabel = "NONCE", description = "The nonce that the ID token must carry.")
    private @Nullable String nonce;

    @Option(names = "--allow-weak-key", description = "Accept a short RSA key or secret of your own.")
    private boolean allowWeakKey;

    @Option(names = "--ignore-expiry", description = "Accept a token that has expired, or has no exp.")
    private boolean ignoreExpiry;

    /** Refuses options that cannot go together, before anything waits for a token. */
    void validate() {
        long keys =
                Stream.of(keyFile, secretFile, keysUrl).filter(Objects::nonNull).count();
        require(keys <= 1, "Only one of --key, --secret-file and --jwks-url can be given.");
        require(nonce == null || idToken, "--nonce is for ID tokens.", "Add --id-token.");
        require(!idToken || audiences.isEmpty(), "An ID token's audience is the client id.", "Give --client-id.");
        require(!allowWeakKey || hasOwnKey(), "--allow-weak-key is for a key of your own; the server accepts none.");
    }

    boolean hasOwnKey() {
        return keyFile != null || secretFile != null || keysUrl != null;
    }

    boolean ignoresExpiry() {
        return ignoreExpiry;
    }

    String member() {
        return idToken ? "id_token" : TokenArgument.ACCESS;
    }

    Policy policy(Setup setup, List<TrustedIssuer> issuers) {
        Settings settings = setup.settings();
        List<String> clients = idToken || clientId != null
                ? List.of(client(setup))
                : hasOwnKey() ? List.of() : settings.allowedClients();
        Set<Policy.Waiver> waivers = EnumSet.noneOf(Policy.Waiver.class);
        if (allowWeakKey) {
            waivers.add(Policy.Waiver.KEY_SIZE);
        }
        if (ignoreExpiry) {
            waivers.add(Policy.Waiver.EXPIRY);
        }
        return new Policy(
                idToken ? ID_TOKEN : Policy.Profile.ACCESS_TOKEN,
                issuers,
                clients,
                settings.clockSkew(),
                settings.groupsClaim(),
                nonce,
                waivers);
    }

    TrustedIssuer issuerWith(Setup setup, List<VerificationKey> keys) {
        List<String> algorithms = algorithms();
        for (String algorithm : algorithms) {
            require(
                    keys.stream().anyMatch(key -> Algorithms.suiting(key).contains(algorithm)),
                    "The key is not one for " + algorithm + ".",
                    Algorithms.HMAC.contains(algorithm) ? "A public key is never taken as an HMAC secret." : "");
        }
        List<String> expected = audiences(setup, List.of());
        return TrustedIssuer.withOwnKey(
                issuer,
                expected.isEmpty() ? null : expected,
                algorithms.isEmpty() ? Algorithms.usualFor(keys) : algorithms,
                new FixedKeys(keys));
    }

    /** The issuers of the settings, with what the options change. */
    TrustSettings configured(Setup setup) {
        TrustSettings trust = setup.trust();
        List<String> pinned = algorithms().stream()
                .filter(name -> !Algorithms.HMAC.contains(name))
                .toList();
        List<IssuerSettings> issuers;
        if (LocalIssuer.NAME.equals(issuer) || (pinned.isEmpty() && !algorithmNames.isEmpty())) {
            issuers = new ArrayList<>();
        } else {
            issuers = issuer != null || idToken ? List.of(setup.issuer(issuer)) : trust.issuers();
        }
        return new TrustSettings(
                issuers.stream()
                        .map(each -> each.with(
                                audiences(setup, each.audiences()), pinned.isEmpty() ? each.jwsAlgorithms() : pinned))
                        .toList(),
                audiences(setup, trust.audiences()),
                trust.local(),
                trust.sslBundle());
    }

    /** A local token may lack iss and aud, so it would pass an --issuer or --id-token that it does not meet. */
    boolean admitsLocalTokens() {
        return !idToken
                && (issuer == null || issuer.equals(LocalIssuer.NAME))
                && (algorithmNames.isEmpty() || algorithms().contains("HS256"));
    }

    List<VerificationKey> ownKeys(Setup setup) throws IssuerException, JOSEException {
        if (keyFile != null) {
            return KeyFiles.publicKeys(keyFile);
        }
        if (keysUrl != null) {
            return PublishedKeys.in(setup.http().get(setup.url("--jwks-url", keysUrl)))
                    .keys();
        }
        byte[] secret = KeyFiles.secret(requireNonNull(secretFile)).getBytes(UTF_8);
        if (!allowWeakKey) {
            Stream.concat(Stream.of("HS256"), algorithms().stream().filter(Algorithms.HMAC::contains))
                    .forEach(algorithm -> Algorithms.requireLongEnough(secret, algorithm));
        }
        // Nimbus refuses a short secret. HMAC itself pads one with zeros, so this is the same key.
        return List.of(VerificationKey.ofSecret(Arrays.copyOf(secret, Math.max(secret.length, LONGEST_HASH_BYTES))));
    }

    private List<String> algorithms() {
        return algorithmNames.stream().map(Algorithms::named).toList();
    }

    private List<String> audiences(Setup setup, List<String> otherwise) {
        if (idToken) {
            return List.of(client(setup));
        }
        return audiences.isEmpty() ? otherwise : audiences;
    }

    private String client(Setup setup) {
        String id = clientId != null ? clientId : setup.settings().client().id();
        require(id != null, "An ID token is checked against its client's id.", "Set CLIENT_ID or give --client-id.");
        return id;
    }

    /** OpenID Connect Core, 3.1.3.7. The allowed client of an ID token is the one that asked for it. */
    private static Finding checkAuthorizedParty(Claims claims, List<String> clients) {
        if (claims.has("scp") || claims.has("cid")) {
            return Finding.failed(Reason.TYPE_NOT_ALLOWED, "This is an access token, not an ID token.");
        }
        if (claims.has("azp")) {
            return Policy.checkClient(claims.text("azp"), clients);
        }
        return claims.audiences().size() > 1
                ? Finding.failed(Reason.CLAIM_MISSING, "An ID token with several audiences needs an azp claim.")
                : Finding.passed("An ID token with one audience needs no azp claim.");
    }
}
