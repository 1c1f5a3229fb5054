package dev.tokengate.cli.doctor;

import dev.tokengate.cli.client.ClientOptions;
import dev.tokengate.cli.client.OAuthResponse;
import dev.tokengate.cli.keys.DpopKey;
import dev.tokengate.cli.shell.Exit;
import dev.tokengate.cli.shell.Subcommand;
import dev.tokengate.gateway.RuleSet;
import dev.tokengate.gateway.RuleWarning;
import dev.tokengate.issuer.Issuer;
import dev.tokengate.issuer.IssuerException;
import dev.tokengate.issuer.Issuers;
import dev.tokengate.local.LocalIssuer;
import dev.tokengate.resource.Resources;
import dev.tokengate.revocation.Finding;
import dev.tokengate.revocation.RevocationSettings;
import dev.tokengate.revocation.hooks.HooksCheckup;
import dev.tokengate.revocation.redis.RedisCheckup;
import dev.tokengate.revocation.sqlite.SqliteFile;
import dev.tokengate.settings.IssuerSettings;
import dev.tokengate.settings.Settings;
import dev.tokengate.settings.TrustSettings;
import dev.tokengate.token.Claims;
import dev.tokengate.token.Introspection;
import dev.tokengate.token.Policy;
import dev.tokengate.token.Presentation;
import dev.tokengate.token.Report;
import dev.tokengate.token.TokenDecoder;
import dev.tokengate.token.TrustedIssuer;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
        name = "doctor",
        description = "Checks the settings, issuers, rules, store and hooks, and says how to fix what fails.",
        footer = {"  tokengate doctor", "  tokengate doctor --key client.pem --dpop-key dpop/private.pem"})
public final class DoctorCommand extends Subcommand implements Callable<Integer> {
    private static final int TENANTS_CHECKED = 3;

    @Mixin
    private final ClientOptions client = new ClientOptions();

    @Option(names = "--scope", paramLabel = "SCOPE", description = "For the trial token. Default: SCOPE.")
    private List<String> scopes = new ArrayList<>();

    @Option(names = "--dpop-key", paramLabel = "FILE", description = "For an app that demands DPoP.")
    private @Nullable Path dpopKey;

    @Override
    public Integer call() {
        Findings findings = new Findings(shell);
        findings.run("settings", () -> {
            try (Issuers issuers = issuers()) {
                checkIssuers(issuers.all(), findings);
            }
            findings.run("routes", () -> routes(findings));
            findings.run("store", () -> store().forEach(found -> findings.add("store", found)));
            findings.run("hooks", () -> hooks(findings));
        });
        return findings.exit().code();
    }

    /** Does what the server does at startup, except that it generates no secret. */
    private Issuers issuers() {
        TrustSettings trust = setup().trust();
        List<IssuerSettings> chosen =
                client.issuer() == null ? trust.issuers() : List.of(setup().issuer(client.issuer()));
        if (chosen.isEmpty() && !trust.local()) {
            throw TrustSettings.noIssuer();
        }
        if (trust.local() && LocalIssuer.hasSecret(setup().settings())) {
            LocalIssuer.open(setup().settings(), trust);
        }
        TrustSettings checked = new TrustSettings(chosen, trust.audiences(), trust.local(), trust.sslBundle());
        return new Issuers(setup().settings(), checked, setup().http(), shell.clock());
    }

    private void checkIssuers(List<Issuer> issuers, Findings findings) {
        Settings settings = setup().settings();
        Resources.of(settings, setup().trust());
        Policy policy = Policy.forAccessTokens(
                settings, issuers.stream().map(TrustedIssuer::of).toList());
        Introspection introspection = Introspection.of(settings, issuers, shell.clock());
        TokenDecoder decoder = new TokenDecoder(policy, introspection, shell.clock());
        List<String> names = new ArrayList<>();
        issuers.forEach(
                issuer -> names.add(issuer.name() + " for " + issuer.settings().audiences()));
        if (setup().trust().local()) {
            names.add("local tokens");
        }
        findings.pass("settings", "The settings trust " + String.join(" and ", names) + ".");

        for (int i = 0; i < issuers.size(); i++) {
            IssuerSettings issuer = issuers.get(i).settings();
            if (i > 0) {
                shell.print("");
            }
            if (i > 0 || issuer.isTemplate()) {
                withoutClient(issuer, findings);
            } else {
                IssuerCheckup checkup = new IssuerCheckup(issuer, setup(), findings);
                checkup.run(client.hasCredentials(setup()), () -> client(issuer, decoder, checkup, findings));
            }
        }
    }

