package dev.tokengate.reactive;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.tokengate.access.Declaration;
import dev.tokengate.access.Denial;
import dev.tokengate.refusal.ExceptionHandlers;
import dev.tokengate.requirement.Requirement;
import dev.tokengate.token.Refusal;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.factory.BeanFactoryUtils;
import org.springframework.context.ApplicationContext;
import org.springframework.core.Ordered;
import org.springframework.core.annotation.AnnotationAwareOrderComparator;
import org.springframework.security.access.AccessDeniedException;
import org.springframework.web.bind.annotation.ExceptionHandler;
import org.springframework.web.method.HandlerMethod;
import org.springframework.web.reactive.DispatchExceptionHandler;
import org.springframework.web.reactive.HandlerAdapter;
import org.springframework.web.reactive.HandlerResult;
import org.springframework.web.server.ServerWebExchange;
import reactor.core.publisher.Mono;

/**
 * Holds the handler that WebFlux chose to its declaration, before any of the request's body is read. WebFlux has no
 * interceptors, so this is the first of its adapters, and passes each handler on to the one that would have had it.
 */
public final class GuardingAdapter implements HandlerAdapter, Ordered {
    private static final String REFUSED_IN_HANDLER = GuardingAdapter.class.getName();

    private final ApplicationContext context;
    private final ReactiveCallers callers;
    private final ReactiveRefusals refusals;
    private final ExceptionHandlers exceptionHandlers;

    /** The management port has a context of its own, which inherits this adapter. */
    private final Map<ApplicationContext, List<HandlerAdapter>> adapters = new ConcurrentHashMap<>();

    GuardingAdapter(ApplicationContext context, ReactiveCallers callers, ReactiveRefusals refusals) {
        this.context = context;
        this.callers = callers;
        this.refusals = refusals;
        this.exceptionHandlers = new ExceptionHandlers(context);
    }

    @Override
    public int getOrder() {
        return HIGHEST_PRECEDENCE;
    }

    @Override
    public boolean supports(Object handler) {
        return true;
    }

    @Override
    public Mono<HandlerResult> handle(ServerWebExchange exchange, Object handler) {
        if (OpenRoutes.isOpened(exchange) && !OpenRoutes.isPublic(handler)) {
            // A later filter has rewritten the path that the chain let in, or another mapping has taken it.
            return refuse(exchange, Denial.NO_TOKEN.toException(), null, Mono::error);
        }
        if (!(handler instanceof HandlerMethod method)) {
            return invoke(exchange, handler);
        }
        List<Requirement> requirements = Declaration.of(method).requirements();
        if (requirements.isEmpty() && !CallerResolver.needsToken(method)) {
            return invoke(exchange, handler);
        }
        return callers.require(requirements, exchange)
                .map(token -> OverrideGuard.of(exchange, requirements))
                .map(guarded -> Mono.defer(() -> invoke(guarded, handler)))
                .onErrorResume(failure -> Mono.just(refuse(exchange, failure, null, Mono::error)))
                .flatMap(result -> result);
    }

    /** A refusal may also come later, from a bean whose Mono or Flux the handler returns. */
    private Mono<HandlerResult> invoke(ServerWebExchange exchange, Object handler) {
        return adapterFor(exchange, handler).handle(exchange, handler).flatMap(result -> {
            if (exchange.getAttribute(REFUSED_IN_HANDLER) instanceof Throwable refused
                    && result.getHandler() instanceof HandlerMethod answered
                    && answered.hasMethodAnnotation(ExceptionHandler.class)) {
                return refuse(exchange, refused, handler, same -> Mono.just(result));
            }
            DispatchExceptionHandler springs = result.getExceptionHandler();
            if (springs != null) {
                result.setExceptionHandler(
                        (same, failure) -> refuse(same, failure, handler, other -> springs.handleError(same, other)));
            }
            return Mono.just(result);
        });
    }

    /** WebFlux gives a failure that comes before the handler's result straight to an exception handler. This lets us know of it. */
    static void noteRefusal(@Nullable ServerWebExchange exchange, Throwable failure) {
        if (exchange != null && Denial.ourRefusal(failure) != null) {
            exchange.getAttributes().put(REFUSED_IN_HANDLER, failure);
        }
    }

    /** Keeps a refusal from an {@code @ExceptionHandler} for Exception. One that names it wins. */
    private Mono<HandlerResult> refuse(
            ServerWebExchange exchange,
            Throwable failure,
            @Nullable Object handler,
            Function<Throwable, Mono<HandlerResult>> application) {
        Refusal ours = Denial.ourRefusal(failure);
        DenialWebFilter chain = exchange.getAttribute(DenialWebFilter.ATTRIBUTE);
        // Beside another decoder, a denial that is not ours goes where it would on stock Spring.
        boolean bypasses = ours != null
                || (callers.policy().tokengateDecodes() && chain != null && failure instanceof AccessDeniedException);
        if (!bypasses || exchange.getResponse().isCommitted()) {
            return application.apply(failure);
        }
        if (exceptionHandlers.name(failure, handler)) {
            return (chain == null ? Mono.justOrEmpty(ours) : chain.explain(exchange, failure))
                    .doOnNext(refusal -> refusals.record(exchange, refusal))
                    .then(Mono.defer(() -> application.apply(failure)));
        }
        return (chain == null ? refusals.write(exchange, requireNonNull(ours)) : chain.answer(exchange, failure))
                .then(Mono.empty());
    }

    private HandlerAdapter adapterFor(ServerWebExchange exchange, Object handler) {
        for (HandlerAdapter adapter : adapters.computeIfAbsent(
                requireNonNullElse(exchange.getApplicationContext(), context), GuardingAdapter::adaptersIn)) {
            if (adapter.supports(handler)) {
                return adapter;
            }
        }
        throw new IllegalStateException("No HandlerAdapter: " + handler);
    }

    private static List<HandlerAdapter> adaptersIn(ApplicationContext context) {
        return BeanFactoryUtils.beansOfTypeIncludingAncestors(context, HandlerAdapter.class, true, false)
                .values()
                .stream()
                .filter(adapter -> !(adapter instanceof GuardingAdapter))
                .sorted(AnnotationAwareOrderComparator.INSTANCE)
                .toList();
    }
}
