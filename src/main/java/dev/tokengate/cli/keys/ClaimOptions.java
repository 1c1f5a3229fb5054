package dev.tokengate.cli.keys;

import dev.tokengate.cli.shell.Failure;
import dev.tokengate.cli.shell.OptionValues;
import dev.tokengate.cli.shell.Setup;
import dev.tokengate.cli.shell.Shell;
import dev.tokengate.local.LocalIssuer;
import dev.tokengate.text.Printable;
import dev.tokengate.text.TextFile;
import java.io.IOException;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;
import tools.jackson.core.JacksonException;
import tools.jackson.core.StreamReadFeature;
import tools.jackson.databind.DeserializationFeature;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;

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

    /** @param ownKey whether the token speaks for the main issuer rather than the local one */
    String json(Shell shell, Setup setup, boolean ownKey) {
        JsonMapper mapper = JsonMapper.builder()
                .enable(StreamReadFeature.STRICT_DUPLICATE_DETECTION)
                .enable(
                        DeserializationFeature.USE_BIG_DECIMAL_FOR_FLOATS,
                        DeserializationFeature.FAIL_ON_TRAILING_TOKENS)
                .build();
        if (payload != null) {
            return mapper.writeValueAsString(exact(shell, mapper, payload));
        }
        Map<String, Object> claims = usual(setup, ownKey, shell.clock().instant());
        Map<String, List<Object>> added = new LinkedHashMap<>();
        for (String claim : extra) {
            int equals = claim.indexOf('=');
            boolean isJson = equals > 0 && claim.charAt(equals - 1) == ':';
            String name = claim.substring(0, Math.max(0, isJson ? equals - 1 : equals));
            if (name.isEmpty()) {
                throw Failure.usage("--claim " + Printable.quote(claim) + " is neither name=text nor name:=JSON.", "");
            }
            String value = claim.substring(equals + 1);
            added.computeIfAbsent(name, first -> new ArrayList<>())
                    .add(isJson ? parse(mapper, "--claim " + name, value) : value);
        }
        added.forEach((name, values) -> claims.put(name, oneOrList(values)));
        return mapper.writeValueAsString(claims);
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
            claims.put("iss", setup.issuer(null).issuerUri());
        }
        if (!audiences.isEmpty()) {
            claims.put("aud", oneOrList(audiences));
        }
        if (subject != null) {
            claims.put("sub", subject);
        }
        return claims;
    }

    private JsonNode exact(Shell shell, JsonMapper mapper, String given) {
        if (issuer != null
                || subject != null
                || expiresIn != null
                || !audiences.isEmpty()
                || !scopes.isEmpty()
                || !extra.isEmpty()) {
            throw Failure.usage(
                    "--payload gives all the claims, so no other option can add one.", "Put it into the JSON.");
        }
        String text = given;
        if (given.startsWith("@")) {
            try {
                text = TextFile.read(shell.folder().resolve(given.substring(1)));
            } catch (IOException e) {
                throw Failure.usage("The file " + given.substring(1) + " " + e.getMessage() + ".", "");
            }
        }
        JsonNode claims = parse(mapper, "--payload", text);
        if (!claims.isObject()) {
            throw Failure.usage("--payload is not a JSON object.", "");
        }
        if (!claims.hasNonNull("exp")) {
            shell.tell("The payload has no exp, so the server and `verify` will refuse this token.");
        }
        return claims;
    }

    private static JsonNode parse(JsonMapper mapper, String option, String text) {
        try {
            return mapper.readValue(text, JsonNode.class);
        } catch (JacksonException e) {
            throw Failure.usage(
                    option + " is not valid JSON, or repeats a member.",
                    "Strings need double quotes, which single quotes keep from the shell.");
        }
    }

    private static Object oneOrList(List<?> values) {
        return values.size() == 1 ? values.get(0) : values;
    }
}
