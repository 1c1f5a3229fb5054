package example;

import dev.tokengate.access.MaxBody;
import dev.tokengate.access.Public;
import dev.tokengate.access.Requires;
import dev.tokengate.token.Caller;
import jakarta.annotation.security.DenyAll;
import jakarta.annotation.security.RolesAllowed;
import jakarta.validation.Valid;
import jakarta.validation.constraints.NotBlank;
import java.io.IOException;
import java.io.InputStream;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.util.List;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.stream.Stream;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.context.event.EventListener;
import org.springframework.http.HttpStatus;
import org.springframework.http.ResponseEntity;
import org.springframework.security.access.AccessDeniedException;
import org.springframework.security.access.annotation.Secured;
import org.springframework.security.access.prepost.PostAuthorize;
import org.springframework.security.authentication.UsernamePasswordAuthenticationToken;
import org.springframework.security.authentication.event.AbstractAuthenticationEvent;
import org.springframework.security.config.Customizer;
import org.springframework.security.config.annotation.web.builders.HttpSecurity;
import org.springframework.security.core.Authentication;
import org.springframework.security.core.authority.AuthorityUtils;
import org.springframework.security.oauth2.core.OAuth2TokenValidator;
import org.springframework.security.oauth2.jwt.Jwt;
import org.springframework.security.oauth2.jwt.JwtClaimValidator;
import org.springframework.security.oauth2.jwt.JwtDecoder;
import org.springframework.security.oauth2.server.resource.authentication.JwtAuthenticationToken;
import org.springframework.security.oauth2.server.resource.web.HeaderBearerTokenResolver;
import org.springframework.security.web.SecurityFilterChain;
import org.springframework.stereotype.Service;
import org.springframework.util.SerializationUtils;
import org.springframework.web.ErrorResponse;
import org.springframework.web.bind.annotation.CrossOrigin;
import org.springframework.web.bind.annotation.ExceptionHandler;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PathVariable;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.RequestBody;
import org.springframework.web.bind.annotation.RequestParam;
import org.springframework.web.bind.annotation.ResponseStatus;
import org.springframework.web.bind.annotation.RestController;
import org.springframework.web.bind.annotation.RestControllerAdvice;
import org.springframework.web.filter.UrlHandlerFilter;
import org.springframework.web.multipart.MultipartFile;
import org.springframework.web.servlet.config.annotation.WebMvcConfigurationSupport;
import org.springframework.web.servlet.function.RouterFunction;
import org.springframework.web.servlet.function.RouterFunctions;
import org.springframework.web.servlet.function.ServerResponse;

/** What Spring developers write, in the server and in an application alike. */
public final class Habits {
    public static final List<Class<?>> USUAL =
            List.of(Shop.class, Guarded.class, Sealed.class, Vault.class, Beans.class, CatchAll.class);

    private Habits() {}

    @Retention(RetentionPolicy.RUNTIME)
    @Requires("a")
    @interface NeedsA {}

    @Retention(RetentionPolicy.RUNTIME)
    @Requires("b")
    @interface NeedsB {}

    interface Documented {
        @GetMapping("/declared-above")
        @Requires("a")
        String above();
    }

    record Order(@NotBlank String item) {}

    @ResponseStatus(code = HttpStatus.BAD_REQUEST, reason = "The order is closed")
    static class Closed extends RuntimeException {}

    @Service
    public static class Vault {
        @Requires("secret")
        public String open() {
            return "opened";
        }
    }

    @RestController
    static class Shop implements Documented {
        private final Vault vault;

        Shop(Vault vault) {
            this.vault = vault;
        }

        @Override
        @Requires("b")
        public String above() {
            return "in";
        }

        @GetMapping("/vault")
        @Requires
        String vault() {
            return vault.open();
        }

        @GetMapping("/vault-later")
        @Requires
        Callable<String> vaultLater() {
            return vault::open;
        }

        @GetMapping("/both")
        @NeedsA
        @NeedsB
        String both() {
            return "in";
        }

        @GetMapping("/by-self-call")
        @Requires
        String bySelfCall() {
            return Stream.of(1).map(one -> both()).findFirst().orElseThrow();
        }

        @GetMapping("/caller")
        @Requires
        Caller caller(Caller caller) {
            return caller;
        }

        @GetMapping("/serialized")
        @Requires
        String serialized(Authentication authentication) {
            return SerializationUtils.clone((JwtAuthenticationToken) authentication)
                    .getToken()
                    .getSubject();
        }

        @GetMapping("/own/{owner}")
        @PostAuthorize("returnObject == authentication.name")
        String own(@PathVariable String owner) {
            return owner;
        }

        @GetMapping("/tenants/{tenant}")
        @Requires(claims = @Requires.Claim(name = "org_id", anyOf = "{tenant}"))
        String tenant(@PathVariable String tenant) {
            return tenant;
        }

        @GetMapping("/recent")
        @Requires(acr = "phr")
        String recent() {
            return "in";
        }

        @GetMapping("/shared")
        @CrossOrigin("https://friend.example.com")
        @Requires
        String shared() {
            return "in";
        }

        @PostMapping("/files")
        @Requires("files:write")
        long upload(@RequestParam MultipartFile file) {
            return file.getSize();
        }

        @PostMapping("/small")
        @Requires
        @MaxBody(kibibytes = 1)
        int small(InputStream body) throws IOException {
            return body.readAllBytes().length;
        }

        @GetMapping("/pages/**")
        @Public
        String page() {
            return "open";
        }

        @GetMapping("/pages/draft")
        String draft() {
            return "draft";
        }
    }

