package dev.tokengate.mvc;

import dev.tokengate.access.Callers;
import dev.tokengate.access.Denial;
import dev.tokengate.refusal.ExceptionHandlers;
import dev.tokengate.refusal.Refusals;
import dev.tokengate.servlet.DenialFilter;
import dev.tokengate.token.Policy;
import dev.tokengate.token.Refusal;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import java.io.UncheckedIOException;
import org.jspecify.annotations.Nullable;
import org.springframework.core.Ordered;
import org.springframework.core.annotation.Order;
import org.springframework.security.access.AccessDeniedException;
import org.springframework.web.servlet.HandlerExceptionResolver;
import org.springframework.web.servlet.ModelAndView;

/** Keeps a refusal from an {@code @ExceptionHandler} for Exception, which would make it a 500. One that names it wins. */
@Order(Ordered.HIGHEST_PRECEDENCE)
record RefusalResolver(ExceptionHandlers exceptionHandlers, Callers callers, Refusals refusals, Policy policy)
        implements HandlerExceptionResolver {
    @Override
    public @Nullable ModelAndView resolveException(
            HttpServletRequest request, HttpServletResponse response, @Nullable Object handler, Exception failure) {
        if (failure instanceof Refusal.Carrier carrier && !exceptionHandlers.name(failure, handler)) {
            try {
                refusals.write(request, response, carrier.refusal());
                return new ModelAndView();
            } catch (IOException e) {
                throw new UncheckedIOException(e);
            }
        }
        AccessDeniedException denial = Denial.in(failure);
        if (denial == null) {
            return null;
        }
        Refusal refusal = callers.explain(denial);
        boolean lacksToken = callers.authentication() == null && request.getAttribute(DenialFilter.ENTERED) != null;
        // Beside another decoder, a denial that is not ours goes where it would on stock Spring.
        boolean bypasses =
                Denial.ourRefusal(denial) != null || (policy.tokengateDecodes() && (refusal != null || lacksToken));
        if (bypasses && !exceptionHandlers.name(denial, handler)) {
            // On to the filter chain, whose entry point or denied handler answers.
            request.setAttribute(Refusals.NEEDS_BODY, true);
            throw denial;
        }
        if (refusal != null) {
            refusals.record(request, response, refusal);
        }
        return null;
    }
}
