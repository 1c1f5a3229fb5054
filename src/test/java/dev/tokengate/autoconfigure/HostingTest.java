package dev.tokengate.autoconfigure;

import static dev.tokengate.testing.Http.bearer;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.tokengate.access.Denial;
import dev.tokengate.access.Public;
import dev.tokengate.access.Requires;
import dev.tokengate.lint.LintConfiguration;
import dev.tokengate.resource.Resources;
import dev.tokengate.settings.Settings;
import dev.tokengate.settings.TrustSettings;
import dev.tokengate.testing.FakeOkta;
import dev.tokengate.testing.Http;
import dev.tokengate.testing.Ports;
import dev.tokengate.testing.TestServer;
import dev.tokengate.token.Reason;
import example.Habits;
import jakarta.annotation.security.RolesAllowed;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.aop.framework.ProxyFactory;
import org.springframework.beans.factory.ObjectProvider;
import org.springframework.beans.factory.annotation.Autowired;
import org.springframework.boot.autoconfigure.AutoConfigurations;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;
import org.springframework.boot.test.context.runner.WebApplicationContextRunner;
import org.springframework.core.env.Environment;
import org.springframework.security.authorization.AuthorizationDeniedException;
import org.springframework.security.core.context.SecurityContextHolder;
import org.springframework.security.oauth2.jwt.Jwt;
import org.springframework.security.oauth2.jwt.JwtDecoder;
import org.springframework.security.oauth2.server.resource.authentication.JwtAuthenticationConverter;
import org.springframework.security.oauth2.server.resource.authentication.JwtAuthenticationToken;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.servlet.ModelAndView;
import org.springframework.web.servlet.mvc.AbstractController;

/** What fails startup, what a guest leaves alone, and where the application may be mounted. */
class HostingTest {
    private static final FakeOkta OKTA = FakeOkta.start();

    @AfterAll
    static void stop() {
        OKTA.close();
    }

    static class FinalMethod {
        @Requires("a")
        public final void guarded() {}
    }

    static class PrivateMethod {
        @Requires("a")
        private void guarded() {}
    }

    static class StaticMethod {
        @Requires("a")
        static void guarded() {}
    }

    @Requires("a")
    static final class FinalClass {
        public void guarded() {}
    }

    static class SelfCall {
        public void guarded() {
            help();
        }

        private void help() {
            inner();
        }

        @Requires("a")
        public void inner() {}
    }

    static class InnerCall {
        public Runnable guarded() {
            return new Runnable() {
                @Override
                public void run() {
                    inner();
                }
            };
        }

        @Requires("a")
        public void inner() {}
    }

    static class Template extends AbstractController {
        @Override
        @Requires("a")
        protected ModelAndView handleRequestInternal(HttpServletRequest request, HttpServletResponse response) {
            return null;
        }
    }

    @Requires("a")
    public interface Repository {
        int size();
    }

    static class PublicService {
        @Public
        public void guarded() {}
    }

    static class MissingVariable {
        @Requires(claims = @Requires.Claim(name = "org_id", anyOf = "{tenant}"))
        public void guarded() {}
    }

    static class WrongVariable {
        @GetMapping("/tenants/{id}")
        @Requires(claims = @Requires.Claim(name = "org_id", anyOf = "{tenant}"))
        public void guarded() {}
    }

    static class SpringsFinal {
        @RolesAllowed("A")
        public final void guarded() {}
    }

    static class ThroughItsProxy {
        @Autowired
        private ObjectProvider<ThroughItsProxy> self;

        public void outer() {
            self.getObject().inner();
        }

        @Requires("a")
        public void inner() {}
    }

    private static ApplicationContextRunner withoutWeb() {
        return new ApplicationContextRunner()
                .withConfiguration(AutoConfigurations.of(TokengateAutoConfiguration.class, LintConfiguration.class))
                .withPropertyValues("okta.oauth2.issuer=" + OKTA.issuer());
    }

