package dev.tokengate.autoconfigure;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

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

    @Test
    void twoSetsOfCorsSettingsStopTheStart() {
        assertThatThrownBy(() -> TestServer.application(
                        OKTA, List.of(ChainWithCors.class), "--tokengate.cors.allowed-origins=" + FRIEND))
                .hasMessageContaining("CORS settings of its own");
    }
}
