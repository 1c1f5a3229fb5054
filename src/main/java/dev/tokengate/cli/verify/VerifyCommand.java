package dev.tokengate.cli.verify;

import static dev.tokengate.cli.shell.Failure.require;
import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import com.nimbusds.jose.JOSEException;
import dev.tokengate.cli.keys.DpopKey;
import dev.tokengate.cli.keys.KeyFiles;
import dev.tokengate.cli.shell.Display;
import dev.tokengate.cli.shell.Exit;
import dev.tokengate.cli.shell.Failure;
import dev.tokengate.cli.shell.InputFile;
import dev.tokengate.cli.shell.OptionValues;
import dev.tokengate.cli.shell.Shell;
import dev.tokengate.cli.shell.Subcommand;
import dev.tokengate.cli.shell.TokenArgument;
import dev.tokengate.issuer.IssuerException;
import dev.tokengate.issuer.Issuers;
import dev.tokengate.key.KeyFile;
import dev.tokengate.key.VerificationKey;
import dev.tokengate.local.LocalIssuer;
import dev.tokengate.settings.TrustSettings;
import dev.tokengate.tenant.Tenants;
import dev.tokengate.token.Introspection;
import dev.tokengate.token.Policy;
import dev.tokengate.token.Presentation;
import dev.tokengate.token.Reason;
import dev.tokengate.token.Report;
import dev.tokengate.token.Report.Result;
import dev.tokengate.token.TokenDecoder;
import dev.tokengate.token.TrustedIssuer;
import java.nio.file.Path;
import java.security.cert.X509Certificate;
import java.time.Clock;
import java.time.Instant;
import java.time.ZoneOffset;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
        name = "verify",
        description = "Runs the server's checks on a token, and says why it fails.",
        footer = {
            "  tokengate token | tokengate verify --scope orders:read",
            "  tokengate verify --key public.pem \"$TOKEN\"",
            "  tokengate verify --at 2026-01-31T12:00:00Z < token.txt",
            "  tokengate verify --id-token --nonce \"$NONCE\" \"$ID_TOKEN\""
        })
public final class VerifyCommand extends Subcommand implements Callable<Integer> {
    private static final String LOCAL_ONLY = "Only a server in the profile local accepts this token.";

    @Mixin
    private final TokenArgument argument = new TokenArgument();

    @Mixin
    private final TrustOptions trust = new TrustOptions();

    @Option(names = "--scope", paramLabel = "SCOPE", description = "A scope that the token must have. May be repeated.")
    private List<String> scopes = new ArrayList<>();

    @Option(names = "--dpop-key", paramLabel = "FILE", description = "The key that the token must be bound to.")
    private @Nullable Path dpopKey;

    @Option(names = "--client-cert", paramLabel = "FILE", description = "The TLS certificate it is sent with.")
    private @Nullable Path clientCert;

    @Option(names = "--at", paramLabel = "TIME", description = "Check as of this time: ISO 8601 or epoch seconds.")
    private @Nullable String at;

    @Option(names = "--json", description = "Print the Report, as POST /api/tokens/verify gives it.")
    private boolean json;

    @Override
    public Integer call() throws IssuerException, JOSEException {
        trust.validate();
        List<String> needed = OptionValues.scopes(scopes);
        require(scopes.isEmpty() || !needed.isEmpty(), "--scope is empty.", "Is the variable that should hold it set?");
        Clock clock = at == null ? shell.clock() : Clock.fixed(OptionValues.instant("--at", at), ZoneOffset.UTC);
        String token = argument.decrypt(argument.read(shell, trust.member()));
        ExtendedReport result = trust.hasOwnKey() ? byOwnKey(token, clock) : bySettings(token, clock);
        if (dpopKey != null) {
            result.requireProofKey(DpopKey.thumbprintOf(InputFile.read(dpopKey, KeyFile::key)));
        } else if (result.claims().proofKey() != null) {
            result.addHint("binding", Result.FAILED, "--dpop-key checks it as sent with a proof.");
        }
        boolean boundToCertificate = result.claims().certificateThumbprint() != null;
        if (clientCert == null && boundToCertificate) {
            result.addHint("binding", Result.FAILED, "--client-cert checks it as sent with a certificate.");
        } else if (clientCert != null && !boundToCertificate) {
            shell.tell("The token is not bound to a certificate, so it does not need this one.");
        }
        // The JSON is the server's Report, which knows no options.
        if (!json) {
            result.addHint("expiry", Result.FAILED, "--ignore-expiry skips this check.");
        }
        if (!needed.isEmpty()) {
            result.requireScopes(needed);
        }
        Report report = result.report();
        if (json) {
            shell.printJson(report);
        } else {
            show(report, clock.instant());
        }
        return Exit.of(report.reason()).code();
    }

