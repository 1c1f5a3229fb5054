package dev.tokengate.cli.doctor;

import static java.util.Objects.requireNonNullElse;

import dev.tokengate.cli.client.ClientOptions;
import dev.tokengate.cli.client.OAuthResponse;
import dev.tokengate.cli.client.TokenCommand;
import dev.tokengate.cli.keys.DpopKey;
import dev.tokengate.cli.shell.Exit;
import dev.tokengate.cli.shell.Failure;
import dev.tokengate.cli.shell.Setup;
import dev.tokengate.cli.shell.Shell;
import dev.tokengate.cli.shell.TokenArgument;
import dev.tokengate.gateway.RuleSet;
import dev.tokengate.gateway.RuleWarning;
import dev.tokengate.issuer.Issuer;
import dev.tokengate.issuer.IssuerException;
import dev.tokengate.issuer.Issuers;
import dev.tokengate.local.LocalIssuer;
import dev.tokengate.resource.Resources;
import dev.tokengate.revocation.Finding;
import dev.tokengate.revocation.hooks.HooksCheckup;
import dev.tokengate.settings.IssuerSettings;
import dev.tokengate.settings.Settings;
import dev.tokengate.settings.SettingsException;
import dev.tokengate.settings.TrustSettings;
import dev.tokengate.token.CannotCheckException;
import dev.tokengate.token.Claims;
import dev.tokengate.token.Introspection;
import dev.tokengate.token.Policy;
import dev.tokengate.token.Presentation;
import dev.tokengate.token.Refusal;
import dev.tokengate.token.RefusedException;
import dev.tokengate.token.Report;
import dev.tokengate.token.TokenDecoder;
import dev.tokengate.token.TrustedIssuer;
import java.nio.file.Path;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
        name = "doctor",
        description = "Checks the settings, issuers, rules, store and hooks, and says how to fix what fails.",
        footer = {"  tokengate doctor", "  tokengate doctor --key client.pem --dpop-key dpop/private.pem"})
public final class DoctorCommand implements Callable<Integer> {
    private static final int TENANTS_CHECKED = 3;

    private final Shell shell;
    private final Setup setup;
    private final Findings findings;

    @Mixin
    private final ClientOptions client = new ClientOptions();

    @Option(names = "--scope", paramLabel = "SCOPE", description = "For the trial token. Default: SCOPE.")
    private List<String> scopes = new ArrayList<>();

    @Option(names = "--dpop-key", paramLabel = "FILE", description = "For an app that demands DPoP.")
    private @Nullable Path dpopKey;

    public DoctorCommand(Shell shell, Setup setup) {
        this.shell = shell;
        this.setup = setup;
        this.findings = new Findings(shell);
    }

    @Override
    public Integer call() {
        try (Issuers issuers = issuers()) {
            TokenDecoder decoder = decoder(issuers);
            for (Issuer issuer : issuers.all()) {
                boolean main = issuer.equals(issuers.all().get(0));
                if (!main) {
                    shell.print("");
                }
                if (issuer.settings().isTemplate()) {
                    template(issuer.settings());
                    continue;
                }
                IssuerCheckup checkup = new IssuerCheckup(issuer.settings(), setup, shell.clock(), findings);
                checkup.run(main && client.hasCredentials(setup));
                checkup.finish(main ? issuedAt(client(issuer, decoder)) : null);
            }
            findings.run("routes", this::routes);
            StoreCheckup.run(setup.settings(), setup.environment()).forEach(found -> findings.add("store", found));
            findings.run("hooks", this::hooks);
        } catch (SettingsException | Failure e) {
            findings.fail("settings", e);
        }
        return findings.exit().code();
    }

    /** Does what the server does at startup, except that it generates no secret. */
    private Issuers issuers() {
        TrustSettings trust = setup.trust();
        List<IssuerSettings> chosen =
                client.issuer() == null ? trust.issuers() : List.of(setup.issuer(client.issuer()));
        if (chosen.isEmpty() && !trust.local()) {
            throw TrustSettings.noIssuer();
        }
        if (trust.local() && LocalIssuer.hasSecret(setup.settings())) {
            LocalIssuer.open(setup.settings(), trust);
        }
        return new Issuers(
                setup.settings(),
                new TrustSettings(chosen, trust.audiences(), trust.local(), trust.sslBundle()),
                setup.http(),
                shell.clock());
    }

    private TokenDecoder decoder(Issuers issuers) {
        Settings settings = setup.settings();
        Resources.of(settings, setup.trust());
        Policy policy = Policy.forAccessTokens(
                settings, issuers.all().stream().map(TrustedIssuer::of).toList());
        TokenDecoder decoder =
                new TokenDecoder(policy, Introspection.of(settings, issuers.all(), shell.clock()), shell.clock());
        List<String> names = new ArrayList<>();
        issuers.all()
                .forEach(issuer ->
                        names.add(issuer.name() + " for " + issuer.settings().audiences()));
        if (setup.trust().local()) {
            names.add("local tokens");
        }
        findings.pass("settings", "The settings trust " + String.join(" and ", names) + ".");
        return decoder;
    }

