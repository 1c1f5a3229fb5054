package dev.tokengate.cli.verify;

import static dev.tokengate.cli.shell.Failure.require;
import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import com.nimbusds.jose.JOSEException;
import dev.tokengate.cli.keys.DpopKey;
import dev.tokengate.cli.shell.Display;
import dev.tokengate.cli.shell.Exit;
import dev.tokengate.cli.shell.InputFile;
import dev.tokengate.cli.shell.OptionValues;
import dev.tokengate.cli.shell.Shell;
import dev.tokengate.cli.shell.Subcommand;
import dev.tokengate.cli.shell.TokenArgument;
import dev.tokengate.issuer.IssuerException;
import dev.tokengate.key.Certificates;
import dev.tokengate.key.KeyFile;
import dev.tokengate.token.Presentation;
import dev.tokengate.token.Reason;
import dev.tokengate.token.Report;
import dev.tokengate.token.Report.Result;
import java.io.IOException;
import java.nio.file.Path;
import java.security.cert.CertificateException;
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
        List<String> needed = scopes.isEmpty() ? scopes : OptionValues.scopes(scopes);
        require(scopes.isEmpty() || !needed.isEmpty(), "--scope is empty.", "Is the variable that should hold it set?");
        Clock clock = at == null ? shell.clock() : Clock.fixed(OptionValues.instant("--at", at), ZoneOffset.UTC);
        String token = argument.decrypt(argument.read(shell, trust.member()));
        X509Certificate certificate =
                clientCert == null ? null : InputFile.read(clientCert, VerifyCommand::certificate);
        ExtendedReport result =
                trust.check(token, new Presentation(dpopKey != null, () -> certificate), setup(), clock);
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

    /** The first one in the file, which may also hold its private key and its chain. */
    private static X509Certificate certificate(String text) throws IOException {
        try {
            return Certificates.parse(text.substring(Math.max(0, text.indexOf("-----BEGIN CERTIFICATE-----"))));
        } catch (CertificateException e) {
            throw new IOException(e.getMessage(), e);
        }
    }

    private void show(Report report, Instant now) {
        if (report.claims() != null) {
            Display.token(shell, requireNonNullElse(report.header(), Map.of()), report.claims(), now);
            shell.print(requireNonNull(report.mapping()).sentence());
            shell.print("");
        }
        report.checks()
                .forEach(line -> Display.row(shell, line.result().code(), line.name(), line.detail(), line.hint()));
        shell.print("");
        Reason reason = report.reason();
        if (reason == null) {
            boolean local = report.checks().stream().anyMatch(line -> TrustOptions.LOCAL_ONLY.equals(line.hint()));
            String when = (at == null ? "" : " at " + now) + (local ? " in the profile local" : "");
            String waived = trust.ignoresExpiry() ? ", ignoring its expiry (--ignore-expiry)" : "";
            shell.print(Shell.Style.GREEN, "VALID", when + waived);
        } else if (reason.isOutage()) {
            shell.print(Shell.Style.YELLOW, "NOT CHECKED", ": " + reason.code());
        } else {
            shell.print(Shell.Style.RED, "REFUSED", ": " + reason.code());
        }
    }
}
