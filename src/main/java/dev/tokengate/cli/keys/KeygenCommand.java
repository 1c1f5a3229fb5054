package dev.tokengate.cli.keys;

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
import dev.tokengate.cli.shell.Shell;
import dev.tokengate.key.KeyFile;
import dev.tokengate.key.VerificationKey;
import dev.tokengate.settings.IssuerSettings;
import dev.tokengate.text.Printable;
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
import java.util.Base64;
import java.util.List;
import java.util.Locale;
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
public final class KeygenCommand implements Callable<Integer> {

    private final Shell shell;

    @Option(
            names = "--alg",
            paramLabel = "ALG",
            description =
                    "RS, PS or ES with 256, 384 or 512, or EdDSA; for encrypted tokens, RSA-OAEP-256, -384 or -512."
                            + " Default: RS256.")
    private String algorithmName = "RS256";

    @Option(names = "--bits", paramLabel = "N", description = "The size of an RSA key: 2048 (default), 3072 or 4096.")
    private @Nullable Integer bits;

    @Option(names = "--out", paramLabel = "DIR", description = "Default: the working directory.")
    private @Nullable Path out;

    @Option(names = "--force", description = "Replace files that are already there.")
    private boolean force;

    public KeygenCommand(Shell shell) {
        this.shell = shell;
    }

    @Override
    public Integer call() throws GeneralSecurityException, IOException, ParseException {
        Algorithm algorithm = algorithm();
        boolean encrypts = algorithm instanceof JWEAlgorithm;
        Path folder = requireNonNullElse(out, shell.folder());
        Path privateFile = folder.resolve("private.pem");
        Path publicFile = folder.resolve("public.pem");
        Path keySetFile = folder.resolve("jwks.json");
        Path jwkFile = folder.resolve("jwk.json");
        List<Path> files = List.of(privateFile, publicFile, keySetFile, jwkFile);
        // Check every file before writing any, so that a failure cannot leave halves of different pairs.
        for (Path file : encrypts ? files : files.subList(0, 3)) {
            if (Files.isDirectory(file) || (!force && Files.exists(file, LinkOption.NOFOLLOW_LINKS))) {
                throw Failure.usage(
                        file + " already exists.", "Name another folder with --out, or replace a file with --force.");
            }
        }
        KeyPair pair = generate(algorithm);
        String publicPem = pem("PUBLIC KEY", pair.getPublic());
        JWK jwk = published(KeyFile.key(publicPem), algorithm);
        write(privateFile, pem("PRIVATE KEY", pair.getPrivate()), true);
        write(publicFile, publicPem, false);
        write(keySetFile, new JWKSet(jwk).toString() + "\n", false);
        if (encrypts) {
            write(jwkFile, jwk.toJSONString() + "\n", false);
            shell.tell("Give jwk.json to the issuer as its encryption key, and name private.pem in"
                    + " tokengate.issuer.decryption-key-locations.");
        }
        return Exit.SUCCESS.code();
    }

    private Algorithm algorithm() {
        String capitals = algorithmName.toUpperCase(Locale.ROOT);
        if (Decryption.ALGORITHMS.contains(capitals)) {
            return JWEAlgorithm.parse(capitals);
        }
        if (Algorithms.HMAC.contains(capitals)) {
            throw Failure.usage(capitals + " takes a secret, not a key pair.", "`tokengate secret` makes one.");
        }
        return IssuerSettings.PUBLIC_KEY_ALGORITHMS.stream()
                .filter(algorithmName::equalsIgnoreCase)
                .findFirst()
                .map(JWSAlgorithm::parse)
                .orElseThrow(() -> Failure.usage(
                        "--alg " + Printable.quote(algorithmName) + " is not supported.",
                        "To sign, choose RS, PS or ES with 256, 384 or 512, or EdDSA. To encrypt, choose one of "
                                + String.join(", ", Decryption.ALGORITHMS) + "."));
    }

    private KeyPair generate(Algorithm algorithm) throws GeneralSecurityException {
        boolean rsa = KeyType.RSA.equals(KeyType.forAlgorithm(algorithm));
        if (bits != null && !(rsa && List.of(2048, 3072, 4096).contains(bits))) {
            throw Failure.usage("--bits takes 2048, 3072 or 4096, and is for RSA keys alone.");
        }
        if (algorithm.equals(JWSAlgorithm.EdDSA)) {
            return KeyPairGenerator.getInstance("Ed25519").generateKeyPair();
        }
        KeyPairGenerator generator = KeyPairGenerator.getInstance(rsa ? "RSA" : "EC");
        if (rsa) {
            generator.initialize(requireNonNullElse(bits, VerificationKey.MIN_RSA_BITS));
        } else {
            generator.initialize(Curve.forJWSAlgorithm((JWSAlgorithm) algorithm)
                    .iterator()
                    .next()
                    .toECParameterSpec());
        }
        return generator.generateKeyPair();
    }

    private static JWK published(JWK key, Algorithm algorithm) throws ParseException {
        Map<String, Object> members = key.toJSONObject();
        members.put("kid", SigningKey.thumbprint(key));
        members.put("use", algorithm instanceof JWEAlgorithm ? "enc" : "sig");
        members.put("alg", algorithm.getName());
        return JWK.parse(members);
    }

    private void write(Path file, String text, boolean secret) {
        try {
            if (!secret) {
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
