package dev.tokengate.reactive;

import dev.tokengate.access.Overrides;
import dev.tokengate.requirement.Requirement;
import java.util.List;
import org.springframework.http.codec.multipart.FormFieldPart;
import org.springframework.http.codec.multipart.Part;
import org.springframework.util.MultiValueMap;
import org.springframework.web.server.ServerWebExchange;
import org.springframework.web.server.ServerWebExchangeDecorator;
import reactor.core.publisher.Mono;

/** Applies {@link Overrides}. A form is checked only when something reads it, since a body can be read only once. */
final class OverrideGuard extends ServerWebExchangeDecorator {
    private final List<String> compared;

    private OverrideGuard(ServerWebExchange exchange, List<String> compared) {
        super(exchange);
        this.compared = compared;
        getRequest().getQueryParams().forEach(this::check);
        getRequest().getHeaders().forEach(this::check);
    }

    static ServerWebExchange of(ServerWebExchange exchange, List<Requirement> requirements) {
        List<String> compared =
                requirements.stream().flatMap(each -> each.variables().stream()).toList();
        return compared.isEmpty() ? exchange : new OverrideGuard(exchange, compared);
    }

    @Override
    public Mono<MultiValueMap<String, String>> getFormData() {
        return super.getFormData().doOnNext(form -> form.forEach(this::check)).doOnError(this::note);
    }

    @Override
    public Mono<MultiValueMap<String, Part>> getMultipartData() {
        return super.getMultipartData()
                .doOnNext(form -> form.forEach((name, parts) -> check(
                        name,
                        parts.stream()
                                .map(part -> part instanceof FormFieldPart field ? field.value() : "")
                                .toList())))
                .doOnError(this::note);
    }

    private void note(Throwable failure) {
        GuardingAdapter.noteRefusal(this, failure);
    }

    private void check(String source, List<String> values) {
        compared.forEach(name -> Overrides.refuse(name, ReactiveCallers.pathVariablesOf(this), source, values));
    }
}
