package dev.tokengate.cli.keys;

import static dev.tokengate.cli.shell.Failure.require;
import static java.nio.charset.StandardCharsets.UTF_8;

import com.nimbusds.jose.JOSEException;
import com.nimbusds.jose.jwk.OctetSequenceKey;
import dev.tokengate.cli.shell.InputFile;
import dev.tokengate.key.Certificates;
import dev.tokengate.key.KeyFile;
import dev.tokengate.key.VerificationKey;
import java.io.IOException;
import java.nio.file.Path;
import java.security.cert.CertificateException;
import java.security.cert.X509Certificate;
import java.util.ArrayList;
import java.util.Base64;
import java.util.List;

/** Reads keys and HMAC secrets, and never takes one for the other. */
public final class KeyFiles {
    private KeyFiles() {}

    /** What checks signatures: public keys, or the secrets of JWKs that say they are secrets. */
    public static List<VerificationKey> publicKeys(Path file) {
        return InputFile.read(file, text -> {
            List<VerificationKey> secrets = new ArrayList<>();
            for (OctetSequenceKey jwk : KeyFile.secrets(text)) {
                secrets.add(asSecret(jwk));
            }
            return secrets.isEmpty() ? KeyFile.publicKeys(text) : secrets;
        });
    }

    private static VerificationKey asSecret(OctetSequenceKey jwk) throws IOException {
        byte[] secret = jwk.toByteArray();
        if (KeyFile.looksLikeKey(new String(secret, UTF_8))
                || KeyFile.looksLikeKey(Base64.getEncoder().encodeToString(secret))) {
            throw new IOException("has a key as its k, and that is never taken as an HMAC secret");
        }
        String named = String.valueOf(jwk.getAlgorithm());
        Algorithms.requireLongEnough(secret, Algorithms.HMAC.contains(named) ? named : "HS256");
        try {
            return VerificationKey.ofSecret(jwk);
        } catch (JOSEException e) {
            throw new IOException("holds a secret that cannot be used: " + e.getMessage(), e);
        }
    }

    /** The first one in the file, which may also hold its private key and its chain. */
    public static X509Certificate certificate(Path file) {
        return InputFile.read(file, text -> {
            try {
                return Certificates.parse(text.substring(Math.max(0, text.indexOf("-----BEGIN CERTIFICATE-----"))));
            } catch (CertificateException e) {
                throw new IOException(e.getMessage(), e);
            }
        });
    }

    /** The text of --secret-file. */
    public static String secret(Path file) {
        String secret = InputFile.secret("--secret-file", file).strip();
        require(
                !KeyFile.looksLikeKey(secret),
                "The file " + file + " holds a key, which is never taken as an HMAC secret or a client's.",
                "Give it as --key.");
        return secret;
    }
}
