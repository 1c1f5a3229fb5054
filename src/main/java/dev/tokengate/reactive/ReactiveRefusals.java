package dev.tokengate.reactive;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.tokengate.access.Declaration;
import dev.tokengate.refusal.Call;
import dev.tokengate.refusal.Challenge;
import dev.tokengate.refusal.Decisions;
import dev.tokengate.refusal.Problem;
import dev.tokengate.refusal.Refusals;
import dev.tokengate.resource.RequestTarget;
import dev.tokengate.resource.Resources;
import dev.tokengate.settings.Settings;
import dev.tokengate.token.Policy;
import dev.tokengate.token.Refusal;
import dev.tokengate.token.VerifiedJwt;
import java.net.InetSocketAddress;
import java.net.URI;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.springframework.http.HttpHeaders;
import org.springframework.http.HttpStatusCode;
import org.springframework.http.MediaType;
import org.springframework.http.server.reactive.ServerHttpRequest;
import org.springframework.http.server.reactive.ServerHttpResponse;
import org.springframework.http.server.reactive.ServerHttpResponseDecorator;
import org.springframework.web.method.HandlerMethod;
import org.springframework.web.reactive.HandlerMapping;
import org.springframework.web.server.ServerWebExchange;
import reactor.core.publisher.Mono;

/** The one place where a refusal of a reactive request is recorded and written. */
public final class ReactiveRefusals {
    private static final String REFUSED = ReactiveRefusals.class.getName();

    private final Decisions decisions;
    private final Resources resources;
    private final boolean hasOurDecoder;

    ReactiveRefusals(Decisions decisions, Settings settings, Policy policy) {
        this.decisions = decisions;
        this.resources = new Resources(settings);
        this.hasOurDecoder = policy.hasIssuers();
    }

    /** Counts an admission, unless the request was refused further on. */
    void admit(ServerWebExchange exchange, VerifiedJwt token) {
        if (!exchange.getAttributes().containsKey(REFUSED)) {
            decisions.allowed(() -> callOf(exchange), token);
        }
    }

    /** Counts, logs and labels a refusal. A request has at most one. */
    void record(ServerWebExchange exchange, Refusal refusal) {
        if (exchange.getAttributes().putIfAbsent(REFUSED, refusal) == null) {
            decisions.refused(callOf(exchange), refusal);
            exchange.getResponse()
                    .getHeaders()
                    .set(Refusals.REASON_HEADER, refusal.reason().code());
        }
    }

    Mono<Void> write(ServerWebExchange exchange, Refusal refusal) {
        record(exchange, refusal);
        return answer(exchange.getResponse(), refusal, challenge(exchange, refusal, null));
    }

    /**
     * Records a refusal, and gives the exchange in which the chain's entry point or denied handler answers it. Spring
     * Security's own leave a Bearer challenge and no body, and the rest is added. Any other answer is the application's.
     */
    ServerWebExchange completing(ServerWebExchange exchange, Refusal refusal) {
        record(exchange, refusal);
        ServerHttpResponse response = new ServerHttpResponseDecorator(exchange.getResponse()) {
            @Override
            public Mono<Void> setComplete() {
                String springs = getHeaders().getFirst(HttpHeaders.WWW_AUTHENTICATE);
                if (springs == null || !springs.startsWith("Bearer") || isCommitted()) {
                    return super.setComplete();
                }
                // Beside another decoder, the application's clients may rely on the wording of its challenge.
                boolean kept = !hasOurDecoder
                        && refusal.reason().status() == 401
                        && refusal.challenge().isEmpty();
                return answer(getDelegate(), refusal, kept ? springs : challenge(exchange, refusal, springs));
            }
        };
        return exchange.mutate().response(response).build();
    }

    private @Nullable String challenge(ServerWebExchange exchange, Refusal refusal, @Nullable String springs) {
        return Challenge.of(refusal, callOf(exchange), resources, Challenge.Schemes.BEARER, null, springs);
    }

    private static Mono<Void> answer(ServerHttpResponse response, Refusal refusal, @Nullable String challenge) {
        byte[] body = new Problem(refusal.reason().status(), refusal.reason(), refusal.detail())
                .json()
                .getBytes(UTF_8);
        HttpHeaders headers = response.getHeaders();
        headers.remove(HttpHeaders.WWW_AUTHENTICATE);
        if (challenge != null) {
            headers.set(HttpHeaders.WWW_AUTHENTICATE, challenge);
        }
        if (refusal.reason().isOutage()) {
            headers.set(HttpHeaders.RETRY_AFTER, Refusals.RETRY_AFTER_SECONDS);
        }
        headers.setCacheControl("no-store");
        headers.setContentType(MediaType.APPLICATION_PROBLEM_JSON);
        headers.setContentLength(body.length);
        response.setStatusCode(HttpStatusCode.valueOf(refusal.reason().status()));
        return response.writeWith(Mono.just(response.bufferFactory().wrap(body)));
    }

    private static Call callOf(ServerWebExchange exchange) {
        ServerHttpRequest request = exchange.getRequest();
        URI uri = request.getURI();
        InetSocketAddress from = request.getRemoteAddress();
        Object handler = exchange.getAttribute(HandlerMapping.BEST_MATCHING_HANDLER_ATTRIBUTE);
        return new Call(
                new RequestTarget(
                        request.getMethod().name(),
                        uri.getScheme(),
                        uri.getRawAuthority(),
                        request.getPath().value()),
                null,
                () -> handler instanceof HandlerMethod method
                        ? Declaration.of(method).requirements()
                        : List.of(),
                from == null ? null : from.getHostString(),
                request.getHeaders().getFirst("traceparent"));
    }
}
