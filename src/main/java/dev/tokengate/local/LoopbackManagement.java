package dev.tokengate.local;

import java.util.Map;
import org.springframework.boot.EnvironmentPostProcessor;
import org.springframework.boot.SpringApplication;
import org.springframework.boot.actuate.autoconfigure.web.server.ManagementPortType;
import org.springframework.core.env.ConfigurableEnvironment;
import org.springframework.core.env.MapPropertySource;

/** A separate management port has no token check, so in this profile it listens where the server does. */
final class LoopbackManagement implements EnvironmentPostProcessor {
    @Override
    public void postProcessEnvironment(ConfigurableEnvironment environment, SpringApplication application) {
        if (environment.matchesProfiles("local")
                && ManagementPortType.get(environment) == ManagementPortType.DIFFERENT) {
            Map<String, Object> address = Map.of("management.server.address", "${server.address}");
            environment.getPropertySources().addLast(new MapPropertySource("local management address", address));
        }
    }
}