    @RestController
    @Requires
    static class Guarded {
        @GetMapping("/secured")
        @Secured("GROUP_Admins")
        String secured() {
            return "in";
        }

        @GetMapping("/roles")
        @RolesAllowed("ADMIN")
        String roles() {
            return "in";
        }

        @GetMapping("/nobody")
        @DenyAll
        String nobody() {
            return "in";
        }
    }

    /** No proxy can stand before this one. */
    @RestController
    static final class Sealed {
        private final String answer = new StringBuilder("in").toString();

        @GetMapping("/sealed")
        @Requires("a")
        private String sealed() {
            return answer;
        }
    }

    @RestControllerAdvice
    static class CatchAll {
        @ExceptionHandler
        ResponseEntity<String> any(Exception failure) {
            return ResponseEntity.status(
                            failure instanceof ErrorResponse known
                                    ? known.getStatusCode().value()
                                    : 500)
                    .body("their advice");
        }
    }

    public static class Beans {
        public final Set<String> banned = ConcurrentHashMap.newKeySet();
        public final List<Object> events = new CopyOnWriteArrayList<>();

        @Bean
        OAuth2TokenValidator<Jwt> notBanned() {
            return new JwtClaimValidator<String>("sub", subject -> !banned.contains(subject));
        }

        @Bean
        UrlHandlerFilter finalSlash() {
            return UrlHandlerFilter.trailingSlashHandler("/pages/**")
                    .wrapRequest()
                    .build();
        }

        @EventListener
        void heard(AbstractAuthenticationEvent event) {
            events.add(event);
        }
    }

    /** Switches Boot's MVC set-up off, and every WebMvcConfigurer with it. */
    @Configuration
    public static class OwnMvc extends WebMvcConfigurationSupport {}

    @RestController
    public static class Errors {
        @PostMapping("/orders")
        @Requires
        String order(@Valid @RequestBody Order order) {
            throw new Closed();
        }

        @GetMapping("/failing")
        @Requires
        String failing() {
            throw new IllegalStateException();
        }

        @GetMapping("/open/broken")
        @Public
        String broken() {
            throw new Closed();
        }

        @GetMapping("/open/admin")
        @Public
        String admin() {
            return "in";
        }
    }

    /** An API chain with habits of its own, a login chain beside it, and the rest left to the default. */
    public static class OwnChains {
        @Bean
        @org.springframework.core.annotation.Order(1)
        SecurityFilterChain login(HttpSecurity http) {
            return http.securityMatcher("/site/**", "/login")
                    .authorizeHttpRequests(routes -> routes.anyRequest().authenticated())
                    .formLogin(Customizer.withDefaults())
                    .build();
        }

        @Bean
        @org.springframework.core.annotation.Order(2)
        SecurityFilterChain custom(HttpSecurity http) {
            return http.securityMatcher("/custom/**")
                    .authorizeHttpRequests(routes -> routes.anyRequest().hasRole("ADMIN"))
                    .oauth2ResourceServer(server -> server.bearerTokenResolver(new HeaderBearerTokenResolver("X-Token"))
                            .jwt(jwt -> jwt.jwtAuthenticationConverter(
                                    token -> UsernamePasswordAuthenticationToken.authenticated(
                                            token.getSubject(),
                                            null,
                                            token.hasClaim("admin")
                                                    ? AuthorityUtils.createAuthorityList("ROLE_ADMIN")
                                                    : List.of())))
                            .authenticationEntryPoint((request, response, failure) -> response.setStatus(418))
                            .accessDeniedHandler((request, response, denial) -> response.setStatus(451)))
                    .build();
        }

        @Bean
        @org.springframework.core.annotation.Order(3)
        SecurityFilterChain api(HttpSecurity http) {
            return http.securityMatcher("/fn/**", "/orders", "/open/**", "/both", "/error")
                    .authorizeHttpRequests(routes -> routes.requestMatchers("/fn/**", "/open/admin")
                            .hasAuthority("SCOPE_a")
                            .anyRequest()
                            .authenticated())
                    .oauth2ResourceServer(server -> server.jwt(Customizer.withDefaults()))
                    .build();
        }

        @Bean
        @org.springframework.core.annotation.Order(4)
        SecurityFilterChain ownDecoder(HttpSecurity http) {
            JwtDecoder lenient = text -> Jwt.withTokenValue(text)
                    .header("alg", "RS256")
                    .subject("anyone")
                    .build();
            return http.securityMatcher("/lenient")
                    .authorizeHttpRequests(routes -> routes.anyRequest().authenticated())
                    .oauth2ResourceServer(server -> server.jwt(jwt -> jwt.decoder(lenient)
                            .jwtAuthenticationConverter(token ->
                                    UsernamePasswordAuthenticationToken.authenticated("anyone", null, List.of()))))
                    .build();
        }

        @Bean
        RouterFunction<ServerResponse> functions() {
            return RouterFunctions.route()
                    .GET("/fn/a", request -> ServerResponse.ok().body("in"))
                    .GET("/lenient", request -> ServerResponse.ok().body("in"))
                    .GET("/loose", request -> ServerResponse.ok().body("in"))
                    .build();
        }

        @RestController
        public static class Custom {
            @GetMapping("/custom/me")
            @Requires("a")
            String me(Caller caller) {
                return caller.subject();
            }
        }
    }

    @RestControllerAdvice
    public static class DeniedAdvice {
        @ExceptionHandler
        ResponseEntity<String> denied(AccessDeniedException denial) {
            return ResponseEntity.status(403).body("their denial");
        }
    }
}
