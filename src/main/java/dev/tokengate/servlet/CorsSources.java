package dev.tokengate.servlet;

import dev.tokengate.credential.TokenCookie;
import dev.tokengate.refusal.Handlers;
import dev.tokengate.refusal.Refusals;
import dev.tokengate.settings.HttpSettings;
import dev.tokengate.settings.Settings;
import dev.tokengate.settings.SettingsException;
import jakarta.servlet.Filter;
import jakarta.servlet.http.HttpServletRequest;
import java.time.Duration;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.factory.ListableBeanFactory;
import org.springframework.http.HttpHeaders;
import org.springframework.web.cors.CorsConfiguration;
import org.springframework.web.cors.CorsConfigurationSource;
import org.springframework.web.filter.CorsFilter;
import org.springframework.web.filter.PreFlightRequestFilter;

/** CORS from every place that declares it: the application's source beans, its handlers, and our setting. */
public final class CorsSources implements CorsConfigurationSource {
    private final List<CorsConfigurationSource> sources;
    private final Handlers handlers;
    final @Nullable CorsConfiguration configured;

    CorsSources(ListableBeanFactory beans) {
        this.sources = beans.getBeanProvider(CorsConfigurationSource.class)
                .orderedStream()
                .toList();
        this.handlers = beans.getBean(Handlers.class);
        this.configured = of(beans.getBean(Settings.class));
    }

    /** Makes our setting hold in a chain of the application's. The default chain has the filter already. */
    void addTo(List<Filter> chain, int index) {
        if (configured != null && chain.stream().noneMatch(DefaultChain.Cors.class::isInstance)) {
            SettingsException.require(
                    chain.stream().noneMatch(own -> own instanceof CorsFilter || own instanceof PreFlightRequestFilter),
                    "tokengate.cors.allowed-origins",
                    "is set, but a SecurityFilterChain has CORS settings of its own",
                    "Keep one of the two.");
            chain.add(index, new CorsFilter(this));
        }
    }

    /** The first that allows the origin. They are not merged, so that none lends another its credentials. */
    @Override
    public @Nullable CorsConfiguration getCorsConfiguration(HttpServletRequest request) {
        String origin = request.getHeader(HttpHeaders.ORIGIN);
        if (origin == null) {
            return configured;
        }
        return Stream.concat(sources.stream(), handlers.corsOf(request))
                .map(source -> source.getCorsConfiguration(request))
                .filter(cors -> cors != null && cors.checkOrigin(origin) != null)
                .findFirst()
                .orElse(configured);
    }

    /** Null where no origin is allowed. */
    public static @Nullable CorsConfiguration of(Settings settings) {
        List<String> origins = settings.cors().allowedOrigins();
        if (origins.isEmpty()) {
            return null;
        }
        CorsConfiguration cors = new CorsConfiguration();
        cors.setAllowedOrigins(origins);
        // Behind a proxy, Spring would take this server's own pages for another origin's.
        if (settings.publicUrl() != null) {
            cors.addAllowedOrigin(HttpSettings.originOf(settings.publicUrl()));
        }
        cors.addAllowedMethod(CorsConfiguration.ALL);
        cors.addAllowedHeader(CorsConfiguration.ALL);
        cors.setExposedHeaders(List.of(
                HttpHeaders.WWW_AUTHENTICATE,
                HttpHeaders.RETRY_AFTER,
                Refusals.REASON_HEADER,
                TokenCookie.CSRF_HEADER));
        cors.setAllowCredentials(settings.cookie().enabled() && !origins.contains(CorsConfiguration.ALL));
        cors.setMaxAge(Duration.ofHours(1));
        return cors;
    }
}
