package dev.tokengate.key;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.nimbusds.jose.util.X509CertUtils;
import dev.tokengate.testing.SelfSigned;
import java.net.URLEncoder;
import java.security.cert.CertificateException;
import java.util.Base64;
import java.util.HexFormat;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

class CertificatesTest {
    private static final SelfSigned CLIENT = SelfSigned.create();
    private static final String PEM = CLIENT.pem();
    private static final String OTHER_PEM = SelfSigned.create().pem();

    private static String bare(String pem) {
        return pem.replaceAll("-----[A-Z ]+-----|\\s", "");
    }

    private static String urlEncoded(String text) {
        return URLEncoder.encode(text, UTF_8).replace("+", "%20");
    }

    static Stream<String> forms() {
        return Stream.of(
                PEM,
                "\n" + PEM.replace("\n", "\r\n"),
                PEM + OTHER_PEM,
                urlEncoded(PEM),
                urlEncoded(PEM).replace("%2B", "+").replace("%2F", "/"),
                ":" + bare(PEM) + ":",
                bare(PEM),
                urlEncoded(bare(PEM)),
                bare(PEM) + "," + bare(OTHER_PEM));
    }

    @ParameterizedTest(name = "{index}")
    @MethodSource("forms")
    void everyFormGivesTheClientsOwnCertificate(String text) throws CertificateException {
        assertThat(X509CertUtils.computeSHA256Thumbprint(Certificates.parse(text)))
                .hasToString(CLIENT.thumbprint());
    }

    static Stream<String> others() {
        return Stream.of(
                "",
                "(null)",
                "::",
                "%zz",
                CLIENT.thumbprint(),
                CLIENT.keyPem(),
                bare(CLIENT.keyPem()),
                bare(PEM).substring(0, 200),
                PEM.substring(0, 200),
                ":" + bare(PEM) + ":, :" + bare(OTHER_PEM) + ":",
                "Subject=\"CN=" + urlEncoded(PEM) + "\"",
                Base64.getEncoder().encodeToString(HexFormat.of().parseHex("3080".repeat(12_000))),
                Base64.getEncoder().encodeToString(HexFormat.of().parseHex("30825dc0" + "3080".repeat(12_000))),
                Base64.getEncoder().encodeToString(HexFormat.of().parseHex("30847fffffff00")));
    }

    @ParameterizedTest(name = "{index}")
    @MethodSource("others")
    void anythingElseIsRefused(String text) {
        assertThatThrownBy(() -> Certificates.parse(text))
                .isInstanceOf(CertificateException.class)
                .hasMessageStartingWith("is not an X.509 certificate");
    }

    @Test
    void limitIs32KiB() throws CertificateException {
        String atTheLimit = PEM + " ".repeat(32 * 1024 - PEM.length());

        assertThat(Certificates.parse(atTheLimit)).isNotNull();
        assertThatThrownBy(() -> Certificates.parse(atTheLimit + " ")).hasMessage("is longer than 32 KiB");
    }
}
