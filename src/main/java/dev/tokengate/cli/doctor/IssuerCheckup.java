package dev.tokengate.cli.doctor;

import static dev.tokengate.cli.shell.Failure.require;
import static dev.tokengate.text.Printable.quote;

import dev.tokengate.cli.keys.Algorithms;
import dev.tokengate.cli.shell.Exit;
import dev.tokengate.cli.shell.Failure;
import dev.tokengate.cli.shell.Setup;
import dev.tokengate.cli.shell.TokenArgument;
import dev.tokengate.issuer.BearerTokenFile;
import dev.tokengate.issuer.Discovery;
import dev.tokengate.issuer.HttpGet;
import dev.tokengate.issuer.IssuerException;
import dev.tokengate.issuer.IssuerReply;
import dev.tokengate.key.VerificationKey;
import dev.tokengate.settings.IntrospectionSettings;
import dev.tokengate.settings.IssuerSettings;
import dev.tokengate.text.Printable;
import dev.tokengate.token.Claims;
import java.net.URI;
import java.time.Duration;
import java.time.Instant;
import java.time.format.DateTimeFormatter;
import java.time.format.DateTimeParseException;
import java.util.Collections;
import java.util.List;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** {@code doctor}'s steps for one issuer: discovery, issuer, keys and clock. */
final class IssuerCheckup {
    private static final String NETWORK =
            "Check the URL and the network; HTTPS_PROXY names a proxy, and tokengate.http.ssl-bundle a private CA.";

    /** Where the caller chooses the audience: GitHub Actions, Google and GitLab's CI. */
    private static final Pattern OPEN_TO_ALL = Pattern.compile(
            "(?i)(https://)?(token\\.actions\\.githubusercontent\\.com|accounts\\.google\\.com|gitlab\\.com)/?");

    private final IssuerSettings issuer;
    private final Setup setup;
    private final HttpGet http;
    private final Findings findings;

    /** How far the issuer's clock is ahead; null until a reply has a date. */
    private @Nullable Duration clockAhead;

    IssuerCheckup(IssuerSettings issuer, Setup setup, Findings findings) {
        this.issuer = issuer;
        this.setup = setup;
        this.http = BearerTokenFile.readOnce(issuer, setup.http());
        this.findings = findings;
    }

    /** @param forClient whether the client's steps will need the endpoints, even if the keys do not */
    void run(boolean forClient, Findings.Checks clientSteps) {
        if (OPEN_TO_ALL.matcher(issuer.issuerUri()).matches()
                && issuer.requireClaims().isEmpty()) {
            findings.warn(
                    "issuer",
                    "Anyone can get a token for your audience from " + issuer.issuerUri() + ".",
                    "Give this issuer require-claims that only your own tokens meet; see docs/issuers.md.");
        }
        String keysUrl = issuer.jwkSetUri();
        if ((forClient && issuer.canBeCalled(setup.settings().http())) || issuer.findsKeysByDiscovery()) {
            Claims document = discovery();
            if (document == null) {
                findings.skip("issuer", "There is no discovery document.");
            } else {
                findings.run("issuer", () -> name(document));
                keysUrl = keysUrl != null ? keysUrl : document.text("jwks_uri");
            }
        } else {
            findings.skip("discovery", "The settings say where the keys are.");
            findings.skip("issuer", "There is no discovery document to compare " + issuer.issuerUri() + " with.");
        }
        if (issuer.publicKeyLocation() != null) {
            findings.pass("keys", issuer.publicKeyLocation() + " holds a key for " + issuer.jwsAlgorithms() + ".");
        } else if (keysUrl == null) {
            findings.skip("keys", "There is no URL to fetch them from.");
        } else {
            String url = keysUrl;
            findings.run("keys", () -> keys(url));
        }
        boolean dated = clockAhead != null;
        if (dated) {
            clock();
        }
        findings.run("client", clientSteps);
        if (!dated) {
            clock();
        }
    }

    /** Keycloak sends no Date header, so its time is taken from the iat of a token that it has just issued. */
    void justIssued(String token) {
        TokenArgument.asJwt(token)
                .map(jwt -> new Claims(jwt.claims()).time("iat"))
                .ifPresent(issued -> clockAhead = Duration.between(setup.clock().instant(), issued));
    }