    @ParameterizedTest
    @ValueSource(
            classes = {
                FinalMethod.class,
                PrivateMethod.class,
                StaticMethod.class,
                FinalClass.class,
                SelfCall.class,
                InnerCall.class,
                PublicService.class,
                MissingVariable.class
            })
    void aRuleThatCannotBeEnforcedFailsStartup(Class<?> bean) {
        withoutWeb()
                .withBean(bean)
                .run(context ->
                        assertThat(context).getFailure().hasMessageContaining(bean.getSimpleName() + "#guarded"));
    }

    @Test
    void aVariableThatThePathLacksFailsStartup() {
        new WebApplicationContextRunner()
                .withConfiguration(AutoConfigurations.of(TokengateAutoConfiguration.class, LintConfiguration.class))
                .withPropertyValues("okta.oauth2.issuer=" + OKTA.issuer())
                .withBean(WrongVariable.class)
                .run(context ->
                        assertThat(context).getFailure().hasMessageContainingAll("WrongVariable#guarded", "{tenant}"));
    }

    @Test
    void aBeanFromOutsideSpringFailsStartup() {
        withoutWeb()
                .withInitializer(context -> context.getBeanFactory().registerSingleton("byHand", new Habits.Vault()))
                .run(context -> assertThat(context).getFailure().hasMessageContaining("byHand"));
    }

    @Test
    void springsRulesAreOursToCheckOnlyInTheServer() {
        withoutWeb()
                .withBean(SpringsFinal.class)
                .run(context -> assertThat(context).hasNotFailed());
        assertThatThrownBy(() -> TestServer.trusting(OKTA, List.of(SpringsFinal.class)))
                .hasMessageContaining("SpringsFinal#guarded");
    }

    @Test
    void aCallThroughTheProxyIsGuardedWithoutAWebLayer() {
        withoutWeb()
                .withBean(ThroughItsProxy.class)
                .run(context -> assertThatThrownBy(context.getBean(ThroughItsProxy.class)::outer)
                        .isInstanceOf(AuthorizationDeniedException.class));
    }

    @Test
    void aRuleOnATemplateMethodFailsStartup() {
        withoutWeb()
                .withBean(Template.class)
                .run(context -> assertThat(context).getFailure().hasMessageContaining("calls handleRequestInternal"));
    }

    @Test
    void aRuleOnTheInterfaceOfAnotherProxyHolds() {
        ProxyFactory repository = new ProxyFactory(new Object());
        repository.addInterface(Repository.class);
        repository.addAdvice((org.aopalliance.intercept.MethodInterceptor) call -> 7);
        withoutWeb()
                .withBean(Repository.class, () -> (Repository) repository.getProxy())
                .run(context -> {
                    Repository guarded = context.getBean(Repository.class);
                    try {
                        signInWith("b");
                        assertThatExceptionOfType(AuthorizationDeniedException.class)
                                .isThrownBy(guarded::size)
                                .extracting(AuthorizationDeniedException::getAuthorizationResult)
                                .isInstanceOfSatisfying(
                                        Denial.class,
                                        denial -> assertThat(denial.refusal().reason())
                                                .isEqualTo(Reason.SCOPE_MISSING));
                        signInWith("a");
                        assertThat(guarded.size()).isEqualTo(7);
                    } finally {
                        SecurityContextHolder.clearContext();
                    }
                });
    }

    private static void signInWith(String scope) {
        Jwt token = Jwt.withTokenValue("t")
                .header("alg", "none")
                .claim("scope", scope)
                .build();
        SecurityContextHolder.getContext().setAuthentication(new JwtAuthenticationToken(token, List.of()));
    }

