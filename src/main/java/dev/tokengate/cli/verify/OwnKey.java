package dev.tokengate.cli.verify;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.nimbusds.jose.JOSEException;
import com.nimbusds.jose.jwk.OctetSequenceKey;
import dev.tokengate.cli.keys.Algorithms;
import dev.tokengate.cli.shell.InputFile;
import dev.tokengate.key.KeyFile;
import dev.tokengate.key.VerificationKey;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Base64;
import java.util.List;

/** Reads the user's own keys and HMAC secrets, and never takes one for the other. */
final class OwnKey {
    private static final int LONGEST_HASH_BYTES = 64;

    private OwnKey() {}

    /** Public keys, or the secrets of JWKs that say they are secrets. */
    static List<VerificationKey> keysIn(String text) throws IOException {
        List<VerificationKey> secrets = new ArrayList<>();
        for (OctetSequenceKey jwk : KeyFile.secrets(text)) {
            secrets.add(asSecret(jwk));
        }
        return secrets.isEmpty() ? KeyFile.publicKeys(text) : secrets;
    }

    /** @param algorithms those that the secret must be long enough for */
    static VerificationKey secretIn(Path file, List<String> algorithms) throws JOSEException {
        byte[] secret = InputFile.sharedSecret(file).getBytes(UTF_8);
        algorithms.stream()
                .filter(Algorithms.HMAC::contains)
                .forEach(hmac -> Algorithms.requireLongEnough(secret, hmac));
        // Nimbus refuses a short secret. HMAC itself pads one with zeros, so this is the same key.
        return VerificationKey.ofSecret(Arrays.copyOf(secret, Math.max(secret.length, LONGEST_HASH_BYTES)));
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
}
