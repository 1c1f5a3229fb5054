package dev.tokengate.server;

import dev.tokengate.settings.SettingsReader;
import java.nio.file.Path;
import java.util.Map;
import org.springframework.boot.EnvironmentPostProcessor;
import org.springframework.boot.SpringApplication;
import org.springframework.boot.actuate.autoconfigure.web.server.ManagementPortType;
import org.springframework.boot.context.config.ConfigDataEnvironmentPostProcessor;
import org.springframework.boot.env.DefaultPropertiesPropertySource;
import org.springframework.context.annotation.Condition;
import org.springframework.context.annotation.ConditionContext;
import org.springframework.core.Ordered;
import org.springframework.core.env.ConfigurableEnvironment;
import org.springframework.core.env.Environment;
import org.springframework.core.env.MapPropertySource;
import org.springframework.core.type.AnnotatedTypeMetadata;

/** Gives the server its defaults, its {@code .env} and its strict reading of files. */
public final class ServerEnvironment implements EnvironmentPostProcessor, Ordered {

    /** Spring's usual places, above the packed file. At the jar's root, that would configure the library's hosts too. */
    private static final String LOCATIONS =
            "optional:classpath:/META-INF/tokengate/,optional:classpath:/;optional:classpath:/config/,"
                    + "optional:file:./;optional:file:./config/;optional:file:./config/*/";

    private static final Map<String, Object> DEFAULTS = Map.of(
            "spring.config.location",
            LOCATIONS,
            "tokengate.api.enabled",
            true,
            "tokengate.gateway.enabled",
            true,
            "tokengate.revocation.store",
            "embedded");

    @Override
    public void postProcessEnvironment(ConfigurableEnvironment environment, SpringApplication application) {
        YamlLoader.IN_USE.remove();
        if (application.getAllSources().stream()
                .anyMatch(source -> source instanceof Class<?> main && main.isAnnotationPresent(Server.class))) {
            prepare(environment, DotEnv.FILE);
        }
    }

    /** Before application.yml is looked for, so that .env can choose the profile. */
    public static void prepare(ConfigurableEnvironment environment, Path dotEnv) {
        YamlLoader.IN_USE.set(true);
        Variables.addTo(environment, dotEnv);
        environment.getPropertySources().addLast(new MapPropertySource(SettingsReader.SERVER, Map.of()));
        DefaultPropertiesPropertySource.addOrMerge(DEFAULTS, environment.getPropertySources());
    }

    @Override
    public int getOrder() {
        return ConfigDataEnvironmentPostProcessor.ORDER - 1;
    }

    static boolean isServer(Environment environment) {
        return environment instanceof ConfigurableEnvironment sources
                && sources.getPropertySources().contains(SettingsReader.SERVER);
    }

    static final class InServer implements Condition {
        @Override
        public boolean matches(ConditionContext context, AnnotatedTypeMetadata metadata) {
            return isServer(context.getEnvironment());
        }
    }

    /** A separate management port has no token check, so in the profile local it listens where the server does. */
    static final class LoopbackManagement implements EnvironmentPostProcessor {
        @Override
        public void postProcessEnvironment(ConfigurableEnvironment environment, SpringApplication application) {
            if (isServer(environment)
                    && environment.matchesProfiles("local")
                    && ManagementPortType.get(environment) == ManagementPortType.DIFFERENT) {
                DefaultPropertiesPropertySource.addOrMerge(
                        Map.of("management.server.address", "${server.address}"), environment.getPropertySources());
            }
        }
    }
}