    /** A few tenants show whether the template is right. */
    private void template(IssuerSettings template) {
        List<IssuerSettings> issuers = template.hasKeysPerTenant() ? template.named() : List.of(template);
        for (IssuerSettings issuer : issuers.subList(0, Math.min(issuers.size(), TENANTS_CHECKED))) {
            IssuerCheckup checkup = new IssuerCheckup(issuer, setup, shell.clock(), findings);
            checkup.run(false);
            checkup.finish(null);
        }
        if (issuers.isEmpty() || issuers.size() > TENANTS_CHECKED) {
            findings.skip(
                    "issuer",
                    "Not every tenant of " + template.issuerUri() + " was checked. Give one's issuer as --issuer.");
        }
    }

    private void routes() {
        RuleSet routes = setup.routes();
        int rules = routes.rules().size();
        if (rules == 0) {
            findings.skip("routes", "There are no rules, so a gateway would be told to refuse every request.");
        } else {
            findings.pass(
                    "routes",
                    (rules == 1 ? "The one rule is" : "All " + rules + " rules are") + " valid and can be reached.");
        }
        RuleWarning.about(routes, new Resources(setup.settings()))
                .forEach(warning -> findings.warn("routes", warning.risk(), warning.fix()));
    }

    private void hooks() {
        List<Finding> found = HooksCheckup.run(setup.settings(), setup.trust(), setup.http());
        if (found.isEmpty()) {
            findings.skip("hooks", "None is set up.");
        }
        found.forEach(each -> findings.add("hooks", each));
    }

    /** @return the trial token, if there is one */
    private @Nullable String client(Issuer issuer, TokenDecoder decoder) {
        if (!issuer.settings().canBeCalled(setup.settings().http())) {
            findings.skip(
                    "client",
                    "The issuer's name is no URL that may be called, so there is nowhere to ask for a token.");
            return null;
        }
        if (!client.hasCredentials(setup)) {
            findings.skip("client", "Set CLIENT_ID and CLIENT_SECRET, or give --key, to try a token request.");
            return null;
        }
        if (findings.hasFailed()) {
            findings.skip("client", "Fix the failure above first.");
            return null;
        }
        try {
            List<String> wanted = setup.scopes(scopes);
            DpopKey dpop = dpopKey == null ? null : new DpopKey(dpopKey, shell.clock());
            OAuthResponse response = client.confidential(shell, setup).clientCredentials(wanted, dpop);
            // A client that only introspects has no need of a scope.
            if (wanted.isEmpty() && response.is("invalid_scope")) {
                findings.pass("client", "The issuer accepts the credentials.");
                findings.skip("token", "Set SCOPE to try a token.");
                return null;
            }
            Map<String, Object> reply = response.document();
            String token = TokenCommand.accessToken(reply);
            findings.pass("client", "The issuer accepts the credentials.");
            token(decoder, token, wanted, "DPoP".equalsIgnoreCase(String.valueOf(reply.get("token_type"))));
            return token;
        } catch (IssuerException | Failure e) {
            findings.fail("client", e);
            return null;
        }
    }

    private static @Nullable Instant issuedAt(@Nullable String token) {
        return Optional.ofNullable(token)
                .flatMap(TokenArgument::asJwt)
                .map(jwt -> new Claims(jwt.claims()).time("iat"))
                .orElse(null);
    }

    private void token(TokenDecoder decoder, String token, List<String> wanted, boolean bound) {
        Presentation presentation = bound ? Presentation.WITH_PROOF : Presentation.BEARER;
        Report report = decoder.report(token, presentation);
        Report.Mapped mapping = report.mapping();
        if (mapping != null && report.claims() != null) {
            List<String> missing = wanted.stream()
                    .filter(scope -> !mapping.scopes().contains(scope))
                    .toList();
            if (missing.isEmpty()) {
                findings.pass("claims", mapping.sentence());
            } else {
                findings.warn(
                        "claims",
                        mapping.sentence(),
                        "The token lacks the scopes " + missing + "." + new Claims(report.claims()).hintFor(missing));
            }
        }
        try {
            decoder.decode(token, presentation);
            findings.pass("token", "The server's checks accept the client's token.");
        } catch (RefusedException | CannotCheckException e) {
            Refusal refusal = e.refusal();
            findings.fail("token", Exit.of(refusal.reason()), refusal.detail(), requireNonNullElse(refusal.hint(), ""));
        }
    }
}
