package dev.tokengate.reactive;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.tokengate.access.Declaration;
import dev.tokengate.refusal.Call;
import dev.tokengate.refusal.Challenge;
import dev.tokengate.refusal.Decisions;
import dev.tokengate.refusal.Problem;
import dev.tokengate.refusal.Refusals;
import dev.tokengate.resource.RequestTarget;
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
public record ReactiveRefusals(Decisions decisions, Challenge challenges) {
    private static final String REFUSED = ReactiveRefusals.class.getName();

    /** Counts an admission, unless the request was refused further on. */
    void admit(ServerWebExchange exchange, @Nullable VerifiedJwt token) {
        if (!exchange.getAttributes().containsKey(REFUSED)) {
            decisions.allowed(() -> callOf(exchange), token);
        }
    }

    /** Counts, logs and labels a refusal. A request has at most one. */
    void record(ServerWebExchange exchange, Refusal refusal) {
        if (exchange.getAttributes().putIfAbsent(REFUSED, refusal) == null) {
            decisions.refused(callOf(exchange), refusal);
            HttpHeaders headers = exchange.getResponse().getHeaders();
            headers.set(Refusals.REASON_HEADER, refusal.reason().code());
        }
    }

    Mono<Void> write(ServerWebExchange exchange, Refusal refusal) {
        record(exchange, refusal);
        return answer(exchange, refusal, null);
    }

    /** Records a refusal, and gives the exchange in which the chain's entry point or denied handler answers it. */
    ServerWebExchange completing(ServerWebExchange exchange, Refusal refusal) {
        record(exchange, refusal);
        ServerHttpResponse response = new ServerHttpResponseDecorator(exchange.getResponse()) {
            @Override
            public Mono<Void> setComplete() {
                String springs = getHeaders().getFirst(HttpHeaders.WWW_AUTHENTICATE);
                return Challenge.isSprings(springs) && !isCommitted()
                        ? answer(exchange, refusal, springs)
                        : super.setComplete();
            }
        };
        return exchange.mutate().response(response).build();
    }

    private Mono<Void> answer(ServerWebExchange exchange, Refusal refusal, @Nullable String springs) {
        ServerHttpResponse response = exchange.getResponse();
        HttpHeaders headers = response.getHeaders();
        String challenge = challenges.of(refusal, callOf(exchange), Challenge.Schemes.BEARER, null, springs);
        headers.remove(HttpHeaders.WWW_AUTHENTICATE);
        Challenge.setHeaders(refusal, challenge, headers::set);
        byte[] body = Problem.of(refusal).json().getBytes(UTF_8);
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
        String path = request.getPath().value();
        return new Call(
                new RequestTarget(request.getMethod().name(), uri.getScheme(), uri.getRawAuthority(), path),
                null,
                () -> handler instanceof HandlerMethod method
                        ? Declaration.of(method).requirements()
                        : List.of(),
                from == null ? null : from.getHostString(),
                request.getHeaders().getFirst("traceparent"));
    }
}
