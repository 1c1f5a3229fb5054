package bench;

import com.nimbusds.jwt.JWTParser;
import jakarta.servlet.Filter;
import java.text.ParseException;
import java.util.Map;
import java.util.concurrent.atomic.AtomicReference;
import org.springframework.boot.SpringApplication;
import org.springframework.boot.autoconfigure.SpringBootApplication;
import org.springframework.boot.autoconfigure.condition.ConditionalOnBooleanProperty;
import org.springframework.boot.web.servlet.FilterRegistrationBean;
import org.springframework.context.annotation.Bean;
import org.springframework.core.Ordered;
import org.springframework.security.core.annotation.AuthenticationPrincipal;
import org.springframework.security.oauth2.jwt.BadJwtException;
import org.springframework.security.oauth2.jwt.Jwt;
import org.springframework.security.oauth2.jwt.JwtDecoder;
import org.springframework.security.oauth2.jwt.MappedJwtClaimSetConverter;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.RestController;

/** A resource server as Spring Boot sets it up by itself. Its two switches show what no checker could beat. */
@SpringBootApplication
@RestController
public class StockSpring {
    public static void main(String[] args) {
        SpringApplication.run(StockSpring.class, args);
    }

    @GetMapping("/api/claims")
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

    /** Answers every token with the first that it saw, unchecked. */
    @Bean
    @ConditionalOnBooleanProperty("free-decoder")
    JwtDecoder freeDecoder() {
        AtomicReference<Jwt> first = new AtomicReference<>();
        return text -> first.updateAndGet(known -> known != null ? known : unchecked(text));
    }

    private static Jwt unchecked(String text) {
        try {
            Map<String, Object> claims = MappedJwtClaimSetConverter.withDefaults(Map.of())
                    .convert(JWTParser.parse(text).getJWTClaimsSet().getClaims());
            return Jwt.withTokenValue(text)
                    .header("alg", "RS256")
                    .claims(all -> all.putAll(claims))
                    .build();
        } catch (ParseException e) {
            throw new BadJwtException("No JWT", e);
        }
    }
}