    /** Of a template, a few tenants show whether it is right. */
    private void withoutClient(IssuerSettings issuer, Findings findings) {
        List<IssuerSettings> named = issuer.hasKeysPerTenant() ? issuer.named() : List.of(issuer);
        for (IssuerSettings each : named.subList(0, Math.min(named.size(), TENANTS_CHECKED))) {
            new IssuerCheckup(each, setup(), findings).run(false, () -> {});
        }
        if (named.isEmpty() || named.size() > TENANTS_CHECKED) {
            findings.skip(
                    "issuer", "Not every tenant of " + issuer.issuerUri() + " was checked. Name one with --issuer.");
        }
    }

    private void client(IssuerSettings issuer, TokenDecoder decoder, IssuerCheckup checkup, Findings findings)
            throws IssuerException {
        if (!issuer.canBeCalled(setup().settings().http())) {
            findings.skip("client", "The issuer's name is no URL that may be called, so it cannot give a token.");
        } else if (!client.hasCredentials(setup())) {
            findings.skip("client", "Set CLIENT_ID and CLIENT_SECRET, or give --key, to try a token request.");
        } else if (findings.hasFailed()) {
            findings.skip("client", "Fix the failure above first.");
        } else {
            List<String> wanted = setup().scopes(scopes);
            DpopKey dpop = dpopKey == null ? null : new DpopKey(dpopKey, shell.clock());
            OAuthResponse response = client.confidential(setup()).clientCredentials(wanted, dpop);
            // A client that only introspects has no need of a scope.
            String token = wanted.isEmpty() && response.is("invalid_scope") ? null : response.accessToken();
            findings.pass("client", "The issuer accepts the credentials.");
            if (token == null) {
                findings.skip("token", "Set SCOPE to try a token.");
                return;
            }
            checkup.justIssued(token);
            Presentation presentation = response.isBound() ? Presentation.WITH_PROOF : Presentation.BEARER;
            token(decoder.report(token, presentation), wanted, findings);
        }
    }

    private static void token(Report report, List<String> wanted, Findings findings) {
        Report.Mapped mapping = report.mapping();
        if (mapping != null && report.claims() != null) {
            List<String> missing = new ArrayList<>(wanted);
            missing.removeAll(mapping.scopes());
            if (missing.isEmpty()) {
                findings.pass("claims", mapping.sentence());
            } else {
                String hint = new Claims(report.claims()).hintFor(missing);
                findings.warn("claims", mapping.sentence(), "The token lacks the scopes " + missing + "." + hint);
            }
        }
        for (Report.Line line : report.checks()) {
            if (line.result() == Report.Result.FAILED) {
                findings.fail("token", Exit.of(report.reason()), line.detail(), line.hint());
                return;
            }
        }
        findings.pass("token", "The server's checks accept the client's token.");
    }

    private void routes(Findings findings) {
        RuleSet routes = setup().routes();
        int rules = routes.rules().size();
        if (rules == 0) {
            findings.skip("routes", "There are no rules, so a gateway would be told to refuse every request.");
        } else {
            String all = rules == 1 ? "The one rule is" : "All " + rules + " rules are";
            findings.pass("routes", all + " valid and can be reached.");
        }
        RuleWarning.about(routes, new Resources(setup().settings()))
                .forEach(warning -> findings.warn("routes", warning.risk(), warning.fix()));
    }

    /** This creates nothing and takes no lock, so a server may be running. */
    private List<Finding> store() {
        RevocationSettings revocation = setup().settings().feature(RevocationSettings.class);
        return switch (revocation.store()) {
            case NONE -> List.of(Finding.passed("There is no store, so no token can be revoked."));
            case EMBEDDED ->
                List.of(SqliteFile.checkup(setup().settings().dataFile(SqliteFile.NAME), revocation.createStore()));
            case REDIS -> RedisCheckup.run(revocation, setup().environment());
        };
    }

    private void hooks(Findings findings) {
        List<Finding> found = HooksCheckup.run(setup().settings(), setup().trust(), setup().http());
        if (found.isEmpty()) {
            findings.skip("hooks", "None is set up.");
        }
        found.forEach(each -> findings.add("hooks", each));
    }
}