    @Test
    void oktasKeysCountBelowOursInTheSameSource() {
        withoutWeb()
                .withPropertyValues(
                        "okta.oauth2.audience=api://orders", "okta.oauth2.groups-claim=a", "tokengate.groups-claim=b")
                .run(context -> {
                    assertThat(context.getBean(TrustSettings.class).audiences()).containsExactly("api://orders");
                    assertThat(context.getBean(Settings.class).groupsClaim()).isEqualTo("b");
                });
    }

    @Test
    void aGuestBringsNoRouteFileOrSetting(@TempDir Path folder) {
        Path data = folder.resolve("data");
        try (TestServer app = TestServer.application(
                OKTA,
                List.of(Habits.DeniedAdvice.class, example.ReportsController.class),
                "--tokengate.data-dir=" + data,
                TestServer.JWT + "authority-prefix=CAN_")) {
            String[] token = bearer(OKTA.token().scopes("issuers:read").sign());
            for (String path : List.of("/api/me", "/api/issuers", "/api/revocations", "/auth/forward", "/inspector")) {
                assertThat(app.http().get(path, token).body()).as(path).contains("timestamp", "404");
            }
            assertThat(app.http().get("/reports", token).body()).isEqualTo("their denial");
            assertThat(data).doesNotExist();
            assertThat(app.bean(Environment.class).getProperty("server.max-http-request-header-size"))
                    .isNull();
            assertThat(app.bean(JwtAuthenticationConverter.class)
                            .convert(app.bean(JwtDecoder.class).decode(token[1].substring(7)))
                            .getAuthorities())
                    .anyMatch(granted -> granted.getAuthority().equals("CAN_issuers:read"));
        }
    }

    @Test
    void theServerWorksUnderAContextAndServletPathWithAManagementPort() {
        int management = Ports.free();
        try (TestServer server = TestServer.trusting(
                OKTA,
                List.of(Habits.Errors.class),
                "--server.servlet.context-path=/shop",
                "--spring.mvc.servlet.path=/v1",
                "--tokengate.routes[0].path=/**",
                "--management.server.port=" + management,
                "--management.server.address=127.0.0.1",
                "--management.endpoint.health.probes.add-additional-paths=true",
                "--management.endpoints.web.exposure.include=health,prometheus,beans,loggers")) {
            Http http = new Http(server.url() + "/shop/v1");
            assertThat(http.get("/open/admin").body()).isEqualTo("in");
            assertThat(http.get("/api/me").header("WWW-Authenticate"))
                    .contains(server.url() + "/shop/v1" + Resources.METADATA_PATH);
            assertThat(http.get(Resources.METADATA_PATH).status()).isEqualTo(200);
            assertThat(http.get("/livez").status()).isEqualTo(200);
            assertThat(http.get(
                                    "/auth/forward",
                                    "X-Forwarded-Method",
                                    "GET",
                                    "X-Forwarded-Uri",
                                    "/",
                                    "Authorization",
                                    "Bearer " + OKTA.token().sign())
                            .status())
                    .isEqualTo(200);

            Http inner = new Http("http://127.0.0.1:" + management);
            assertThat(inner.get("/actuator/prometheus").status()).isEqualTo(200);
            assertThat(inner.get("/actuator/beans").status()).isEqualTo(401);
            assertThat(inner.post(
                                    "/actuator/loggers/x",
                                    "{}",
                                    bearer(OKTA.token().scopes("actuator:read").sign()))
                            .reason())
                    .isEqualTo("scope_missing");
            assertThat(inner.post(
                                    "/actuator/loggers/x",
                                    "{}",
                                    bearer(OKTA.token().scopes("actuator:write").sign()))
                            .status())
                    .isEqualTo(204);
            assertThat(inner.get("/actuator/beans", bearer(OKTA.token().sign())).reason())
                    .isEqualTo("scope_missing");
            assertThat(inner.get(
                                    "/actuator/beans",
                                    bearer(OKTA.token().scopes("actuator:read").sign()))
                            .status())
                    .isEqualTo(200);
        }
    }
}
