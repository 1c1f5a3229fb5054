package dev.tokengate.key;

import com.nimbusds.jose.jwk.Curve;
import com.nimbusds.jose.jwk.ECKey;
import com.nimbusds.jose.jwk.JWK;
import com.nimbusds.jose.jwk.RSAKey;
import com.nimbusds.jose.util.Base64URL;
import java.io.IOException;
import java.security.GeneralSecurityException;
import java.security.KeyFactory;
import java.security.PrivateKey;
import java.security.PublicKey;
import java.security.cert.X509Certificate;
import java.security.interfaces.ECPublicKey;
import java.security.interfaces.EdECPublicKey;
import java.security.interfaces.RSAPrivateCrtKey;
import java.security.interfaces.RSAPublicKey;
import java.security.spec.InvalidKeySpecException;
import java.security.spec.X509EncodedKeySpec;
import java.util.ArrayList;
import java.util.Base64;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.ssl.pem.PemContent;

/** Reads PEM. Public keys, certificates and private RSA keys, which the library needs, take no Bouncy Castle. */
final class Pem {
    private static final String DAMAGED = "has a PEM block that is damaged, cut short or of an unsupported kind";
    private static final Pattern BLOCK = Pattern.compile("-----BEGIN ([A-Z0-9 ]{1,40})-----([^-]*+)-----END \\1-----");

    /** DER begins with a sequence, which base64 writes as M. */
    private static final Pattern BARE_BLOCK = Pattern.compile("[\\s\"']*+(M[A-Za-z0-9+/=\\s]{43,}+)[\\s\"']*+");

    /** @param key null for a block that holds no RSA, EC or Ed25519 key, such as a curve's parameters */
    private record Block(@Nullable JWK key, @Nullable X509Certificate certificate) {
        boolean isIssuedByAnother() {
            return certificate != null
                    && !certificate.getIssuerX500Principal().equals(certificate.getSubjectX500Principal());
        }

        /** Before version 3, a certificate could not say whether it is a CA's. */
        boolean mayBeCa() {
            return certificate != null && (certificate.getVersion() < 3 || certificate.getBasicConstraints() >= 0);
        }
    }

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
        List<Block> blocks = new ArrayList<>();
        Matcher found = BLOCK.matcher(tidy(text));
        while (found.find()) {
            blocks.add(read(found.group(1), found.group(2)));
        }
        if (found.replaceAll("").contains("-----BEGIN")) {
            throw new IOException(DAMAGED);
        }
        boolean hasChain = blocks.stream().anyMatch(Block::isIssuedByAnother);
        List<JWK> keys = new ArrayList<>();
        for (Block block : blocks) {
            // The CAs of a certificate's chain signed that certificate. They must not be able to sign tokens.
            if (block.key != null && (keys.isEmpty() || !hasChain || !block.mayBeCa())) {
                keys.add(block.key);
            }
        }
        return keys;
    }

    /** The key in base64 without its BEGIN and END lines, as Keycloak's console and {@code x5c} show it. */
    static @Nullable JWK bareKey(String text) {
        Matcher body = BARE_BLOCK.matcher(tidy(text));
        for (String label : body.matches() ? List.of("PUBLIC KEY", "CERTIFICATE", "PRIVATE KEY") : List.<String>of()) {
            try {
                return read(label, body.group(1)).key;
            } catch (IOException anotherKind) {
                // The next label may fit.
            }
        }
        return null;
    }

    /** Pasted into YAML, a mail or a variable, a block gains indents and quotes, or loses its line breaks. */
    private static String tidy(String text) {
        return text.replaceAll("\\\\[rn]", "\n").replaceAll("\\h", " ");
    }

    private static Block read(String label, String body) throws IOException {
        try {
            String base64 = body.replaceAll("\\s", "");
            byte[] der = Base64.getDecoder().decode(base64);
            if (label.equals("CERTIFICATE") || label.equals("X509 CERTIFICATE")) {
                X509Certificate certificate = Certificates.parse(base64);
                return new Block(fromPublic(certificate.getPublicKey()), certificate);
            }
            JWK key = switch (label) {
                case "PUBLIC KEY" -> fromPublic(publicKey(der));
                case "RSA PUBLIC KEY" -> BouncyCastleKeys.fromPkcs1(der);
                case "DSA PRIVATE KEY" -> null;
                default -> label.endsWith("KEY") ? fromPrivate(label, base64) : null;
            };
            return new Block(key, null);
        } catch (NoClassDefFoundError e) {
            throw new IOException("holds a kind of key that needs the dependency org.bouncycastle:bcpkix-jdk18on", e);
        } catch (GeneralSecurityException | RuntimeException e) {
            throw new IOException(DAMAGED, e);
        }
    }

    private static PublicKey publicKey(byte[] der) throws GeneralSecurityException {
        for (String kind : List.of("RSA", "EC", "RSASSA-PSS", "XDH", "DSA", "DH")) {
            try {
                return KeyFactory.getInstance(kind).generatePublic(new X509EncodedKeySpec(der));
            } catch (InvalidKeySpecException anotherKind) {
                // The JDK has no factory for a key of any kind.
            }
        }
        return KeyFactory.getInstance("EdDSA").generatePublic(new X509EncodedKeySpec(der));
    }

    private static @Nullable JWK fromPublic(PublicKey key) {
        if (key instanceof RSAPublicKey rsa) {
            return new RSAKey.Builder(rsa).build();
        }
        if (key instanceof ECPublicKey ec) {
            return new ECKey.Builder(Curve.forECParameterSpec(ec.getParams()), ec).build();
        }
        return key instanceof EdECPublicKey ed && ed.getParams().getName().equals(Ed25519.NAME)
                ? Ed25519.jwk(ed).build()
                : null;
    }

    private static @Nullable JWK fromPrivate(String label, String base64) {
        PrivateKey key = PemContent.of("-----BEGIN %s-----\n%s\n-----END %1$s-----\n".formatted(label, base64))
                .getPrivateKey();
        if (key instanceof RSAPrivateCrtKey rsa) {
            return new RSAKey.Builder(Base64URL.encode(rsa.getModulus()), Base64URL.encode(rsa.getPublicExponent()))
                    .privateKey(rsa)
                    .build();
        }
        return BouncyCastleKeys.withPublicPoint(key);
    }
}
