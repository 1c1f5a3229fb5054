package dev.tokengate.revocation.hooks;

import dev.tokengate.issuer.Discovery;
import dev.tokengate.issuer.HttpGet;
import dev.tokengate.issuer.IssuerException;
import dev.tokengate.revocation.Finding;
import dev.tokengate.revocation.Finding.Outcome;
import dev.tokengate.settings.Settings;
import dev.tokengate.settings.TrustSettings;
import java.net.URI;
import java.util.ArrayList;
import java.util.List;

/** What {@code doctor} reports about the hooks. It runs the checks of startup, and calls no hook. */
public final class HooksCheckup {
    private HooksCheckup() {}

    /** Empty where no hook is set up. */
    public static List<Finding> run(Settings settings, TrustSettings trust, HttpGet http) {
        List<Finding> findings = new ArrayList<>();
        HookSettings hooks = settings.feature(HookSettings.class);
        String secret = hooks.okta().secret();
        if (secret != null) {
            new OktaEvents(hooks.okta(), settings.clockSkew());
            findings.add(
                    secret.length() >= EventHookController.STRONG_SECRET_LENGTH
                            ? Finding.passed("The event hook is set up.")
                            : new Finding(
                                    Outcome.WARNING,
                                    "The event hook's secret is short. Whoever guesses it can sign anyone out.",
                                    "Use the output of `tokengate secret`."));
        }
        if (hooks.logout().clientId() != null) {
            String issuer = LogoutTokens.issuer(settings, trust);
            try {
                String keysUrl = hooks.logout().jwkSetUri();
                http.get(keysUrl != null ? URI.create(keysUrl) : new Discovery(issuer, http).endpoint("jwks_uri"))
                        .document();
                findings.add(Finding.passed("Universal Logout has the keys of " + issuer + "."));
            } catch (IssuerException e) {
                findings.add(new Finding(
                        Outcome.UNREACHABLE,
                        "Universal Logout has no keys: " + e.getMessage() + ".",
                        "tokengate.hooks.logout.issuer-uri must name your Okta org."));
            }
        }
        return findings;
    }
}
