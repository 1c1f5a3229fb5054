package dev.tokengate.server;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static org.assertj.core.api.Assertions.assertThat;

import com.nimbusds.jose.JOSEException;
import com.nimbusds.jose.JWSAlgorithm;
import com.nimbusds.jose.JWSHeader;
import com.nimbusds.jose.crypto.RSASSASigner;
import com.nimbusds.jose.jwk.RSAKey;
import com.nimbusds.jose.util.Base64URL;
import dev.tokengate.key.VerificationKey;
import dev.tokengate.testing.TestKeys;
import java.math.BigInteger;
import java.security.Security;
import java.security.Signature;
import java.util.Arrays;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;

@EnabledOnOs(value = OS.LINUX, architectures = "amd64")
class NativeCryptoTest {
    private static final String PROVIDER = "AmazonCorrettoCryptoProvider";

    @Test
    void givesTheVerdictsOfTheJdk() throws Exception {
        RSAKey key = TestKeys.rsa();
        byte[] text = "header.claims".getBytes(US_ASCII);
        for (JWSAlgorithm algorithm : List.of(JWSAlgorithm.RS256, JWSAlgorithm.RS512, JWSAlgorithm.PS256)) {
            JWSHeader header = new JWSHeader(algorithm);
            byte[] good = new RSASSASigner(key).sign(header, text).decode();
            byte[] flipped = good.clone();
            flipped[100] ^= 1;
            byte[] padded = new byte[good.length + 1];
            System.arraycopy(good, 0, padded, 1, good.length);
            BigInteger modulus = key.getModulus().decodeToBigInteger();
            List<byte[]> signatures = List.of(
                    good,
                    flipped,
                    padded,
                    Arrays.copyOf(good, 255),
                    Arrays.copyOf(good, 257),
                    new byte[0],
                    new byte[256],
                    key.getModulus().decode(),
                    new BigInteger(1, good).add(modulus).toByteArray(),
                    new RSASSASigner(key)
                            .sign(new JWSHeader(JWSAlgorithm.RS384), text)
                            .decode());

            List<Boolean> ofJdk = results(key, header, text, signatures);
            assertThat(ofJdk).startsWith(true).containsOnlyOnce(true);
            try {
                NativeCrypto.installIfPacked();
                assertThat(Signature.getInstance("SHA256withRSA").getProvider().getName())
                        .isEqualTo(PROVIDER);
                assertThat(results(key, header, text, signatures))
                        .as(algorithm.getName())
                        .isEqualTo(ofJdk);
            } finally {
                Security.removeProvider(PROVIDER);
            }
        }
    }

    private static List<Boolean> results(RSAKey jwk, JWSHeader header, byte[] text, List<byte[]> signatures)
            throws JOSEException {
        VerificationKey key = VerificationKey.ofPublic(jwk);
        return signatures.stream()
                .map(signature -> key.verifies(header, text, Base64URL.encode(signature)))
                .toList();
    }
}
