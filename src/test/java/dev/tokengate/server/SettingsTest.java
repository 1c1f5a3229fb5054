package dev.tokengate.server;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_16BE;
import static java.nio.charset.StandardCharsets.UTF_16LE;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.params.provider.Arguments.arguments;

import com.nimbusds.jwt.JWT;
import dev.tokengate.settings.IssuerSettings;
import dev.tokengate.settings.SettingsException;
import dev.tokengate.settings.SettingsReader;
import dev.tokengate.settings.TrustSettings;
import java.io.IOException;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.core.env.ConfigurableEnvironment;
import org.springframework.core.env.StandardEnvironment;
import org.springframework.core.io.ByteArrayResource;
import org.springframework.core.io.Resource;
import org.springframework.mock.env.MockEnvironment;

/** Reading settings starts no fetch, so these may name real hosts. */
class SettingsTest {
    private static final String JWT = TrustSettings.MAIN_ISSUER + ".";
    private static final String ISSUER = "https://example.okta.com/oauth2/default";

    @TempDir
    Path folder;

    private TrustSettings trust(byte[] dotEnv, Map<String, Object> variables) throws IOException {
        StandardEnvironment environment = new StandardEnvironment() {
            @Override
            public Map<String, Object> getSystemEnvironment() {
                return variables;
            }
        };
        ServerEnvironment.prepare(environment, Files.write(folder.resolve(".env"), dotEnv));
        return trust(environment);
    }

    private static TrustSettings trust(ConfigurableEnvironment environment) {
        SettingsReader reader = new SettingsReader(environment);
        return reader.trust(reader.settings());
    }

    static Stream<Arguments> badSettings() {
        return Stream.of(
                arguments("tokengate.clock-skw", "5s", "nearest one is tokengate.clock-skew"),
                arguments("tokengate.clock.skew", "5s", "is not a setting"),
                arguments("tokengate.keys.refresh", "5s", "tokengate.keys.refresh-every"),
                arguments("tokengate.extra-issuers[0].audience", "x", "extra-issuers[n].audiences"),
                arguments("tokengat.allowed-clients", "x", "nearest one is tokengate.allowed-clients"),
                arguments(JWT + "audience", "x", "jwt.audiences"),
                arguments("tokengate.clock-skew", "11m", "to 10 min"),
                arguments("tokengate.clock-skew", "soon", "a duration"),
                arguments("tokengate.keys.refresh-every", "500ms", "from 1 s"),
                arguments("tokengate.cache.max-size", "64", "unit"),
                arguments("tokengate.cors.allowed-origins", "https://a.example.com/app", "has a path"),
                arguments("tokengate.http.proxy", "socks5://proxy:1080", "HTTP proxy"),
                arguments("tokengate.http.ssl-bundle", "corp", "not defined"),
                arguments("tokengate.public-url", "api.example.com", "not a URL"),
                arguments("tokengate.extra-issuers[0].issuer-uri", ISSUER, "repeats"),
                arguments("tokengate.extra-issuers[0].jws-algorithms", "none", "never"),
                arguments(JWT + "jws-algorithms", "RS256,HS256", "HS256"),
                arguments(JWT + "audiences", "", "is empty"),
                arguments(JWT + "issuer-uri", "https://example-admin.okta.com/oauth2/default", "Use " + ISSUER),
                arguments(JWT + "issuer-uri", ISSUER + "/", "Use " + ISSUER + " instead"),
                arguments(
                        JWT + "issuer-uri", ISSUER + "/.well-known/openid-configuration", "Use " + ISSUER + " instead"),
                arguments(JWT + "issuer-uri", "https://{yourOktaDomain}/oauth2/default", "placeholder"),
                arguments(JWT + "issuer-uri", "http://example.okta.com/oauth2/default", "allow-insecure"),
                arguments(JWT + "issuer-uri", "http://127.0.0.1.example.com/oauth2/default", "allow-insecure"),
                arguments(JWT + "jwk-set-uri", "http://keys.example.com", "allow-insecure"));
    }

    @ParameterizedTest(name = "{0}={1}")
    @MethodSource
    void badSettings(String key, String value, String explanation) {
        MockEnvironment environment =
                new MockEnvironment().withProperty(JWT + "issuer-uri", ISSUER).withProperty(key, value);

        assertThatThrownBy(() -> trust(environment))
                .isInstanceOfSatisfying(
                        SettingsException.class,
                        refused -> assertThat(refused.getMessage() + " " + refused.fix())
                                .startsWith(key + " ")
                                .contains(explanation));
    }

    static Stream<byte[]> dotEnvAsPeopleSaveIt() {
        String clean = "ISSUER=" + ISSUER + "\n";
        return Stream.of(
                clean.getBytes(UTF_8),
                ("\uFEFF" + clean.replace("\n", "\r\n")).getBytes(UTF_8),
                ("\uFEFF" + clean).getBytes(UTF_16LE),
                ("\uFEFF" + clean).getBytes(UTF_16BE),
                clean.getBytes(UTF_16LE),
                ("# Okta\n\n  export ISSUER = \"" + ISSUER + "\"  # ours\n").getBytes(UTF_8),
                ("ISSUER='" + ISSUER + "'").getBytes(UTF_8),
                ("OKTA_OAUTH2_ISSUER=\nISSUER=\u00a0" + ISSUER + " \t# ours\r").getBytes(UTF_8),
                ("TOKENGATE_CLOCK_SKEW=5s\nSPRING_SECURITY_OAUTH2_RESOURCESERVER_JWT_ISSUERURI=" + ISSUER)
                        .getBytes(UTF_8));
    }

