package bench;

import java.util.Map;
import org.springframework.boot.SpringApplication;
import org.springframework.boot.autoconfigure.SpringBootApplication;
import org.springframework.security.core.annotation.AuthenticationPrincipal;
import org.springframework.security.oauth2.jwt.Jwt;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.RestController;

/** A reactive resource server as Spring Boot sets it up by itself. */
@SpringBootApplication
@RestController
public class StockWebFlux {
    public static void main(String[] args) {
        SpringApplication.run(StockWebFlux.class, args);
    }

    @GetMapping("/api/claims")
    Map<String, Object> me(@AuthenticationPrincipal Jwt jwt) {
        return Map.of("subject", jwt.getSubject(), "claims", jwt.getClaims());
    }
}
