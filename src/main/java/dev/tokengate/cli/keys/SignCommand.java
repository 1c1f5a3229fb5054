package dev.tokengate.cli.keys;

import static dev.tokengate.cli.shell.Failure.require;
import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import com.nimbusds.jose.JOSEException;
import com.nimbusds.jose.JWSSigner;
import com.nimbusds.jose.crypto.MACSigner;
import dev.tokengate.cli.shell.Exit;
import dev.tokengate.cli.shell.Failure;
import dev.tokengate.cli.shell.InputFile;
import dev.tokengate.cli.shell.OptionValues;
import dev.tokengate.cli.shell.Subcommand;
import dev.tokengate.local.LocalIssuer;
import dev.tokengate.token.UnverifiedToken;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.Callable;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(
        name = "sign",
        description = "Makes a token: for the profile local, or with a key of your own.",
        footer = {
            "  tokengate sign",
            "  tokengate sign --sub alice --scope orders:read --claim level:=3",
            "  tokengate sign --key private.pem --iss https://issuer.example.com --scope a",
            "  tokengate sign --header typ=at+jwt",
            "  tokengate sign --payload '{\"user_id\":1,\"exp\":1893456000}'"
        })
public final class SignCommand extends Subcommand implements Callable<Integer> {
    private static final List<String> BUILT_IN_SCOPES =
            List.of("tokens:verify", "issuers:read", "metrics:read", "revocations:read", "revocations:write");

    @Option(names = "--key", paramLabel = "FILE", description = "A private key, as PEM or JWK.")
    private @Nullable Path keyFile;

    @Option(names = "--secret-file", paramLabel = "FILE", description = "An HMAC secret other than the local one.")
    private @Nullable Path secretFile;

    @Option(names = "--alg", paramLabel = "ALG", description = "Default: the usual one for the key.")
    private @Nullable String algorithmName;

    @Option(names = "--kid", paramLabel = "ID", description = "Default with --key: its own id or its thumbprint.")
    private @Nullable String kid;

    @Option(names = "--allow-weak-key", description = "Sign with an RSA key under 2048 bits.")
    private boolean allowWeakKey;

    @Option(names = "--header", paramLabel = "K=V", description = "A header parameter, written like --claim.")
    private List<String> headers = new ArrayList<>();

    @Option(names = "--iss", paramLabel = "URL", description = "Default: the local issuer; with --key, the main one.")
    private @Nullable String issuer;

    @Option(names = "--aud", paramLabel = "AUDIENCE", description = "May be repeated. Default: the first one set.")
    private List<String> audiences = new ArrayList<>();

    @Option(names = "--sub", paramLabel = "NAME", description = "Default: developer.")
    private @Nullable String subject;

    @Option(
            names = "--scope",
            paramLabel = "SCOPE",
            description = "May be repeated; '' for none. Default: all built-in.")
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

    @Option(names = "--payload", paramLabel = "JSON", description = "Exactly these claims; @FILE reads a file.")
    private @Nullable String payload;

    @Override
    public Integer call() throws JOSEException {
        require(keyFile == null || secretFile == null, "--key and --secret-file are both given.", "Choose one.");
        String algorithm = algorithmName == null ? null : Algorithms.named(algorithmName);
        Map<String, Object> header = header();
        Map<String, Object> claims = payload == null ? usualClaims() : exactClaims(payload);
        String token;
        if (keyFile != null) {
            SigningKey key =
                    SigningKey.read(keyFile, algorithm, allowWeakKey, " --allow-weak-key signs with this one.");
            if (!header.containsKey("kid")) {
                header.put("kid", requireNonNullElse(key.jwk().getKeyID(), SigningKey.thumbprint(key.jwk())));
            }
            token = key.sign(header, claims);
            if (scopes.isEmpty() && payload == null && BUILT_IN_SCOPES.equals(claims.get("scp"))) {
                shell.tell(
                        "This token has every built-in scope, revocations:write included. Name others with --scope.");
            }
        } else {
            String hmac = requireNonNullElse(algorithm, "HS256");
            token = SigningKey.sign(hmacSigner(hmac), hmac, header, claims);
        }
        if (token.length() > UnverifiedToken.MAX_LENGTH) {
            shell.tell("This token is larger than 32 KiB, so the server will refuse it.");
        }
        shell.print(token);
        return Exit.SUCCESS.code();
    }

    private Map<String, Object> header() {
        Map<String, Object> given = JsonOptions.members("--header", headers);
        require(!given.containsKey("alg"), "--header cannot set alg.", "Use --alg.");
        require(kid == null || !given.containsKey("kid"), "--header cannot set a kid beside --kid.");
        Map<String, Object> header = new HashMap<>(Map.of("typ", "JWT"));
        if (kid != null) {
            header.put("kid", kid);
        }
        header.putAll(given);
        return header;
    }

    private Map<String, Object> usualClaims() {
        Instant now = shell.clock().instant();
        Duration life = expiresIn == null ? LocalIssuer.TOKEN_LIFE : OptionValues.duration("--expires-in", expiresIn);
        List<String> granted = scopes.isEmpty() ? BUILT_IN_SCOPES : OptionValues.scopes(scopes);
        // A token that has already expired was issued before that.
        Instant issued = life.isNegative() ? now.plus(life).minus(LocalIssuer.TOKEN_LIFE) : now;
        Map<String, Object> claims = LocalIssuer.claims(setup().settings(), setup().trust(), granted, issued);
        claims.put("exp", now.plus(life).getEpochSecond());
        if (issuer != null) {
            claims.put("iss", issuer);
        } else if (keyFile != null && setup().trust().issuers().isEmpty()) {
            claims.remove("iss");
        } else if (keyFile != null) {
            require(!setup().issuer(null).isTemplate(), "The issuer is a template.", "Give one tenant's as --iss.");
            claims.put("iss", setup().issuer(null).issuerUri());
        }
        if (!audiences.isEmpty()) {
            claims.put("aud", JsonOptions.oneOrList(audiences));
        }
        if (subject != null) {
            claims.put("sub", subject);
        }
        claims.putAll(JsonOptions.members("--claim", extra));
        return claims;
    }

    private Map<String, Object> exactClaims(String given) {
        boolean alone = Stream.of(issuer, subject, expiresIn).allMatch(Objects::isNull)
                && Stream.of(audiences, scopes, extra).allMatch(List::isEmpty);
        require(alone, "--payload gives all the claims, so no other option can add one.", "Put it into the JSON.");
        String text =
                given.startsWith("@") ? InputFile.read(shell.folder().resolve(given.substring(1)), all -> all) : given;
        if (!(JsonOptions.Strict.parse("--payload", text) instanceof Map<?, ?> object)) {
            throw Failure.usage("--payload is not a JSON object.");
        }
        Map<String, Object> claims = new LinkedHashMap<>();
        object.forEach((name, value) -> claims.put((String) name, value));
        if (claims.get("exp") == null) {
            shell.tell("The payload has no exp, so the server will refuse it, and `verify` needs --ignore-expiry.");
        }
        return claims;
    }

    private JWSSigner hmacSigner(String algorithm) throws JOSEException {
        require(Algorithms.HMAC.contains(algorithm), "This --alg needs a private key.", "Give it as --key.");
        if (secretFile == null) {
            return LocalIssuer.open(setup().settings(), setup().trust()).signer();
        }
        byte[] secret = InputFile.sharedSecret(secretFile).getBytes(UTF_8);
        Algorithms.requireLongEnough(secret, algorithm);
        return new MACSigner(secret);
    }
}
