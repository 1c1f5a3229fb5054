package example.host;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.tokengate.access.Public;
import dev.tokengate.access.Requires;
import dev.tokengate.token.Caller;
import java.security.Principal;
import java.util.Map;
import org.springframework.context.annotation.Import;
import org.springframework.http.server.reactive.ServerHttpResponse;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.ModelAttribute;
import org.springframework.web.bind.annotation.RequestMapping;
import org.springframework.web.bind.annotation.RestController;
import org.springframework.web.server.ServerWebExchange;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/** A WebFlux application's handlers. */
@RestController
@Import(FluxRoutes.Ledger.class)
public class FluxRoutes {
    public record Query(String tenant) {}

    public static class Ledger {
        @Requires("ledger")
        public Mono<String> total() {
            return Mono.just("42");
        }

        @Requires("ledger")
        public Flux<String> lines() {
            return Flux.just("a", "b");
        }
    }

    private final Ledger ledger;

    FluxRoutes(Ledger ledger) {
        this.ledger = ledger;
    }

    @GetMapping("/api/me")
    public Map<String, String> me(Caller caller) {
        return Map.of(
                "subject",
                String.valueOf(caller.subject()),
                "thread",
                Thread.currentThread().getName());
    }

    @GetMapping("/later")
    public Mono<String> later(Mono<Caller> caller) {
        return caller.map(Caller::subject);
    }

    @GetMapping("/plain")
    @Requires("read")
    public String plain() {
        return "plain";
    }

    @GetMapping("/mono")
    @Requires("read")
    public Mono<String> mono() {
        return Mono.just("mono");
    }

    @GetMapping("/strong")
    @Requires(acr = "mfa")
    public String strong() {
        return "strong";
    }

    @GetMapping("/total")
    public Mono<String> total() {
        return ledger.total();
    }

    @GetMapping("/written")
    public Mono<Void> written(ServerHttpResponse response) {
        return response.writeWith(
                ledger.total().map(total -> response.bufferFactory().wrap(total.getBytes(UTF_8))));
    }

    @GetMapping("/lines")
    public Flux<String> lines() {
        return ledger.lines();
    }

    @RequestMapping("/t/{tenant}")
    @Requires(claims = @Requires.Claim(name = "tenant", anyOf = "{tenant}"))
    public Mono<String> orders(@ModelAttribute Query query) {
        return Mono.just(query.tenant());
    }

    @Public
    @GetMapping("/pages/{name}")
    public String page() {
        return "page";
    }

    @Public
    @GetMapping("/greeting")
    public Mono<String> greeting(ServerWebExchange exchange) {
        return exchange.getPrincipal().map(Principal::getName).defaultIfEmpty("stranger");
    }

    @GetMapping("/pages/secret")
    public String secret() {
        return "secret";
    }

    @GetMapping("/broken")
    public Mono<String> broken() {
        return Mono.error(new IllegalStateException("broken"));
    }
}
