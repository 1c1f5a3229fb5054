package dev.tokengate.cli.keys;

import static dev.tokengate.cli.shell.Failure.require;
import static java.util.Objects.requireNonNullElse;

import com.nimbusds.jose.JOSEException;
import com.nimbusds.jose.JWSHeader;
import com.nimbusds.jose.JWSObject;
import com.nimbusds.jose.JWSSigner;
import com.nimbusds.jose.Payload;
import com.nimbusds.jose.crypto.ECDSASigner;
import com.nimbusds.jose.crypto.RSASSASigner;
import com.nimbusds.jose.crypto.opts.AllowWeakRSAKey;
import com.nimbusds.jose.jwk.ECKey;
import com.nimbusds.jose.jwk.JWK;
import com.nimbusds.jose.jwk.RSAKey;
import com.nimbusds.jose.util.JSONObjectUtils;
import dev.tokengate.cli.shell.Failure;
import dev.tokengate.cli.shell.InputFile;
import dev.tokengate.key.KeyFile;
import dev.tokengate.key.VerificationKey;
import java.nio.file.Path;
import java.text.ParseException;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** A private key from a file, with the one algorithm that it signs with. */
public record SigningKey(JWK jwk, String algorithm, JWSSigner signer) {
    /** For a client's own key, which the issuer would refuse if it were weak. */
    public static SigningKey read(Path file) {
        return read(file, null, false, "");
    }

    /** @param wanted null for the JWK's own algorithm, or else the usual one for its kind */
    static SigningKey read(Path file, @Nullable String wanted, boolean allowWeak, String ifWeak) {
        JWK jwk = InputFile.read(file, KeyFile::privateKey);
        String name = "The key in " + file;
        try {
            // A private JWK's key_ops say "sign", which would rule its public half out.
            Map<String, Object> publicHalf = jwk.toPublicJWK().toJSONObject();
            publicHalf.remove("key_ops");
            VerificationKey kind = VerificationKey.ofPublic(JWK.parse(publicHalf));
            require(
                    allowWeak || !kind.isWeak(),
                    name + " is too weak: it has " + kind.rsaBits() + " bits, and RSA keys need 2048.",
                    "`tokengate keygen` makes a strong one." + ifWeak);
            List<String> suitable = Algorithms.suiting(kind);
            require(!suitable.isEmpty(), name + " cannot sign with any supported algorithm.");
            String algorithm = requireNonNullElse(wanted, suitable.get(0));
            require(
                    suitable.contains(algorithm),
                    name + " cannot sign with " + algorithm + ".",
                    "It suits " + String.join(", ", suitable) + ".");
            JWSSigner signer = jwk instanceof RSAKey rsa
                    ? new RSASSASigner(rsa.toPrivateKey(), Set.of(AllowWeakRSAKey.getInstance()))
                    : jwk instanceof ECKey ec ? new ECDSASigner(ec) : new Ed25519Signer(jwk.toOctetKeyPair());
            return new SigningKey(jwk, algorithm, signer);
        } catch (JOSEException | ParseException e) {
            throw Failure.usage(name + " cannot be used: " + e.getMessage() + ".");
        }
    }

    /** RFC 7638. */
    public static String thumbprint(JWK key) {
        try {
            return key.computeThumbprint().toString();
        } catch (JOSEException e) {
            throw new IllegalStateException("SHA-256 is not available", e);
        }
    }

    /** @param parameters the header's, except for {@code alg} */
    public String sign(Map<String, Object> parameters, Map<String, Object> claims) {
        return sign(signer, algorithm, parameters, claims);
    }

    static String sign(JWSSigner signer, String algorithm, Map<String, Object> parameters, Map<String, Object> claims) {
        Map<String, Object> header = new HashMap<>(parameters);
        header.put("alg", algorithm);
        try {
            JWSObject token = new JWSObject(JWSHeader.parse(header), new Payload(JSONObjectUtils.toJSONString(claims)));
            token.sign(signer);
            return token.serialize();
        } catch (ParseException | IllegalArgumentException e) {
            throw Failure.usage("The token's header is not valid: " + e.getMessage() + ".");
        } catch (JOSEException e) {
            throw Failure.usage("The key cannot sign with " + algorithm + ": " + e.getMessage() + ".");
        }
    }

    @Override
    public String toString() {
        return "SigningKey[" + algorithm + ", key hidden]";
    }
}
