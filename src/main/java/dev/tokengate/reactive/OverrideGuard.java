package dev.tokengate.reactive;

import dev.tokengate.access.Overrides;
import dev.tokengate.requirement.Requirement;
import java.util.List;
import java.util.function.Function;
import org.springframework.http.codec.multipart.FormFieldPart;
import org.springframework.http.codec.multipart.Part;
import org.springframework.util.MultiValueMap;
import org.springframework.web.server.ServerWebExchange;
import org.springframework.web.server.ServerWebExchangeDecorator;
import reactor.core.publisher.Mono;

/** Applies {@link Overrides}. A form is checked only when something reads it, since a body can be read only once. */
final class OverrideGuard extends ServerWebExchangeDecorator {
    private final Overrides overrides;

    private OverrideGuard(ServerWebExchange exchange, Overrides overrides) {
        super(exchange);
        this.overrides = overrides;
        getRequest().getQueryParams().forEach(overrides::refuse);
        getRequest().getHeaders().forEach(overrides::refuse);
    }

    static ServerWebExchange of(ServerWebExchange exchange, List<Requirement> requirements) {
        Overrides overrides = Overrides.of(requirements, ReactiveCallers.pathVariablesOf(exchange));
        return overrides.compared().isEmpty() ? exchange : new OverrideGuard(exchange, overrides);
    }

    @Override
    public Mono<MultiValueMap<String, String>> getFormData() {
        return checked(super.getFormData(), value -> value);
    }

    @Override
    public Mono<MultiValueMap<String, Part>> getMultipartData() {
        return checked(super.getMultipartData(), part -> part instanceof FormFieldPart field ? field.value() : "");
    }

    private <T> Mono<MultiValueMap<String, T>> checked(Mono<MultiValueMap<String, T>> form, Function<T, String> text) {
        return form.doOnNext(fields -> fields.forEach((name, values) ->
                        overrides.refuse(name, values.stream().map(text).toList())))
                .doOnError(failure -> GuardingAdapter.noteRefusal(this, failure));
    }
}
