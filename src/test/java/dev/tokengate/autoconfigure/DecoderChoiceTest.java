package dev.tokengate.autoconfigure;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.tokengate.access.Requires;
import dev.tokengate.lint.LintConfiguration;
import dev.tokengate.mvc.HandlerGuard;
import dev.tokengate.testing.FakeOkta;
import dev.tokengate.testing.TestServer;
import example.host.Setups;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.boot.autoconfigure.AutoConfigurations;
import org.springframework.boot.security.autoconfigure.web.servlet.ServletWebSecurityAutoConfiguration;
import org.springframework.boot.security.oauth2.server.resource.autoconfigure.OAuth2ResourceServerAutoConfiguration;
import org.springframework.boot.test.context.FilteredClassLoader;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;
import org.springframework.boot.test.context.runner.WebApplicationContextRunner;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;
import org.springframework.security.oauth2.jwt.JwtDecoder;
import org.springframework.security.web.SecurityFilterChain;
import org.springframework.web.bind.annotation.RestController;
import org.springframework.web.servlet.DispatcherServlet;

/** Who decodes, and what fails startup because of that. */
@ExtendWith(OutputCaptureExtension.class)
class DecoderChoiceTest {
    private static final FakeOkta OKTA = FakeOkta.start();
    private static final String ISSUER = TestServer.JWT + "issuer-uri=" + OKTA.issuer();
    private static final String OPAQUE = "--spring.security.oauth2.resourceserver.opaquetoken.";

    @AfterAll
    static void stop() {
        OKTA.close();
    }

    private static ApplicationContextRunner withoutWeb(String... settings) {
        return new ApplicationContextRunner()
                .withConfiguration(AutoConfigurations.of(
                        OAuth2ResourceServerAutoConfiguration.class, TokengateAutoConfiguration.class))
                .withPropertyValues(
                        Stream.of(settings).map(flag -> flag.substring(2)).toArray(String[]::new));
    }

    @Test
    void whatOnlyBootAcceptsIsLeftToBoot(CapturedOutput log) {
        withoutWeb(TestServer.JWT + "issuer-uri=http://keycloak:8080/realms/shop")
                .run(context ->
                        assertThat(context).getBeanNames(JwtDecoder.class).containsExactly("jwtDecoderByIssuerUri"));
        assertThat(log).contains("plain http", "tokengate.http.allow-insecure");

        withoutWeb(TestServer.JWT + "issuer-uri=https://sso.example.com/realms/shop")
                .run(context ->
                        assertThat(context).getBeanNames(JwtDecoder.class).containsExactly("tokengateJwtDecoder"));
        assertThat(log).contains("No audience is set");
    }

    @ParameterizedTest
    @ValueSource(strings = {"clock-skew=5s", "cache.max-size=1MB", "gateway.enabled=true", "issuer.token-types=at+jwt"})
    void aSettingThatNeedsOurDecoderFailsStartupBesideAnother(String setting) {
        withoutWeb(ISSUER, "--tokengate." + setting)
                .withBean("theirs", JwtDecoder.class, () -> text -> null)
                .run(context -> assertThat(context)
                        .getFailure()
                        .rootCause()
                        .hasMessageContainingAll(setting.split("=")[0], "the bean theirs"));
    }

    @RestController
    @Requires("a")
    static final class FinalController {
        public void helper() {}
    }

    @Test
    void aFinalControllersUnguardedMethodIsWarnedOf(CapturedOutput log) {
        withoutWeb(ISSUER)
                .withConfiguration(AutoConfigurations.of(LintConfiguration.class))
                .withBean(FinalController.class)
                .run(context -> assertThat(context).hasNotFailed());
        assertThat(log).contains("does not guard Java calls to helper");
    }

    @Test
    void theServerAlwaysDecodesForItself() {
        assertThatThrownBy(() -> TestServer.trusting(OKTA, List.of(Setups.OwnDecoder.class)))
                .hasMessageContaining("theirDecoder");
    }

    @Test
    void theClientMayStandUnderOurKeysBesideSpringsIntrospectionUri() {
        withoutWeb(
                        ISSUER,
                        OPAQUE + "introspection-uri=" + OKTA.issuer() + "/v1/introspect",
                        "--tokengate.client.id=a",
                        "--tokengate.client.secret=b")
                .run(context -> assertThat(context).hasNotFailed());
    }

    @Test
    void bootThreeIsToldInOneSentence() {
        assertThatThrownBy(() -> BootVersionCheck.requireBoot4("3.5.7"))
                .hasMessage("Tokengate needs Spring Boot 4, and this application has 3.5.7.");
    }

    @Test
    void withoutSpringMvcOnlyTheBuiltInRoutesFailStartup() {
        WebApplicationContextRunner jersey = new WebApplicationContextRunner()
                .withClassLoader(new FilteredClassLoader(DispatcherServlet.class))
                .withConfiguration(AutoConfigurations.of(
                        TokengateAutoConfiguration.class,
                        ServletAutoConfiguration.class,
                        ServletWebSecurityAutoConfiguration.class))
                .withPropertyValues(ISSUER.substring(2));
        jersey.run(context ->
                assertThat(context).hasSingleBean(SecurityFilterChain.class).doesNotHaveBean(HandlerGuard.class));
        jersey.withPropertyValues("tokengate.api.enabled=true")
                .run(context -> assertThat(context).getFailure().rootCause().hasMessageContaining("need Spring MVC"));
    }
}
