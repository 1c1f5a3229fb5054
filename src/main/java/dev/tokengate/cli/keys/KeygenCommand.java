package dev.tokengate.cli.keys;

import static dev.tokengate.cli.shell.Failure.require;
import static java.util.Objects.requireNonNullElse;

import com.nimbusds.jose.Algorithm;
import com.nimbusds.jose.JWEAlgorithm;
import com.nimbusds.jose.JWSAlgorithm;
import com.nimbusds.jose.jwk.Curve;
import com.nimbusds.jose.jwk.JWK;
import com.nimbusds.jose.jwk.JWKSet;
import com.nimbusds.jose.jwk.KeyType;
import dev.tokengate.cli.shell.Exit;
import dev.tokengate.cli.shell.Failure;
import dev.tokengate.cli.shell.Subcommand;
import dev.tokengate.key.KeyFile;
import dev.tokengate.key.VerificationKey;
import dev.tokengate.settings.IssuerSettings;
import dev.tokengate.text.PrivateFile;
import dev.tokengate.token.Decryption;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.Key;
import java.security.KeyPair;
import java.security.KeyPairGenerator;
import java.text.ParseException;
import java.util.ArrayList;
import java.util.Base64;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(
        name = "keygen",
        description = "Makes a key pair: private.pem, public.pem and jwks.json.",
        footer = {
            "  tokengate keygen --out keys",
            "  tokengate keygen --alg ES256 --out dpop",
            "  tokengate keygen --alg RSA-OAEP-256 --out decryption"
        })
public final class KeygenCommand extends Subcommand implements Callable<Integer> {
    private static final String PRIVATE = "private.pem";

    @Option(
            names = "--alg",
            paramLabel = "ALG",
            description =
                    "RS, PS or ES with 256, 384 or 512, or EdDSA; to encrypt, RSA-OAEP-256, -384 or -512. Default: RS256.")
    private String algorithmName = "RS256";

    @Option(names = "--bits", paramLabel = "N", description = "The size of an RSA key: 2048 (default), 3072 or 4096.")
    private @Nullable Integer bits;

    @Option(names = "--out", paramLabel = "DIR", description = "Default: the working directory.")
    private @Nullable Path out;

    @Option(names = "--force", description = "Replace files that are already there.")
    private boolean force;

    @Override
    public Integer call() throws GeneralSecurityException, IOException, ParseException {
        Algorithm algorithm = algorithm();
        boolean encrypts = algorithm instanceof JWEAlgorithm;
        KeyPair pair = generate(algorithm);
        String publicPem = pem("PUBLIC KEY", pair.getPublic());
        JWK key = KeyFile.key(publicPem);
        Map<String, Object> jwk = key.toJSONObject();
        jwk.putAll(
                Map.of("kid", SigningKey.thumbprint(key), "use", encrypts ? "enc" : "sig", "alg", algorithm.getName()));

        Path folder = requireNonNullElse(out, shell.folder());
        Map<Path, String> files = new LinkedHashMap<>();
        files.put(folder.resolve(PRIVATE), pem("PRIVATE KEY", pair.getPrivate()));
        files.put(folder.resolve("public.pem"), publicPem);
        files.put(folder.resolve("jwks.json"), new JWKSet(JWK.parse(jwk)) + "\n");
        if (encrypts) {
            files.put(folder.resolve("jwk.json"), JWK.parse(jwk) + "\n");
        }
        // Check every file before writing any, so that a failure cannot leave halves of different pairs.
        for (Path file : files.keySet()) {
            boolean free = force ? !Files.isDirectory(file) : !Files.exists(file, LinkOption.NOFOLLOW_LINKS);
            require(free, file + " already exists.", "Name another folder with --out, or replace a file with --force.");
        }
        files.forEach(this::write);
        if (encrypts) {
            shell.tell("Give jwk.json to the issuer as its encryption key, and name private.pem in"
                    + " tokengate.issuer.decryption-key-locations.");
        }
        return Exit.SUCCESS.code();
    }

    private Algorithm algorithm() {
        require(!algorithmName.matches("(?i)HS\\d+"), "HMAC takes a secret.", "`tokengate secret` makes one.");
        List<String> choices = new ArrayList<>(IssuerSettings.PUBLIC_KEY_ALGORITHMS);
        choices.addAll(Decryption.ALGORITHMS);
        String name = Algorithms.among(choices, algorithmName);
        return Decryption.ALGORITHMS.contains(name) ? JWEAlgorithm.parse(name) : JWSAlgorithm.parse(name);
    }

    private KeyPair generate(Algorithm algorithm) throws GeneralSecurityException {
        String type = algorithm.equals(JWSAlgorithm.EdDSA)
                ? "Ed25519"
                : KeyType.forAlgorithm(algorithm).getValue();
        require(
                bits == null || (type.equals("RSA") && List.of(2048, 3072, 4096).contains(bits)),
                "--bits takes 2048, 3072 or 4096, and is for RSA keys alone.");
        KeyPairGenerator generator = KeyPairGenerator.getInstance(type);
        if (type.equals("RSA")) {
            generator.initialize(requireNonNullElse(bits, VerificationKey.MIN_RSA_BITS));
        } else if (type.equals("EC")) {
            Curve curve =
                    Curve.forJWSAlgorithm((JWSAlgorithm) algorithm).iterator().next();
            generator.initialize(curve.toECParameterSpec());
        }
        return generator.generateKeyPair();
    }

    private void write(Path file, String text) {
        try {
            if (!file.endsWith(PRIVATE)) {
                Files.writeString(file, text);
            } else if (force) {
                PrivateFile.replace(file, text);
            } else {
                PrivateFile.create(file, text);
            }
        } catch (IOException e) {
            throw Failure.cannotWrite(file, e);
        }
        shell.print(file.toString());
    }

    private static String pem(String label, Key key) {
        String body = Base64.getMimeEncoder(64, new byte[] {'\n'}).encodeToString(key.getEncoded());
        return "-----BEGIN " + label + "-----\n" + body + "\n-----END " + label + "-----\n";
    }
}
