package dev.tokengate.cli.verify;

import static dev.tokengate.cli.shell.Failure.require;
import static java.util.Objects.requireNonNull;

import com.nimbusds.jose.JOSEException;
import dev.tokengate.cli.keys.Algorithms;
import dev.tokengate.cli.shell.InputFile;
import dev.tokengate.cli.shell.Setup;
import dev.tokengate.cli.shell.TokenArgument;
import dev.tokengate.issuer.FixedKeys;
import dev.tokengate.issuer.IssuerException;
import dev.tokengate.issuer.Issuers;
import dev.tokengate.key.VerificationKey;
import dev.tokengate.local.LocalIssuer;
import dev.tokengate.settings.IssuerSettings;
import dev.tokengate.settings.Settings;
import dev.tokengate.settings.TrustSettings;
import dev.tokengate.tenant.Tenants;
import dev.tokengate.token.Claims;
import dev.tokengate.token.Finding;
import dev.tokengate.token.Introspection;
import dev.tokengate.token.Policy;
import dev.tokengate.token.Presentation;
import dev.tokengate.token.Reason;
import dev.tokengate.token.Report.Result;
import dev.tokengate.token.TokenDecoder;
import dev.tokengate.token.TrustedIssuer;
import java.nio.file.Path;
import java.time.Clock;
import java.util.ArrayList;
import java.util.EnumSet;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** What {@code verify} checks a token against: the server's settings, or a key of the user's own. */
final class TrustOptions {
    static final String LOCAL_ONLY = "Only a server in the profile local accepts this token.";

    private static final Policy.Profile ID_TOKEN =
            new Policy.Profile(Set.of("", "jwt"), TrustOptions::checkAuthorizedParty);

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

    private boolean hasOwnKey() {
        return keyFile != null || secretFile != null || keysUrl != null;
    }

    boolean ignoresExpiry() {
        return ignoreExpiry;
    }

    String member() {
        return idToken ? "id_token" : TokenArgument.ACCESS;
    }

    ExtendedReport check(String token, Presentation presentation, Setup setup, Clock clock)
            throws IssuerException, JOSEException {
        if (!hasOwnKey()) {
            return bySettings(token, presentation, setup, clock);
        }
        List<VerificationKey> keys = ownKeys(setup);
        List<String> algorithms = algorithmNames.isEmpty() ? Algorithms.usualFor(keys) : algorithms();
        for (String algorithm : algorithms) {
            require(
                    keys.stream().anyMatch(key -> Algorithms.suiting(key).contains(algorithm)),
                    "The key is not one for " + algorithm + ".",
                    Algorithms.HMAC.contains(algorithm) ? "A public key is never taken as an HMAC secret." : "");
        }
        List<String> expected = audiences(setup, List.of());
        TrustedIssuer own =
                TrustedIssuer.withOwnKey(issuer, expected.isEmpty() ? null : expected, algorithms, new FixedKeys(keys));
        TokenDecoder decoder = new TokenDecoder(policy(setup, List.of(own)), clock);
        ExtendedReport result = new ExtendedReport(decoder.report(token, presentation));
        result.addHint(
                "algorithm", Result.FAILED, "The algorithm comes from --alg or the kind of key, never from the token.");
        if (keys.stream().anyMatch(VerificationKey::isWeak)) {
            result.addHint("key", Result.FAILED, "--allow-weak-key accepts a weak key anyway.");
        }
        return result;
    }

    private List<VerificationKey> ownKeys(Setup setup) throws IssuerException, JOSEException {
        if (keyFile != null) {
            return InputFile.read(keyFile, OwnKey::keysIn);
        }
        if (keysUrl != null) {
            return setup.http().get(setup.url("--jwks-url", keysUrl)).usableKeys();
        }
        List<String> algorithms = algorithmNames.isEmpty() ? List.of("HS256") : algorithms();
        return List.of(OwnKey.secretIn(requireNonNull(secretFile), allowWeakKey ? List.of() : algorithms));
    }

    private ExtendedReport bySettings(String token, Presentation presentation, Setup setup, Clock clock) {
        Settings settings = setup.settings();
        TrustSettings configured = configured(setup);
        // A local token may lack iss and aud, so it would pass an --issuer or --id-token that it does not meet.
        boolean admitsLocal = !idToken
                && (issuer == null || issuer.equals(LocalIssuer.NAME))
                && (algorithmNames.isEmpty() || algorithms().contains("HS256"));
        // Outside its profile the server ignores the local secret, so a bad one must not fail an issuer's token.
        boolean hmac = TokenArgument.asJwt(token)
                .filter(jwt -> "HS256".equals(jwt.header().get("alg")))
                .isPresent();
        boolean noIssuer = configured.issuers().isEmpty();
        boolean local = admitsLocal && (configured.local() || hmac || noIssuer) && LocalIssuer.hasSecret(settings);
        require(
                local || !noIssuer,
                admitsLocal
                        ? "There is no issuer or local secret to check the token against."
                        : "There is no issuer to check the token against, and the options rule out local tokens.",
                "Set ISSUER or SECRET in .env, or give --key, --secret-file or --jwks-url.");
        try (Issuers issuers = new Issuers(settings, configured, setup.http(), setup.clock());
                Tenants tenants = new Tenants(settings, setup.clock())) {
            List<TrustedIssuer> trusted = new ArrayList<>();
            issuers.all().forEach(each -> trusted.add(tenants.trust(each)));
            if (local) {
                trusted.add(LocalIssuer.open(settings, configured).trusted());
            }
            // Options can name another issuer, and the server's client secret is not for that one.
            boolean asServer = !idToken && configured.equals(setup.trust());
            Introspection introspection =
                    asServer ? Introspection.of(settings, issuers.all(), clock) : Introspection.NONE;
            TokenDecoder decoder = new TokenDecoder(policy(setup, trusted), introspection, clock);
            ExtendedReport result = new ExtendedReport(decoder.report(token, presentation));
            if (local && hmac && result.report().hasValidSignature()) {
                result.addHint("issuer", Result.PASSED, LOCAL_ONLY);
            } else {
                result.compareClient(settings.client().id());
            }
            return result;
        }
    }

    /** The issuers of the settings, with what the options change. */
    private TrustSettings configured(Setup setup) {
        TrustSettings trust = setup.trust();
        List<String> pinned = algorithms().stream()
                .filter(name -> !Algorithms.HMAC.contains(name))
                .toList();
        List<IssuerSettings> issuers = new ArrayList<>();
        boolean onlyLocal = LocalIssuer.NAME.equals(issuer) || (pinned.isEmpty() && !algorithmNames.isEmpty());
        if (!onlyLocal) {
            issuers.addAll(issuer != null || idToken ? List.of(setup.issuer(issuer)) : trust.issuers());
        }
        issuers.replaceAll(each ->
                each.with(audiences(setup, each.audiences()), pinned.isEmpty() ? each.jwsAlgorithms() : pinned));
        return new TrustSettings(issuers, audiences(setup, trust.audiences()), trust.local(), trust.sslBundle());
    }

    private Policy policy(Setup setup, List<TrustedIssuer> issuers) {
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

    private List<String> algorithms() {
        return algorithmNames.stream().map(Algorithms::named).toList();
    }

    private List<String> audiences(Setup setup, List<String> otherwise) {
        return idToken ? List.of(client(setup)) : audiences.isEmpty() ? otherwise : audiences;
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
