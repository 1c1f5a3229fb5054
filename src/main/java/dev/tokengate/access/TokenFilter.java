package dev.tokengate.access;

import dev.tokengate.refusal.Decisions;
import dev.tokengate.refusal.Refusals;
import dev.tokengate.token.CannotCheckException;
import dev.tokengate.token.RefusedException;
import dev.tokengate.token.VerifiedJwt;
import jakarta.servlet.FilterChain;
import jakarta.servlet.ServletException;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import org.springframework.security.core.context.SecurityContext;
import org.springframework.security.core.context.SecurityContextHolder;
import org.springframework.security.web.context.RequestAttributeSecurityContextRepository;
import org.springframework.security.web.context.SecurityContextRepository;
import org.springframework.web.filter.OncePerRequestFilter;

/** Lets a request on to Spring MVC only with a valid token, unless its route is public. */
final class TokenFilter extends OncePerRequestFilter {
    private final SecurityContextRepository contexts = new RequestAttributeSecurityContextRepository();
    private final Gate gate;
    private final PublicRoutes publicRoutes;
    private final Refusals refusals;
    private final Decisions decisions;

    TokenFilter(Gate gate, PublicRoutes publicRoutes, Refusals refusals, Decisions decisions) {
        this.gate = gate;
        this.publicRoutes = publicRoutes;
        this.refusals = refusals;
        this.decisions = decisions;
    }

    @Override
    protected void doFilterInternal(HttpServletRequest request, HttpServletResponse response, FilterChain chain)
            throws ServletException, IOException {
        if (publicRoutes.matches(request)) {
            chain.doFilter(request, response);
            return;
        }
        try {
            authenticate(request, response);
        } catch (RefusedException | CannotCheckException e) {
            refusals.write(request, response, e.refusal());
            return;
        }
        chain.doFilter(request, response);
        if (!Refusals.wasRefused(request)) {
            decisions.allowed();
        }
    }

    VerifiedJwt authenticate(HttpServletRequest request, HttpServletResponse response) {
        VerifiedJwt token = gate.authenticate(request);
        SecurityContext context = SecurityContextHolder.createEmptyContext();
        context.setAuthentication(new CallerAuthentication(token));
        SecurityContextHolder.setContext(context);
        // An asynchronous handler finishes on another thread, and finds its caller here.
        contexts.saveContext(context, request, response);
        return token;
    }
}
