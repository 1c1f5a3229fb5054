package dev.tokengate.refusal;

import dev.tokengate.requirement.Requirement;
import jakarta.servlet.http.HttpServletRequest;
import java.util.List;
import java.util.stream.Stream;
import org.springframework.web.cors.CorsConfigurationSource;

/** What the web framework knows of a request's handler ahead of time. The defaults are for one that is not Spring MVC. */
public interface Handlers {
    default boolean hasPublic() {
        return false;
    }

    /** Whether the request needs no token. */
    default boolean isPublic(HttpServletRequest request) {
        return false;
    }

    /** Whether it is for Tokengate's own routes or the actuator. */
    default boolean isBuiltIn(HttpServletRequest request) {
        return false;
    }

    default List<Requirement> requirementsOf(HttpServletRequest request) {
        return List.of();
    }

    default Stream<CorsConfigurationSource> corsOf(HttpServletRequest request) {
        return Stream.empty();
    }
}
