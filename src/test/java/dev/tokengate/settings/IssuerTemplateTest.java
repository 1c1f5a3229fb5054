package dev.tokengate.settings;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.tokengate.testing.Recipe;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.springframework.boot.env.YamlPropertySourceLoader;
import org.springframework.core.io.ByteArrayResource;
import org.springframework.mock.env.MockEnvironment;

class IssuerTemplateTest {
    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '`', textBlock = """
            https://a.test/r/{tenant}          |                                                       | tenants must list
            https://a.test/r/{tenant}          | tenants: ['*', acme]                                  | no tenant's name
            https://a.test/r/{tenant}          | tenants: [a.b]                                        | no tenant's name
            https://a.test/r/*                 | tenants: [acme]                                       | wildcard
            https://a.test/{tenantid}/v2.0     | tenants: [acme]                                       | placeholder
            https://{tenant}.a.test/r          | tenants: [acme]                                       | whole segment
            https://{tenant}/r                 | tenants: [acme]                                       | whole segment
            https://a.test{tenant}             | tenants: [acme]                                       | whole segment
            https://a.test/r-{tenant}          | tenants: [acme]                                       | whole segment
            https://a.test/{tenant}/{tenant}   | tenants: [acme]                                       | whole segment
            http://a.test/r/{tenant}           | tenants: [acme]                                       | plain http
            https://a.test/r/{tenant}          | tenants: [acme], jwk-set-uri: 'https://{tenant}.test/k' | only after its host
            https://a.test/r/{tenant}          | tenants: [acme], introspection-uri: 'https://a.test/i' | one client
            https://a.test/r/{tenant}          | tenants: [a], require-claims: [{name: a, any-of: ['{b}']}] | path variable
            https://a.test/r/acme              | tenants: [acme]                                       | has no {tenant}
            https://a.test/r/acme              | jwk-set-uri: 'https://a.test/{tenant}'                | only if issuer-uri has it
            https://a.test/r/acme              | require-claims: [{name: a, any-of: ['{tenant}']}]     | path variable
            """)
    void aTemplateThatCannotWorkFailsStartup(String issuer, String rest, String problem) {
        String yaml = TrustSettings.MAIN_ISSUER + ".issuer-uri: https://main.test\n"
                + "tokengate.extra-issuers: [{issuer-uri: '" + issuer + "'" + (rest == null ? "" : ", " + rest) + "}]";

        assertThatThrownBy(() -> trustOf(yaml)).hasMessageContainingAll("tokengate.extra-issuers[0]", problem);
    }

    @Test
    void aTemplateMayBeTheOnlyIssuerOrTheMainOne() throws IOException {
        IssuerSettings entra =
                trustOf(Recipe.under("tenants.md", "Entra").yaml()).issuers().get(0);
        assertThat(IssuerTemplate.tenantOf(entra, "https://login.microsoftonline.com/1-2/v2.0"))
                .isEqualTo("1-2");
        assertThat(entra.hasKeysPerTenant()).isFalse();

        String main = TrustSettings.MAIN_ISSUER
                + ".issuer-uri: https://a.okta.com/oauth2/{tenant}\ntokengate.issuer.tenants: [x]\n";
        assertThat(trustOf(main).issuers().get(0).named())
                .extracting(IssuerSettings::issuerUri)
                .containsExactly("https://a.okta.com/oauth2/x");
        assertThatThrownBy(() -> trustOf(main + "tokengate.client.id: a\ntokengate.introspection.mode: opaque"))
                .hasMessageContaining("one client cannot serve all tenants");
    }

    private static TrustSettings trustOf(String yaml) throws IOException {
        MockEnvironment environment = new MockEnvironment();
        new YamlPropertySourceLoader()
                .load("test", new ByteArrayResource(yaml.getBytes(StandardCharsets.UTF_8)))
                .forEach(environment.getPropertySources()::addFirst);
        SettingsReader reader = new SettingsReader(environment);
        return reader.trust(reader.settings());
    }
}
