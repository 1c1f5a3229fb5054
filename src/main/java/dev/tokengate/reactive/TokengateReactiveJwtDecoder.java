package dev.tokengate.reactive;

import dev.tokengate.token.NonBlockingDecoder;
import dev.tokengate.token.Presentation;
import dev.tokengate.token.TokenDecoder;
import java.security.cert.X509Certificate;
import org.jspecify.annotations.Nullable;
import org.springframework.http.server.reactive.SslInfo;
import org.springframework.security.oauth2.jwt.Jwt;
import org.springframework.security.oauth2.jwt.ReactiveJwtDecoder;
import org.springframework.web.server.ServerWebExchange;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Schedulers;

/** The {@code ReactiveJwtDecoder} bean. It leaves the calling thread only for a validator bean or for the issuer. */
public class TokengateReactiveJwtDecoder implements ReactiveJwtDecoder {
    private final TokenDecoder checks;
    private final NonBlockingDecoder nonBlocking;

    public TokengateReactiveJwtDecoder(TokenDecoder checks) {
        this.checks = checks;
        this.nonBlocking = new NonBlockingDecoder(checks);
    }

    @Override
    public Mono<Jwt> decode(String text) {
        return Mono.deferContextual(context -> {
            Presentation presentation = presentationOf(context.getOrDefault(ServerWebExchange.class, null));
            Mono<Jwt> local = Mono.fromSupplier(() -> nonBlocking.decodeNow(text, presentation));
            return (nonBlocking.hasValidators() ? local.subscribeOn(Schedulers.boundedElastic()) : local)
                    .switchIfEmpty(Mono.defer(() -> IssuerThreads.run(true, () -> checks.decode(text, presentation))));
        });
    }

    static Presentation presentationOf(@Nullable ServerWebExchange exchange) {
        return new Presentation(false, () -> {
            SslInfo tls = exchange == null ? null : exchange.getRequest().getSslInfo();
            X509Certificate[] chain = tls == null ? null : tls.getPeerCertificates();
            return chain == null || chain.length == 0 ? null : chain[0];
        });
    }
}