    @ParameterizedTest
    @MethodSource
    void dotEnvAsPeopleSaveIt(byte[] file) throws IOException {
        assertThat(trust(file, Map.of()).issuers().get(0).issuerUri()).isEqualTo(ISSUER);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            SECRET hunter2            | line 1, is not of the form
            SECRET="hunter2           | quote
            OKTA_OAUTH2_AUDIENCES=a   | OKTA_OAUTH2_AUDIENCES is not a setting
            TOKENGATE_CLOCK_SKEWW=5s  | TOKENGATE_CLOCK_SKEWW is not a setting
            SECRET=hunter2é           | neither UTF-8 nor UTF-16
            """)
    void badDotEnvIsRefusedWithoutItsValues(String line, String cause) {
        assertThatThrownBy(() -> trust(line.getBytes(ISO_8859_1), Map.of()))
                .hasMessageContaining(cause)
                .hasMessageNotContaining("hunter2");
    }

    @ParameterizedTest
    @ValueSource(strings = {"*hunter2", "!hunter2", "!!hunter2", "!hunter2!x", "@hunter2", "{hunter2", "\"hunter2"})
    void badYamlIsRefusedWithoutItsValues(String value) {
        Resource file = new ByteArrayResource(("secret: " + value).getBytes(UTF_8));
        assertThatThrownBy(() -> new YamlLoader().load("test", file))
                .hasMessageContaining("is not valid YAML")
                .hasMessageNotContaining("hunter2");
    }

    @ParameterizedTest
    @CsvSource({
        "TOKENGATE_ROUTES_0_SCOPE, admin, is not a setting",
        "TOKENGATE_ROUTES_0_SCOPES, '', is empty",
        "TOKENGATE_EXTRAISSUERS_0_AUDIENCE, x, is not a setting"
    })
    void aSlipInAListItemFailsStartupInTheRealEnvironmentToo(String name, String value, String cause) {
        Map<String, Object> variables = Map.of("ISSUER", ISSUER, "TOKENGATE_ROUTES_0_PATH", "/admin/**", name, value);
        assertThatThrownBy(() -> trust(new byte[0], variables)).hasMessageContaining(name + " " + cause);
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "tokengate\u00a0:\n  allowed-clients: a",
                "tokengate:\n\u00a0\u00a0allowed-clients: a",
                "\u200btokengate.allowed-clients: a"
            })
    void aKeyThatOnlyLooksRightIsRefused(String yaml) {
        Resource file = new ByteArrayResource(yaml.getBytes(UTF_8));
        assertThatThrownBy(() -> new YamlLoader().load("test", file)).hasMessageContaining("invisible character U+");
    }

    @Test
    void valuesKeepWhatIsNotSyntax() {
        assertThat(DotEnv.parse("A=x#y=z\nB=\"a # \\\"b\\\"\"\nC='\\n $HOME'\nD=\n"))
                .isEqualTo(Map.of("A", "x#y=z", "B", "a # \"b\"", "C", "\\n $HOME", "D", ""));
    }

    @Test
    void realEnvironmentWinsUnderAnyNameAndMayHoldStrangers() throws IOException {
        byte[] file = "OKTA_OAUTH2_ISSUER=https://file.example.com/a\nOKTA_OAUTH2_AUDIENCE=a, b".getBytes(UTF_8);

        TrustSettings trust = trust(
                file,
                Map.of(
                        "ISSUER",
                        ISSUER,
                        "TOKENGATE_SERVICE_HOST",
                        "x",
                        "TOKENGATE_EXTRAISSUERS_0_ISSUERURI",
                        "https://extra.example.com/a"));

        assertThat(trust.issuers())
                .extracting(IssuerSettings::issuerUri)
                .containsExactly(ISSUER, "https://extra.example.com/a");
        assertThat(trust.audiences()).containsExactly("a", "b");
    }

    @ParameterizedTest
    @CsvSource({
        "https://example.okta.com, true",
        "https://example.okta.com/default, true",
        "https://login.example.com, true",
        "https://example.okta.com/oauth2/aus1, false",
        "https://sso.example.com/realms/a, false"
    })
    void orgIssuerIsRecognised(String issuer, boolean org) {
        assertThat(trust(new MockEnvironment().withProperty(JWT + "issuer-uri", issuer))
                        .issuers()
                        .get(0)
                        .looksLikeOktaOrg())
                .isEqualTo(org);
    }

    @ParameterizedTest
    @CsvSource({
        "sso.example.com:80, http://sso.example.com/keys, true",
        "sso.example.com:443, http://sso.example.com/keys, false",
        "sso.example.com:443, https://sso.example.com/keys, true"
    })
    void aPortInNoProxyMatchesTheSchemesDefault(String entry, URI url, boolean direct) {
        MockEnvironment environment = new MockEnvironment()
                .withProperty("tokengate.http.proxy", "proxy.example.com:3128")
                .withProperty("tokengate.http.no-proxy", entry);

        assertThat(new SettingsReader(environment).settings().http().proxyFor(url) == null)
                .isEqualTo(direct);
    }
}
