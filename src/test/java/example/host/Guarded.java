package example.host;

import dev.tokengate.access.Requires;
import dev.tokengate.token.Caller;
import jakarta.servlet.http.HttpServletRequest;
import java.util.List;
import java.util.TreeSet;
import org.springframework.boot.context.event.ApplicationReadyEvent;
import org.springframework.context.annotation.Bean;
import org.springframework.context.event.EventListener;
import org.springframework.core.convert.converter.Converter;
import org.springframework.http.ResponseEntity;
import org.springframework.security.access.AccessDeniedException;
import org.springframework.security.access.prepost.PreAuthorize;
import org.springframework.security.authentication.AbstractAuthenticationToken;
import org.springframework.security.core.Authentication;
import org.springframework.security.core.authority.AuthorityUtils;
import org.springframework.security.oauth2.jwt.Jwt;
import org.springframework.security.oauth2.jwt.JwtDecoder;
import org.springframework.security.oauth2.jwt.JwtException;
import org.springframework.security.oauth2.server.resource.InvalidBearerTokenException;
import org.springframework.security.oauth2.server.resource.authentication.JwtAuthenticationToken;
import org.springframework.web.bind.annotation.ExceptionHandler;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.ModelAttribute;
import org.springframework.web.bind.annotation.RestController;
import org.springframework.web.bind.annotation.RestControllerAdvice;

/** Routes that ask something of Tokengate, for applications that decode in different ways. */
public final class Guarded {
    private Guarded() {}

    public record Query(String tenant) {}

    @RestController
    public static class Routes {
        private final Reports reports;

        Routes(Reports reports) {
            this.reports = reports;
        }

        @GetMapping({"/read", "/mcp"})
        @Requires("read")
        String read(Caller caller) {
            return caller.subject();
        }

        @GetMapping("/t/{tenant}/orders")
        @Requires(claims = @Requires.Claim(name = "tenant", anyOf = "{tenant}"))
        String orders(@ModelAttribute Query query) {
            return query.tenant();
        }

        @GetMapping("/borrowed")
        String borrowed() {
            return reports.summary();
        }

        @GetMapping("/denied")
        String denied() {
            throw new AccessDeniedException("not yours");
        }

        @GetMapping("/second-half")
        @PreAuthorize("hasAnyAuthority('SCOPE_read', 'SCOPE_write') and authentication.name == 'nobody'")
        String secondHalf() {
            return "in";
        }

        @GetMapping("/first-half")
        @PreAuthorize("hasAuthority('SCOPE_write') and authenticated")
        String firstHalf() {
            return "in";
        }

        @GetMapping("/not-suspended")
        @PreAuthorize("!hasAuthority('Suspended')")
        String notSuspended(Authentication caller) {
            return new TreeSet<>(AuthorityUtils.authorityListToSet(caller.getAuthorities())).toString();
        }
    }

    @RestController
    @Requires("reports")
    public static class Reports {
        public String summary() {
            return "in";
        }

        @EventListener(ApplicationReadyEvent.class)
        void started() {}
    }

    @RestControllerAdvice
    public static class CatchAll {
        @ExceptionHandler
        ResponseEntity<String> any(Exception failure) {
            return ResponseEntity.status(409).body("their advice");
        }
    }

    /** Its converter asks the decoder about the header X-Second too. */
    public static class SecondToken {
        @Bean
        Converter<Jwt, AbstractAuthenticationToken> converter(JwtDecoder decoder, HttpServletRequest request) {
            return new Converter<>() {
                @Override
                public AbstractAuthenticationToken convert(Jwt first) {
                    try {
                        return new JwtAuthenticationToken(
                                first,
                                List.of(),
                                decoder.decode(request.getHeader("X-Second")).getSubject());
                    } catch (JwtException refused) {
                        throw new InvalidBearerTokenException("the second token is bad");
                    }
                }
            };
        }
    }
}
