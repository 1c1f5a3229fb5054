package dev.tokengate.testing;

import com.nimbusds.jose.JOSEException;
import com.nimbusds.jose.jwk.Curve;
import com.nimbusds.jose.util.X509CertUtils;
import java.io.IOException;
import java.math.BigInteger;
import java.security.GeneralSecurityException;
import java.security.KeyPair;
import java.security.KeyStore;
import java.security.cert.Certificate;
import java.security.cert.X509Certificate;
import java.time.Duration;
import java.time.Instant;
import java.util.Base64;
import java.util.Date;
import javax.net.ssl.KeyManagerFactory;
import javax.net.ssl.SSLContext;
import javax.net.ssl.TrustManagerFactory;
import org.bouncycastle.asn1.x500.X500Name;
import org.bouncycastle.asn1.x509.Extension;
import org.bouncycastle.asn1.x509.GeneralName;
import org.bouncycastle.asn1.x509.GeneralNames;
import org.bouncycastle.cert.jcajce.JcaX509CertificateConverter;
import org.bouncycastle.cert.jcajce.JcaX509v3CertificateBuilder;
import org.bouncycastle.operator.OperatorCreationException;
import org.bouncycastle.operator.jcajce.JcaContentSignerBuilder;
import org.springframework.boot.ssl.SslBundle;
import org.springframework.boot.ssl.pem.PemSslStoreBundle;
import org.springframework.boot.ssl.pem.PemSslStoreDetails;

/** A certificate for 127.0.0.1: a context that presents and trusts it, and its PEM text for a trust bundle. */
public record SelfSigned(SSLContext context, String pem, String keyPem) {
    public static SelfSigned create() {
        try {
            KeyPair pair = TestKeys.ec(Curve.P_256).toKeyPair();
            X509Certificate certificate = certify(pair);
            KeyStore store = KeyStore.getInstance("PKCS12");
            char[] password = "unused".toCharArray();
            store.load(null, null);
            store.setKeyEntry("server", pair.getPrivate(), password, new Certificate[] {certificate});
            KeyManagerFactory keys = KeyManagerFactory.getInstance(KeyManagerFactory.getDefaultAlgorithm());
            keys.init(store, password);
            TrustManagerFactory trust = TrustManagerFactory.getInstance(TrustManagerFactory.getDefaultAlgorithm());
            trust.init(store);
            SSLContext context = SSLContext.getInstance("TLS");
            context.init(keys.getKeyManagers(), trust.getTrustManagers(), null);
            String key = Base64.getMimeEncoder(64, new byte[] {'\n'})
                    .encodeToString(pair.getPrivate().getEncoded());
            return new SelfSigned(
                    context,
                    X509CertUtils.toPEMString(certificate) + "\n",
                    "-----BEGIN PRIVATE KEY-----\n" + key + "\n-----END PRIVATE KEY-----\n");
        } catch (GeneralSecurityException | IOException | JOSEException | OperatorCreationException e) {
            throw new IllegalStateException(e);
        }
    }

    /** The value of {@code cnf.x5t#S256} in a token that is bound to this certificate. */
    public String thumbprint() {
        return X509CertUtils.computeSHA256Thumbprint(X509CertUtils.parse(pem)).toString();
    }

    /** For calling a server that has this certificate, with the client's certificate or, if that is null, with none. */
    public SSLContext calledBy(SelfSigned client) {
        PemSslStoreDetails keys = client == null
                ? null
                : PemSslStoreDetails.forCertificate(client.pem).withPrivateKey(client.keyPem);
        return SslBundle.of(new PemSslStoreBundle(keys, PemSslStoreDetails.forCertificate(pem)))
                .createSslContext();
    }

    private static X509Certificate certify(KeyPair pair)
            throws GeneralSecurityException, IOException, OperatorCreationException {
        X500Name name = new X500Name("CN=Tokengate test");
        Date from = Date.from(Instant.now().minus(Duration.ofDays(1)));
        Date until = Date.from(Instant.now().plus(Duration.ofDays(1)));
        GeneralNames address = new GeneralNames(new GeneralName(GeneralName.iPAddress, Ports.LOOPBACK));
        return new JcaX509CertificateConverter()
                .getCertificate(
                        new JcaX509v3CertificateBuilder(name, BigInteger.ONE, from, until, name, pair.getPublic())
                                .addExtension(Extension.subjectAlternativeName, false, address)
                                .build(new JcaContentSignerBuilder("SHA256withECDSA").build(pair.getPrivate())));
    }
}
