package dev.tokengate.reactive;

import dev.tokengate.access.GuardedMethods;
import dev.tokengate.access.RequiresAdvisor;
import dev.tokengate.requirement.Requirement;
import dev.tokengate.token.VerifiedJwt;
import java.lang.reflect.Method;
import java.util.List;
import java.util.function.Supplier;
import org.aopalliance.intercept.MethodInvocation;
import org.reactivestreams.Publisher;
import org.springframework.aop.ProxyMethodInvocation;
import org.springframework.beans.factory.ObjectProvider;
import org.springframework.util.function.SingletonSupplier;
import org.springframework.web.server.ServerWebExchange;
import reactor.core.publisher.Mono;

/** {@code @Requires} on a bean's method. The caller is known only at subscription, so the call waits until then. */
public final class ReactiveRequiresAdvisor extends RequiresAdvisor {
    private final transient Supplier<ReactiveCallers> callers;

    public ReactiveRequiresAdvisor(ObjectProvider<ReactiveCallers> callers) {
        this.callers = SingletonSupplier.of(callers::getObject);
    }

    /** A handler that returns no Mono or Flux is left to the {@link GuardingAdapter}. */
    @Override
    public boolean matches(Method method, Class<?> type) {
        return super.matches(method, type)
                && (GuardedMethods.returnsPublisher(method) || !GuardedMethods.isHandler(type, method));
    }

    @Override
    public Object invoke(MethodInvocation call) {
        Method method = call.getMethod();
        if (!GuardedMethods.returnsPublisher(method)) {
            // A controller's helper, under its class's annotation. Any other such method fails startup.
            throw new IllegalStateException(
                    "@Requires cannot be checked for a method that returns no Mono or Flux: " + method);
        }
        List<Requirement> requirements = requirementsOf(call);
        Mono<VerifiedJwt> allowed = Mono.deferContextual(context -> {
            ServerWebExchange exchange = context.getOrDefault(ServerWebExchange.class, null);
            return callers.get()
                    .require(requirements, exchange)
                    .doOnError(denial -> GuardingAdapter.noteRefusal(exchange, denial));
        });
        return method.getReturnType() == Mono.class
                ? allowed.flatMap(token -> Mono.from(proceed(call)))
                : allowed.flatMapMany(token -> proceed(call));
    }

    /** On a copy, so that each subscription, such as a retry, passes the later interceptors again. */
    private static Publisher<?> proceed(MethodInvocation call) {
        try {
            Object result = ((ProxyMethodInvocation) call).invocableClone().proceed();
            return result == null ? Mono.empty() : (Publisher<?>) result;
        } catch (Throwable failure) {
            return Mono.error(failure);
        }
    }
}
