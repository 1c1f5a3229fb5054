package dev.tokengate.testing;

import static java.nio.charset.StandardCharsets.US_ASCII;

import com.nimbusds.jose.JOSEException;
import com.nimbusds.jose.JWSAlgorithm;
import com.nimbusds.jose.JWSHeader;
import com.nimbusds.jose.JWSSigner;
import com.nimbusds.jose.crypto.ECDSASigner;
import com.nimbusds.jose.crypto.MACSigner;
import com.nimbusds.jose.crypto.RSASSASigner;
import com.nimbusds.jose.crypto.opts.AllowWeakRSAKey;
import com.nimbusds.jose.jwk.ECKey;
import com.nimbusds.jose.jwk.JWK;
import com.nimbusds.jose.jwk.OctetKeyPair;
import com.nimbusds.jose.jwk.OctetSequenceKey;
import com.nimbusds.jose.jwk.RSAKey;
import com.nimbusds.jose.util.Base64URL;
import dev.tokengate.cli.keys.Ed25519Signer;
import java.time.Instant;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** Really signed tokens, right or wrong: header and claims are written as given, with no checks. */
public final class TokenBuilder {
    private final Map<String, Object> header = new LinkedHashMap<>();
    private final Map<String, Object> claims = new LinkedHashMap<>();
    private JWK key;
    private JWSAlgorithm algorithm;
    private String payload;

    private TokenBuilder() {}

    /** A token with no claims yet. */
    public static TokenBuilder of(JWK key) {
        return new TokenBuilder().key(key);
    }

    /** Null is written as JSON null, and an {@link Instant} as epoch seconds. */
    public TokenBuilder claim(String name, Object value) {
        claims.put(name, value instanceof Instant time ? time.getEpochSecond() : value);
        return this;
    }

    public TokenBuilder without(String... names) {
        claims.keySet().removeAll(List.of(names));
        return this;
    }

    /** Changes only the text: setting {@code alg} here makes the header lie about the signature. */
    public TokenBuilder header(String name, Object value) {
        header.put(name, value);
        return this;
    }

    public TokenBuilder withoutHeader(String name) {
        header.remove(name);
        return this;
    }

    public TokenBuilder scopes(String... scopes) {
        return claim("scp", List.of(scopes));
    }

    /** Signs this text instead of the claims, for duplicate members and for what is no JSON object. */
    public TokenBuilder payload(String text) {
        payload = text;
        return this;
    }

    /** Signs with this key, under its {@code kid} and the usual algorithm for its kind. */
    public TokenBuilder key(JWK signingKey) {
        key = signingKey;
        algorithm(usualAlgorithm(signingKey));
        return key.getKeyID() == null ? withoutHeader("kid") : header("kid", key.getKeyID());
    }

    public TokenBuilder algorithm(JWSAlgorithm signingAlgorithm) {
        algorithm = signingAlgorithm;
        return header("alg", algorithm.getName());
    }

    /** Signs with HS256. Any {@code kid} stays, as it would in a key confusion attempt. */
    public TokenBuilder secret(byte[] secret) {
        key = new OctetSequenceKey.Builder(secret).build();
        return algorithm(JWSAlgorithm.HS256);
    }

    /** A copy of the claims so far. */
    public Map<String, Object> claims() {
        return new LinkedHashMap<>(claims);
    }

    public String sign() {
        String input = signingInput(header);
        try {
            return input + "." + signer().sign(new JWSHeader(algorithm), input.getBytes(US_ASCII));
        } catch (JOSEException e) {
            throw new IllegalStateException(e);
        }
    }

    /** The token with {@code alg} none and an empty signature. */
    public String unsigned() {
        Map<String, Object> none = new LinkedHashMap<>(header);
        none.put("alg", "none");
        return signingInput(none) + ".";
    }

    private String signingInput(Map<String, Object> members) {
        return Base64URL.encode(Json.write(members)) + "."
                + Base64URL.encode(payload != null ? payload : Json.write(claims));
    }

    private JWSSigner signer() throws JOSEException {
        if (key instanceof RSAKey rsa) {
            RSASSASigner signer = new RSASSASigner(rsa.toPrivateKey(), Set.of(AllowWeakRSAKey.getInstance()));
            signer.getJCAContext().setProvider(TestKeys.FAST_RSA);
            return signer;
        }
        if (key instanceof OctetKeyPair ed) {
            return new Ed25519Signer(ed);
        }
        return key instanceof ECKey ec ? new ECDSASigner(ec) : new MACSigner(key.toOctetSequenceKey());
    }

    private static JWSAlgorithm usualAlgorithm(JWK key) {
        if (key instanceof ECKey ec) {
            return switch (ec.getCurve().getName()) {
                case "P-384" -> JWSAlgorithm.ES384;
                case "P-521" -> JWSAlgorithm.ES512;
                default -> JWSAlgorithm.ES256;
            };
        }
        if (key instanceof OctetKeyPair) {
            return JWSAlgorithm.EdDSA;
        }
        return key instanceof RSAKey ? JWSAlgorithm.RS256 : JWSAlgorithm.HS256;
    }
}
