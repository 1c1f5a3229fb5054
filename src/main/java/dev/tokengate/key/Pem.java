package dev.tokengate.key;

import com.nimbusds.jose.jwk.Curve;
import com.nimbusds.jose.jwk.ECKey;
import com.nimbusds.jose.jwk.JWK;
import com.nimbusds.jose.jwk.RSAKey;
import com.nimbusds.jose.util.Base64URL;
import com.nimbusds.jose.util.X509CertUtils;
import java.io.IOException;
import java.security.GeneralSecurityException;
import java.security.KeyFactory;
import java.security.PublicKey;
import java.security.cert.X509Certificate;
import java.security.interfaces.ECPublicKey;
import java.security.interfaces.EdECPublicKey;
import java.security.interfaces.RSAPrivateCrtKey;
import java.security.interfaces.RSAPublicKey;
import java.security.spec.InvalidKeySpecException;
import java.security.spec.NamedParameterSpec;
import java.security.spec.X509EncodedKeySpec;
import java.util.ArrayList;
import java.util.Base64;
import java.util.List;
import java.util.Objects;
import java.util.regex.MatchResult;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.ssl.pem.PemContent;
import org.springframework.util.ClassUtils;

/** Reads PEM. Public keys, certificates and private RSA keys, which the library needs, take no Bouncy Castle. */
final class Pem {

    private static final String DAMAGED = "has a PEM block that is damaged, cut short or of an unsupported kind";
    private static final Pattern BLOCK = Pattern.compile("-----BEGIN ([A-Z0-9 ]{1,40})-----([^-]*+)-----END \\1-----");

    /** DER begins with a sequence, which base64 writes as M. */
    private static final Pattern BARE_BLOCK = Pattern.compile("[\\s\"']*+(M[A-Za-z0-9+/=\\s]{43,}+)[\\s\"']*+");

    private Pem() {}

    static List<JWK> keysIn(String text) throws IOException {
        if (text.contains("BEGIN ENCRYPTED") || text.contains("Proc-Type: 4,ENCRYPTED")) {
            throw new IOException("holds an encrypted key; `openssl pkey` writes a decrypted copy");
        }
        if (text.contains("BEGIN OPENSSH") || text.startsWith("ssh-")) {
            throw new IOException("is in OpenSSH's format; `ssh-keygen -m PKCS8` converts it");
        }
        JWK bare = bareKey(text);
        if (bare != null) {
            return List.of(bare);
        }
        Matcher block = BLOCK.matcher(tidy(text));
        List<JWK> keys = new ArrayList<>();
        boolean hasChain = block.results().map(Pem::certificateIn).anyMatch(Pem::isIssuedByAnother);
        block.reset();
        while (block.find()) {
            JWK key = keyIn(block.group(1), block.group(2));
            // The CAs of a certificate's chain signed that certificate. They must not be able to sign tokens.
            if (key != null && (keys.isEmpty() || !hasChain || !mayBeCa(block))) {
                keys.add(key);
            }
        }
        if (block.replaceAll("").contains("-----BEGIN")) {
            throw new IOException(DAMAGED);
        }
        return keys;
    }

    private static @Nullable X509Certificate certificateIn(MatchResult block) {
        return block.group(1).endsWith("CERTIFICATE")
                ? X509CertUtils.parse(new Base64URL(block.group(2)).decode())
                : null;
    }

    private static boolean isIssuedByAnother(@Nullable X509Certificate certificate) {
        return certificate != null
                && !certificate.getIssuerX500Principal().equals(certificate.getSubjectX500Principal());
    }

    /** Before version 3, a certificate could not say whether it is a CA's. */
    private static boolean mayBeCa(MatchResult block) {
        X509Certificate certificate = certificateIn(block);
        return block.group(1).endsWith("CERTIFICATE")
                && (certificate == null || certificate.getVersion() < 3 || certificate.getBasicConstraints() >= 0);
    }

    /** The key in base64 without its BEGIN and END lines, as Keycloak's console and {@code x5c} show it. */
    static @Nullable JWK bareKey(String text) {
        Matcher body = BARE_BLOCK.matcher(tidy(text));
        if (!body.matches()) {
            return null;
        }
        return Stream.of("PUBLIC KEY", "CERTIFICATE", "PRIVATE KEY")
                .map(label -> withoutBouncyCastle(label, body.group(1)))
                .filter(Objects::nonNull)
                .findFirst()
                .orElse(null);
    }

    /** Pasted into YAML, a mail or a variable, a block gains indents and quotes, or loses its line breaks. */
    private static String tidy(String text) {
        return text.replaceAll("\\\\[rn]", "\n").replaceAll("\\h", " ");
    }

    /** Null for a block that holds no key, such as a curve's parameters. */
    private static @Nullable JWK keyIn(String label, String body) throws IOException {
        JWK key = withoutBouncyCastle(label, body);
        if (key != null) {
            return key;
        }
        if (!ClassUtils.isPresent("org.bouncycastle.openssl.PEMParser", Pem.class.getClassLoader())) {
            throw new IOException(
                    DAMAGED + "; more kinds are read with the dependency org.bouncycastle:bcpkix-jdk18on");
        }
        try {
            return BouncyCastlePem.keyIn(block(label, body));
        } catch (IOException | RuntimeException e) {
            throw new IOException(DAMAGED, e);
        }
    }

    private static @Nullable JWK withoutBouncyCastle(String label, String body) {
        try {
            return switch (label) {
                case "PUBLIC KEY" -> fromX509(Base64.getDecoder().decode(body.replaceAll("\\s", "")));
                case "CERTIFICATE" ->
                    fromPublic(PemContent.of(block(label, body))
                            .getCertificates()
                            .get(0)
                            .getPublicKey());
                case "PRIVATE KEY", "RSA PRIVATE KEY" ->
                    PemContent.of(block(label, body)).getPrivateKey() instanceof RSAPrivateCrtKey rsa
                            ? fromPrivate(rsa)
                            : null;
                default -> null;
            };
        } catch (GeneralSecurityException | RuntimeException damagedOrOfAnotherKind) {
            return null;
        }
    }

    private static String block(String label, String body) {
        return "-----BEGIN " + label + "-----\n" + body.replaceAll("\\s", "") + "\n-----END " + label + "-----\n";
    }

    private static @Nullable JWK fromX509(byte[] der) throws GeneralSecurityException {
        InvalidKeySpecException unreadable = new InvalidKeySpecException();
        for (String kind : List.of("RSA", "EC", "EdDSA")) {
            try {
                return fromPublic(KeyFactory.getInstance(kind).generatePublic(new X509EncodedKeySpec(der)));
            } catch (InvalidKeySpecException anotherKind) {
                unreadable = anotherKind;
            }
        }
        throw unreadable;
    }

    static @Nullable JWK fromPublic(PublicKey key) {
        if (key instanceof RSAPublicKey rsa) {
            return new RSAKey.Builder(rsa).build();
        }
        if (key instanceof ECPublicKey ec) {
            return new ECKey.Builder(Curve.forECParameterSpec(ec.getParams()), ec).build();
        }
        return key instanceof EdECPublicKey ed && ed.getParams().getName().equals(NamedParameterSpec.ED25519.getName())
                ? Ed25519.jwk(ed).build()
                : null;
    }

    static JWK fromPrivate(RSAPrivateCrtKey key) {
        return new RSAKey.Builder(Base64URL.encode(key.getModulus()), Base64URL.encode(key.getPublicExponent()))
                .privateKey(key)
                .build();
    }
}
