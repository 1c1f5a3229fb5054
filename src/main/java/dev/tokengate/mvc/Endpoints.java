package dev.tokengate.mvc;

import dev.tokengate.access.Declaration;
import dev.tokengate.access.GuardedMethods;
import dev.tokengate.access.SamplePaths;
import java.util.Comparator;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import org.springframework.beans.factory.ListableBeanFactory;
import org.springframework.web.bind.annotation.RequestMethod;
import org.springframework.web.method.HandlerMethod;
import org.springframework.web.servlet.mvc.method.RequestMappingInfo;
import org.springframework.web.servlet.mvc.method.annotation.RequestMappingHandlerMapping;

/** The application's controller methods. */
public record Endpoints(ListableBeanFactory beans) implements SamplePaths {
    public Stream<Map.Entry<RequestMappingInfo, HandlerMethod>> all() {
        return beans.getBeanProvider(RequestMappingHandlerMapping.class).stream()
                .flatMap(mapping -> mapping.getHandlerMethods().entrySet().stream());
    }

    @Override
    public Optional<String> samplePath() {
        return all().filter(route ->
                        route.getKey().getMethodsCondition().getMethods().contains(RequestMethod.GET)
                                && !Declaration.of(route.getValue()).open()
                                && !GuardedMethods.isFrameworks(route.getValue().getBeanType()))
                .flatMap(route -> route.getKey().getDirectPaths().stream())
                .min(Comparator.naturalOrder());
    }
}
