package dev.tokengate.settings;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowableOfType;

import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.core.env.MapPropertySource;
import org.springframework.mock.env.MockEnvironment;

/** In an application, Spring's and Okta's keys are checked only when Tokengate decodes. */
class ApplicationSettingsTest {
    private static final String ISSUER = "~jwt.issuer-uri=https://sso.example.com/a";

    private final MockEnvironment environment = new MockEnvironment();

    /** A tilde stands for Spring's prefix. */
    private SettingsReader reader(String... assignments) {
        for (String assignment : assignments) {
            String[] parts = assignment
                    .replace("~", "spring.security.oauth2.resourceserver.")
                    .split("=", 2);
            environment.setProperty(parts[0], parts[1]);
        }
        return new SettingsReader(environment);
    }

    private static SettingsException errorOfTrust(SettingsReader reader) {
        Settings settings = reader.settings();
        return catchThrowableOfType(SettingsException.class, () -> reader.trust(settings));
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "~jwt.key-value=a",
                "~jwt.private-key-location=a",
                "okta.oauth2.proxy.host=a",
                "okta.oauth2.authorities-claim-name=roles",
                "~jwt.authority-prefix=X_"
            })
    void otherKeysAreTheApplicationsButFailInTheServer(String assignment) {
        assertThat(errorOfTrust(reader(ISSUER, assignment))).isNull();

        environment.getPropertySources().addLast(new MapPropertySource(SettingsReader.SERVER, Map.of()));
        assertThat(reader().isServer()).isTrue();
        assertThat(catchThrowableOfType(SettingsException.class, reader()::settings))
                .isNotNull();
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "okta.oauth2.client-secret=${UNSET}",
                "OKTA_OAUTH2_CLIENT_SECRET_FILE=no-such-file",
                "okta.oauth2.groups-claim=",
                "~opaquetoken.introspection-uri=nonsense",
                "~opaquetoken.introspection-uri=http://keycloak:8080/ask",
                "~jwt.issuer-uri=http://keycloak:8080/realms/shop",
                "~jwt.issuer-uri=${UNSET}",
                "~jwt.audiences="
            })
    void aBadValueIsDeferredAndMarked(String assignment) {
        assertThat(errorOfTrust(reader(ISSUER, assignment)).isAboutSpringValue())
                .isTrue();
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "~jwt.audience=a",
                "~jwt.token-types=at+jwt",
                "okta.oauth2.audiences=a",
                "spring.security.oauth.resourceserver.jwt.audiences=a",
                "tokengate.issuer.introspection-uri=http://keycloak:8080/ask"
            })
    void aNearMissOrOurOwnKeyIsNotLeftToSpring(String assignment) {
        assertThat(errorOfTrust(reader(ISSUER, assignment)).isAboutSpringValue())
                .isFalse();
    }

    @ParameterizedTest
    @ValueSource(
            strings = {"tokengate.alowed-clients=a", "tokngate.allowed-clients=a", "tokengate.client.secret=${UNSET}"})
    void ourOwnKeysFailWhoeverDecodes(String assignment) {
        SettingsReader reader = reader("okta.oauth2.client-id=${UNSET}", assignment);

        assertThat(reader.namesIssuer()).isFalse();
        assertThat(catchThrowableOfType(SettingsException.class, reader::settings))
                .hasMessageStartingWith(assignment.substring(0, assignment.indexOf('=')));
    }

    @Test
    void theReaderSaysWhatIsSetWithoutValidating() {
        SettingsReader nothing = reader("~jwt.issuer-uri=${UNSET:}", "tokengate.extra-issuers=");
        assertThat(nothing.namesIssuer()).isFalse();
        assertThat(nothing.audiences()).isEmpty();
        assertThat(nothing.explicitKeys()).isEmpty();

        SettingsReader extra = reader(
                "TOKENGATE_EXTRA_ISSUERS_0_ISSUER_URI=x",
                "tokengate.clockSkew=x",
                "okta.oauth2.client-id=a",
                "okta.oauth2.audience=a, ${UNSET}");
        assertThat(extra.namesIssuer()).isTrue();
        assertThat(extra.audiences()).containsExactly("a", "${UNSET}");
        assertThat(extra.explicitKeys()).containsExactly("tokengate.clock-skew", "tokengate.extra-issuers");
    }

    @Test
    void oktasNameCountsOnlyWhereItWins() {
        assertThat(reader("okta.oauth2.issuer=x").namesOktaIssuer()).isTrue();
        assertThat(reader(ISSUER).namesOktaIssuer()).isFalse();
    }

    @Test
    void theTestIssuerCanBeKeptOff() {
        environment.setActiveProfiles("local");
        SettingsReader on = reader();
        assertThat(on.trust(on.settings()).local()).isTrue();

        SettingsReader off = reader("tokengate.local.enabled=false");
        assertThat(off.trust(off.settings()).local()).isFalse();
    }
}
