package dev.tokengate.server;

import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.autoconfigure.AutoConfigurationImportFilter;
import org.springframework.boot.autoconfigure.AutoConfigurationMetadata;
import org.springframework.boot.context.properties.bind.Bindable;
import org.springframework.boot.context.properties.bind.Binder;
import org.springframework.context.EnvironmentAware;
import org.springframework.core.Ordered;
import org.springframework.core.annotation.Order;
import org.springframework.core.env.Environment;
import org.springframework.core.env.StandardEnvironment;

/** Keeps auto-configurations that can do nothing here out of startup. Even one that does not apply costs time. */
@Order(Ordered.HIGHEST_PRECEDENCE) // Ahead of the filter that would load classes to see whether they exist.
final class UnusedFeatures implements AutoConfigurationImportFilter, EnvironmentAware {
    /** These would not exist unless the settings expose more than health and Prometheus. */
    private static final Pattern CLOSED_ENDPOINT = Pattern.compile(
            ".*\\.(AuditEvents|Beans|ConditionsReport|Shutdown|ConfigurationPropertiesReport|Environment|Info|LogFileWeb|Loggers"
                    + "|HeapDumpWeb|ThreadDump|Sbom|ScheduledTasks|Startup|HttpExchanges|Mappings|Metrics)EndpointAutoConfiguration");

    private static final List<String> NEVER = List.of(
            ".security.autoconfigure.Reactive",
            ".ReactiveOAuth2",
            ".Jackson2Endpoint",
            ".InfoContributor",

            // The Redis store has a client of its own.
            "boot.data.redis.",
            // A full disk must not make a node unhealthy: its checks go on.
            ".DiskSpaceHealth");

    private Environment environment = new StandardEnvironment();

    @Override
    public void setEnvironment(Environment environment) {
        this.environment = environment;
    }

    @Override
    public boolean[] match(@Nullable String[] candidates, AutoConfigurationMetadata metadata) {
        boolean inServer = ServerEnvironment.isServer(environment);
        boolean exposesMore = inServer && exposesMore();
        boolean[] wanted = new boolean[candidates.length];
        for (int i = 0; i < candidates.length; i++) {
            String name = candidates[i];
            wanted[i] = name == null || !inServer || isWanted(name, exposesMore);
        }
        return wanted;
    }

    private boolean isWanted(String name, boolean exposesMore) {
        if (name.startsWith("org.springdoc.")) {
            return environment.getProperty("springdoc.api-docs.enabled", Boolean.class, false);
        }
        if (name.endsWith(".TomcatMetricsAutoConfiguration")) {
            // It starts JMX, and without Tomcat's MBeans it only counts sessions, which the server has none of.
            return environment.getProperty("server.tomcat.mbeanregistry.enabled", Boolean.class, false);
        }
        // Spring also asks about the classes that an auto-configuration imports.
        if (!name.startsWith("org.springframework.boot.") || !name.endsWith("AutoConfiguration")) {
            return true;
        }

        return NEVER.stream().noneMatch(name::contains)
                && (exposesMore || !CLOSED_ENDPOINT.matcher(name).matches());
    }

    private boolean exposesMore() {
        return Stream.of("web", "jmx")
                .flatMap(way -> Binder.get(environment)
                        .bind("management.endpoints." + way + ".exposure.include", Bindable.listOf(String.class))
                        .orElseGet(List::of)
                        .stream())
                .anyMatch(endpoint -> !endpoint.equals("health") && !endpoint.equals("prometheus"));
    }
}
