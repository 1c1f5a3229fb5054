package dev.tokengate.cli.keys;

import dev.tokengate.cli.shell.Failure;
import dev.tokengate.cli.shell.InputFile;
import dev.tokengate.cli.shell.OptionValues;
import dev.tokengate.cli.shell.Setup;
import dev.tokengate.cli.shell.Shell;
import dev.tokengate.local.LocalIssuer;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** What {@code sign} puts into a token. */
final class ClaimOptions {
    private static final List<String> BUILT_IN_SCOPES =
            List.of("tokens:verify", "issuers:read", "metrics:read", "revocations:read", "revocations:write");

    @Option(names = "--iss", paramLabel = "URL", description = "Default: the local issuer; with --key, the main one.")
    private @Nullable String issuer;

    @Option(
            names = "--aud",
            paramLabel = "AUDIENCE",
            description = "May be repeated. Default: the first in the settings.")
    private List<String> audiences = new ArrayList<>();

    @Option(names = "--sub", paramLabel = "NAME", description = "Default: developer.")
    private @Nullable String subject;

    @Option(
            names = "--scope",
            paramLabel = "SCOPE",
            description = "May be repeated; '' for none. Default: every built-in scope.")
    private List<String> scopes = new ArrayList<>();

    @Option(
            names = "--claim",
            paramLabel = "K=V",
            description = "k=v is a string and k:=v is JSON. A repeated name makes a list.")
    private List<String> extra = new ArrayList<>();

    @Option(
            names = "--expires-in",
            paramLabel = "TIME",
            description = "Such as 90s, 2h or 7d; -5m has already expired. Default: 15m.")
    private @Nullable String expiresIn;

    @Option(
            names = "--payload",
            paramLabel = "JSON",
            description = "Exactly these claims. @FILE reads them from a file.")
    private @Nullable String payload;

    /** @param ownKey whether the token is the main issuer's rather than the local one's */
    Map<String, Object> claims(Shell shell, Setup setup, boolean ownKey) {
        if (payload != null) {
            return exact(shell, payload);
        }
        Map<String, Object> claims = usual(setup, ownKey, shell.clock().instant());
        claims.putAll(JsonOptions.members("--claim", extra));
        return claims;
    }

    boolean usesBuiltInScopes() {
        return payload == null && scopes.isEmpty() && extra.stream().noneMatch(claim -> claim.matches("scp:?=.*"));
    }

    private Map<String, Object> usual(Setup setup, boolean ownKey, Instant now) {
        Duration life = expiresIn == null ? LocalIssuer.TOKEN_LIFE : OptionValues.duration("--expires-in", expiresIn);
        List<String> granted = scopes.isEmpty() ? BUILT_IN_SCOPES : OptionValues.scopes(scopes);
        // A token that has already expired was issued before that.
        Instant issued = life.isNegative() ? now.plus(life).minus(LocalIssuer.TOKEN_LIFE) : now;
        Map<String, Object> claims = LocalIssuer.claims(setup.settings(), setup.trust(), granted, issued);
        claims.put("exp", now.plus(life).getEpochSecond());
        if (issuer != null) {
            claims.put("iss", issuer);
        } else if (ownKey && setup.trust().issuers().isEmpty()) {
            claims.remove("iss");
        } else if (ownKey) {
            if (setup.issuer(null).isTemplate()) {
                throw Failure.usage(
                        "The issuer in the settings is a template.", "Give one tenant's issuer as --issuer.");
            }
            claims.put("iss", setup.issuer(null).issuerUri());
        }
        if (!audiences.isEmpty()) {
            claims.put("aud", JsonOptions.oneOrList(audiences));
        }
        if (subject != null) {
            claims.put("sub", subject);
        }
        return claims;
    }

    private Map<String, Object> exact(Shell shell, String given) {
        if (Stream.of(issuer, subject, expiresIn).anyMatch(Objects::nonNull)
                || !Stream.of(audiences, scopes, extra).allMatch(List::isEmpty)) {
            throw Failure.usage(
                    "--payload gives all the claims, so no other option can add one.", "Put it into the JSON.");
        }
        String text =
                given.startsWith("@") ? InputFile.read(shell.folder().resolve(given.substring(1)), all -> all) : given;
        if (!(JsonOptions.Strict.parse("--payload", text) instanceof Map<?, ?> object)) {
            throw Failure.usage("--payload is not a JSON object.");
        }
        Map<String, Object> claims = new LinkedHashMap<>();
        object.forEach((name, value) -> claims.put((String) name, value));
        if (claims.get("exp") == null) {
            shell.tell(
                    "The payload has no exp, so the server will refuse this token, and `verify` needs --ignore-expiry.");
        }
        return claims;
    }
}
