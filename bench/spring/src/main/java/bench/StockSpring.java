package bench;

import jakarta.servlet.Filter;
import java.util.Map;
import org.springframework.boot.SpringApplication;
import org.springframework.boot.autoconfigure.SpringBootApplication;
import org.springframework.boot.autoconfigure.condition.ConditionalOnBooleanProperty;
import org.springframework.boot.web.servlet.FilterRegistrationBean;
import org.springframework.context.annotation.Bean;
import org.springframework.core.Ordered;
import org.springframework.security.core.annotation.AuthenticationPrincipal;
import org.springframework.security.oauth2.jwt.Jwt;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.RestController;

/** A resource server as Spring Boot sets it up by itself. With --ceiling=true it checks nothing at all. */
@SpringBootApplication
@RestController
public class StockSpring {
    public static void main(String[] args) {
        SpringApplication.run(StockSpring.class, args);
    }

    @GetMapping("/api/me")
    Map<String, Object> me(@AuthenticationPrincipal Jwt jwt) {
        return Map.of("subject", jwt.getSubject(), "claims", jwt.getClaims());
    }

    @Bean
    @ConditionalOnBooleanProperty("ceiling")
    FilterRegistrationBean<Filter> emptyAnswer() {
        FilterRegistrationBean<Filter> first =
                new FilterRegistrationBean<>((request, response, chain) -> response.setContentLength(0));
        first.setOrder(Ordered.HIGHEST_PRECEDENCE);
        return first;
    }
}