    private ExtendedReport byOwnKey(String token, Clock clock) throws IssuerException, JOSEException {
        List<VerificationKey> keys = trust.ownKeys(setup());
        ExtendedReport result =
                check(token, new TokenDecoder(trust.policy(setup(), List.of(trust.issuerWith(setup(), keys))), clock));
        result.addHint(
                "algorithm", Result.FAILED, "The algorithm comes from --alg or the kind of key, never from the token.");
        if (keys.stream().anyMatch(VerificationKey::isWeak)) {
            result.addHint("key", Result.FAILED, "--allow-weak-key accepts a weak key anyway.");
        }
        return result;
    }

    private ExtendedReport bySettings(String token, Clock clock) {
        TrustSettings configured = trust.configured(setup());
        try (Issuers issuers = new Issuers(setup().settings(), configured, setup().http(), shell.clock());
                Tenants tenants = new Tenants(setup().settings(), shell.clock())) {
            List<TrustedIssuer> trusted =
                    new ArrayList<>(issuers.all().stream().map(tenants::trust).toList());
            // Outside its profile the server ignores the local secret, so a bad one must not fail an issuer's token.
            boolean hmac = TokenArgument.asJwt(token)
                    .filter(jwt -> "HS256".equals(jwt.header().get("alg")))
                    .isPresent();
            boolean local = (configured.local() || hmac || trusted.isEmpty())
                    && trust.admitsLocalTokens()
                    && LocalIssuer.hasSecret(setup().settings());
            if (local) {
                trusted.add(LocalIssuer.open(setup().settings(), configured).trusted());
            } else if (trusted.isEmpty()) {
                throw Failure.usage(
                        trust.admitsLocalTokens()
                                ? "There is no issuer or local secret to check the token against."
                                : "There is no issuer to check the token against, and the options rule out local tokens.",
                        "Set ISSUER or SECRET in .env, or give --key, --secret-file or --jwks-url.");
            }
            Policy policy = trust.policy(setup(), trusted);
            // Options can name another issuer, and the server's client secret is not for that one.
            boolean asServer = policy.isForAccessTokens() && configured.equals(setup().trust());
            ExtendedReport result = check(
                    token,
                    asServer
                            ? new TokenDecoder(
                                    policy, Introspection.of(setup().settings(), issuers.all(), clock), clock)
                            : new TokenDecoder(policy, clock));
            if (local && hmac && result.report().hasValidSignature()) {
                result.addHint("issuer", Result.PASSED, LOCAL_ONLY);
            } else {
                result.compareClient(setup().settings().client().id());
            }
            return result;
        }
    }

    private ExtendedReport check(String token, TokenDecoder decoder) {
        X509Certificate certificate = clientCert == null ? null : KeyFiles.certificate(clientCert);
        return new ExtendedReport(decoder.report(token, new Presentation(dpopKey != null, () -> certificate)));
    }

    private void show(Report report, Instant now) {
        if (report.claims() != null) {
            Display.token(shell, requireNonNullElse(report.header(), Map.of()), report.claims(), now);
            shell.print(requireNonNull(report.mapping()).sentence());
            shell.print("");
        }
        report.checks().forEach(line -> Display.check(shell, line));
        shell.print("");
        Reason reason = report.reason();
        if (reason == null) {
            boolean local = report.checks().stream().anyMatch(line -> LOCAL_ONLY.equals(line.hint()));
            shell.print(
                    Shell.Style.GREEN,
                    "VALID",
                    (at == null ? "" : " at " + now)
                            + (local ? " in the profile local" : "")
                            + (trust.ignoresExpiry() ? ", ignoring its expiry (--ignore-expiry)" : ""));
        } else if (reason.isOutage()) {
            shell.print(Shell.Style.YELLOW, "NOT CHECKED", ": " + reason.code());
        } else {
            shell.print(Shell.Style.RED, "REFUSED", ": " + reason.code());
        }
    }
}
