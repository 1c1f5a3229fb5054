package dev.tokengate.cli.keys;

import static java.util.Objects.requireNonNullElse;

import com.nimbusds.jose.JOSEException;
import com.nimbusds.jose.JWSAlgorithm;
import com.nimbusds.jose.jwk.AsymmetricJWK;
import com.nimbusds.jose.jwk.Curve;
import com.nimbusds.jose.jwk.JWK;
import com.nimbusds.jose.jwk.JWKSet;
import com.nimbusds.jose.jwk.KeyUse;
import com.nimbusds.jose.jwk.gen.ECKeyGenerator;
import com.nimbusds.jose.jwk.gen.JWKGenerator;
import com.nimbusds.jose.jwk.gen.RSAKeyGenerator;
import dev.tokengate.cli.shell.Exit;
import dev.tokengate.cli.shell.Failure;
import dev.tokengate.cli.shell.Shell;
import dev.tokengate.issuer.VerificationKey;
import dev.tokengate.text.PrivateFile;
import java.io.IOException;
import java.io.StringWriter;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.security.Key;
import java.security.KeyPair;
import java.util.List;
import java.util.concurrent.Callable;
import org.bouncycastle.util.io.pem.PemObject;
import org.bouncycastle.util.io.pem.PemWriter;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(
        name = "keygen",
        description = "Makes a key pair: private.pem, public.pem and jwks.json.",
        footer = {"  tokengate keygen --out keys", "  tokengate keygen --alg ES256 --out dpop"})
public final class KeygenCommand implements Callable<Integer> {
    private final Shell shell;

    @Option(names = "--alg", paramLabel = "ALG", description = "RS, PS or ES with 256, 384 or 512. Default: RS256.")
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
    public Integer call() throws JOSEException, IOException {
        Path folder = requireNonNullElse(out, shell.folder());
        Path privateFile = folder.resolve("private.pem");
        Path publicFile = folder.resolve("public.pem");
        Path keySetFile = folder.resolve("jwks.json");
        // All three are looked at first, so that a refusal leaves no halves of different pairs.
        for (Path file : List.of(privateFile, publicFile, keySetFile)) {
            if (Files.isDirectory(file) || (!force && Files.exists(file, LinkOption.NOFOLLOW_LINKS))) {
                throw Failure.usage(
                        file + " already exists.", "Name another folder with --out, or replace a file with --force.");
            }
        }
        JWK key = generator(JWSAlgorithm.parse(Algorithms.named(algorithmName)))
                .keyUse(KeyUse.SIGNATURE)
                .keyIDFromThumbprint(true)
                .generate();
        KeyPair pair = ((AsymmetricJWK) key).toKeyPair();
        write(privateFile, pem("PRIVATE KEY", pair.getPrivate()), true);
        write(publicFile, pem("PUBLIC KEY", pair.getPublic()), false);
        write(keySetFile, new JWKSet(key).toString(true) + "\n", false);
        return Exit.FINE.code();
    }

    private JWKGenerator<? extends JWK> generator(JWSAlgorithm algorithm) {
        if (JWSAlgorithm.Family.HMAC_SHA.contains(algorithm)) {
            throw Failure.usage(algorithm + " takes a secret, not a key pair.", "`tokengate secret` makes one.");
        }
        boolean rsa = JWSAlgorithm.Family.RSA.contains(algorithm);
        if (bits != null && !(rsa && List.of(2048, 3072, 4096).contains(bits))) {
            throw Failure.usage("--bits takes 2048, 3072 or 4096, and is for RS and PS alone.", "");
        }
        return rsa
                ? new RSAKeyGenerator(requireNonNullElse(bits, VerificationKey.MIN_RSA_BITS)).algorithm(algorithm)
                : new ECKeyGenerator(Curve.forJWSAlgorithm(algorithm).iterator().next()).algorithm(algorithm);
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

    private static String pem(String label, Key key) throws IOException {
        StringWriter text = new StringWriter();
        try (PemWriter writer = new PemWriter(text)) {
            writer.writeObject(new PemObject(label, key.getEncoded()));
        }
        return text.toString();
    }
}
