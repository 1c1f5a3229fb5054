package dev.tokengate.autoconfigure;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.tokengate.refusal.Decisions;
import dev.tokengate.resource.Resources;
import dev.tokengate.testing.FakeOkta;
import dev.tokengate.testing.Http;
import dev.tokengate.testing.TestServer;
import example.Habits;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.context.annotation.Bean;
import org.springframework.security.config.Customizer;
import org.springframework.security.config.annotation.web.builders.HttpSecurity;
import org.springframework.security.oauth2.server.resource.authentication.JwtAuthenticationConverter;
import org.springframework.security.oauth2.server.resource.web.BearerTokenResolver;
import org.springframework.security.oauth2.server.resource.web.HeaderBearerTokenResolver;
import org.springframework.security.web.AuthenticationEntryPoint;
import org.springframework.security.web.SecurityFilterChain;
import org.springframework.security.web.access.AccessDeniedHandler;
import org.springframework.web.cors.CorsConfiguration;
import org.springframework.web.cors.UrlBasedCorsConfigurationSource;

/** Beans of the user's, where there is no chain of theirs to name them in. */
class OwnBeansTest {
    private static final FakeOkta OKTA = FakeOkta.start();
    private static final String FRIEND = "https://friend.example.com";

    @AfterAll
    static void stop() {
        OKTA.close();
    }

    static class Choices {
        @Bean
        AuthenticationEntryPoint entryPoint() {
            return (request, response, failure) -> response.setStatus(418);
        }

        @Bean
        AccessDeniedHandler deniedHandler() {
            return (request, response, denial) -> response.setStatus(451);
        }

        @Bean
        BearerTokenResolver resolver() {
            return new HeaderBearerTokenResolver("X-Token");
        }

        @Bean
        JwtAuthenticationConverter converter() {
            JwtAuthenticationConverter converter = new JwtAuthenticationConverter();
            converter.setPrincipalClaimName("uid");
            return converter;
        }

        @Bean
        UrlBasedCorsConfigurationSource corsConfigurationSource() {
            CorsConfiguration cors = new CorsConfiguration();
            cors.addAllowedOrigin(FRIEND);
            UrlBasedCorsConfigurationSource source = new UrlBasedCorsConfigurationSource();
            source.registerCorsConfiguration("/**", cors);
            return source;
        }
    }

    static class ChainWithCors {
        @Bean
        SecurityFilterChain chain(HttpSecurity http) {
            return http.cors(Customizer.withDefaults())
                    .oauth2ResourceServer(server -> server.jwt(Customizer.withDefaults()))
                    .build();
        }
    }

    @ParameterizedTest(name = "in the server: {0}")
    @ValueSource(booleans = {true, false})
    void eachTakesEffect(boolean inServer) {
        List<Class<?>> beans = new ArrayList<>(Habits.USUAL);
        beans.addAll(List.of(Choices.class, Habits.Errors.class));
        try (TestServer server = inServer ? TestServer.trusting(OKTA, beans) : TestServer.application(OKTA, beans)) {
            Http http = server.http();
            String token = OKTA.token().scopes("a").sign();
            assertThat(http.get("/own/" + FakeOkta.USER_ID, "X-Token", token).status())
                    .isEqualTo(200);
            assertThat(http.get("/both", "X-Token", token).status()).isEqualTo(451);
            assertThat(http.get("/both", "X-Token", "junk").status()).isEqualTo(418);
            assertThat(http.get("/both").status()).isEqualTo(418);
            assertThat(http.send("OPTIONS", "/both", null, "Origin", FRIEND, "Access-Control-Request-Method", "GET")
                            .header("Access-Control-Allow-Origin"))
                    .isEqualTo(FRIEND);
            assertThat(http.post("/orders", "{}", "X-Token", token).body()).isEqualTo("their advice");
        }
    }

    static class ChainForAll {
        @Bean
        SecurityFilterChain chain(HttpSecurity http) {
            return http.authorizeHttpRequests(routes -> routes.requestMatchers("/own/**")
                            .permitAll()
                            .requestMatchers("/actuator/env")
                            .denyAll()
                            .anyRequest()
                            .authenticated())
                    .oauth2ResourceServer(server -> server.jwt(Customizer.withDefaults()))
                    .build();
        }
    }

    @Test
    void theServersActuatorKeepsItsScopesUnderAChainOfTheirs() {
        try (TestServer server = TestServer.trusting(
                OKTA,
                List.of(ChainForAll.class),
                "--management.endpoints.web.exposure.include=health,prometheus,beans,env")) {
            Http http = server.http();
            String[] plain = Http.bearer(OKTA.token().sign());
            String[] operator = Http.bearer(
                    OKTA.token().scopes("actuator:read", "metrics:read").sign());

            assertThat(http.get("/actuator/health/liveness").status()).isEqualTo(200);
            for (String path : List.of("/actuator/prometheus", "/actuator/beans")) {
                assertThat(http.get(path).reason()).isEqualTo("token_missing");
                assertThat(http.get(path, plain).reason()).isEqualTo("scope_missing");
                assertThat(http.get(path, operator).status()).isEqualTo(200);
            }
            assertThat(http.get("/actuator/env", operator).status()).isEqualTo(403);
        }
    }

    @Test
    void anAnonymousCallersRefusalPassesACatchAllAdviceBy() {
        List<Class<?>> beans = new ArrayList<>(Habits.USUAL);
        beans.add(ChainForAll.class);
        try (TestServer app = TestServer.application(OKTA, beans)) {
            assertThat(app.http().get("/own/another").reason()).isEqualTo("token_missing");
        }
    }

    @Test
    void anAdmissionCountsEvenIfTheHandlerFails() {
        try (TestServer app = TestServer.application(OKTA, List.of(Habits.Errors.class))) {
            assertThat(app.http()
                            .get("/failing", Http.bearer(OKTA.token().sign()))
                            .status())
                    .isEqualTo(500);
            assertThat(app.bean(Decisions.class).count(null)).isEqualTo(1);
        }
    }

    @Test
    void anApplicationWorksUnderAContextAndServletPath() {
        try (TestServer app = TestServer.application(
                OKTA,
                List.of(Habits.Errors.class),
                "--server.servlet.context-path=/shop",
                "--spring.mvc.servlet.path=/v1")) {
            assertThat(app.http().get("/shop/v1/open/admin").body()).isEqualTo("in");
            assertThat(app.http().get("/shop/v1/failing").reason()).isEqualTo("token_missing");
            assertThat(app.http().get("/shop/v1" + Resources.METADATA_PATH).body())
                    .contains(OKTA.issuer());
        }
    }

    @Test
    void twoSetsOfCorsSettingsFailStartup() {
        assertThatThrownBy(() -> TestServer.application(
                        OKTA, List.of(ChainWithCors.class), "--tokengate.cors.allowed-origins=" + FRIEND))
                .hasMessageContaining("CORS settings of its own");
    }
}