    private @Nullable Claims discovery() {
        String fix = NETWORK;
        try {
            IssuerReply reply = dated(new Discovery(issuer.issuerUri(), http).fetch());
            fix = fixFor(reply);
            Claims document = new Claims(reply.document());
            if (document.text("jwks_uri") == null) {
                throw new IssuerException(reply.url() + " names no jwks_uri");
            }
            findings.pass("discovery", reply.url() + " answers.");
            return document;
        } catch (IssuerException e) {
            findings.fail("discovery", Exit.UNREACHABLE, e.getMessage() + ".", fix);
            return null;
        }
    }

    private static String fixFor(IssuerReply reply) {
        return reply.status() == 429 || reply.status() >= 500
                ? "The issuer is overloaded or down. Try again in a minute."
                : "Copy the issuer's URL from Security > API in Okta; it looks like https://example.okta.com/oauth2/default.";
    }

    private void name(Claims document) {
        String announced = document.text("issuer");
        require(
                issuer.issuerUri().equals(announced),
                "Discovery names " + quote(announced) + ", but the settings name " + quote(issuer.issuerUri()) + ".",
                "Set the issuer to exactly what discovery names, or change the server's issuer mode in Okta.");
        boolean org = issuer.looksLikeOktaOrg() && (announced + "/oauth2/v1/keys").equals(document.text("jwks_uri"));
        require(
                !org || setup.settings().introspection().mode() == IntrospectionSettings.Mode.ALWAYS,
                "This is Okta's org server, whose access tokens Okta does not support checking.",
                "Use a custom server, such as " + announced
                        + "/oauth2/default, or tokengate.introspection.mode=always.");
        findings.pass("issuer", "Discovery names " + announced + ", as the settings do.");
    }

    private void keys(String url) {
        List<VerificationKey> keys;
        try {
            keys = dated(http.get(URI.create(url))).usableKeys();
        } catch (IssuerException | IllegalArgumentException e) {
            throw Failure.unreachable(e.getMessage() + ".", NETWORK);
        }
        List<VerificationKey> strong =
                keys.stream().filter(key -> !key.isWeak()).toList();
        List<String> usable = strong.stream()
                .filter(key -> !Collections.disjoint(Algorithms.suiting(key), issuer.jwsAlgorithms()))
                .map(key -> quote(key.id()))
                .toList();
        require(!strong.isEmpty(), "Every key is too weak: RSA keys need 2048 bits.", "Rotate the issuer's keys.");
        String fix = "Set jws-algorithms to " + Algorithms.usualFor(strong) + ".";
        require(!usable.isEmpty(), "No key is for " + issuer.jwsAlgorithms() + ".", fix);
        findings.pass("keys", "For " + issuer.jwsAlgorithms() + ": " + String.join(", ", usable) + ".");
    }

    private void clock() {
        if (clockAhead == null) {
            findings.skip("clock", "No reply of the issuer gave its time.");
            return;
        }
        Duration skew = setup.settings().clockSkew();
        // The issuer's time has whole seconds, and was written a moment ago.
        Duration apart = clockAhead.abs().minusSeconds(2);
        String detail = apart.isNegative()
                ? "This machine's clock agrees with the issuer's"
                : "This machine's clock is " + Printable.span(clockAhead)
                        + (clockAhead.isNegative() ? " ahead of" : " behind") + " the issuer's";
        if (apart.compareTo(skew) > 0) {
            String allowed = "; tokengate.clock-skew allows " + Printable.span(skew) + ".";
            findings.fail("clock", Exit.USAGE, detail + allowed, "Turn on time synchronisation (NTP).");
        } else {
            findings.pass("clock", detail + ".");
        }
    }

    private IssuerReply dated(IssuerReply reply) {
        try {
            String date = reply.headers().firstValue("Date").orElse("");
            clockAhead = Duration.between(
                    setup.clock().instant(), DateTimeFormatter.RFC_1123_DATE_TIME.parse(date, Instant::from));
        } catch (DateTimeParseException undated) {
            // The clock step says so if no reply has a date.
        }
        return reply;
    }
}
