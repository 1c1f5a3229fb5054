package dev.tokengate;

import dev.tokengate.settings.RevocationSettings;
import dev.tokengate.settings.Settings;
import java.util.List;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.factory.BeanFactory;
import org.springframework.beans.factory.BeanFactoryAware;
import org.springframework.boot.autoconfigure.AutoConfigurationImportFilter;
import org.springframework.boot.autoconfigure.AutoConfigurationMetadata;
import org.springframework.context.EnvironmentAware;
import org.springframework.core.Ordered;
import org.springframework.core.annotation.Order;
import org.springframework.core.env.Environment;

/** Keeps auto-configurations that can do nothing here out of the start. Even one that does not apply costs time. */
@Order(Ordered.HIGHEST_PRECEDENCE) // Ahead of the filter that would load classes to see whether they exist.
final class UnusedFeatures implements AutoConfigurationImportFilter, BeanFactoryAware, EnvironmentAware {
    /** Health and Prometheus are the only actuator endpoints that the filter chain lets anyone call. */
    private static final Pattern CLOSED_ENDPOINT = Pattern.compile(
            ".*\\.(AuditEvents|Beans|ConditionsReport|Shutdown|ConfigurationPropertiesReport|Environment|Info|LogFileWeb|Loggers"
                    + "|HeapDumpWeb|ThreadDump|Sbom|ScheduledTasks|Startup|HttpExchanges|Mappings|Metrics)EndpointAutoConfiguration");

    private static final List<String> NEVER = List.of(
            ".security.autoconfigure.Reactive",
            ".ReactiveOAuth2",
            ".Jackson2Endpoint",
            ".InfoContributor",
            "boot.netty.",
            // A full disk must not make a node unhealthy: its checks go on.
            ".DiskSpaceHealth");
    private static final String REDIS = "boot.data.redis.";

    private boolean redisIsTheStore;
    private boolean apiIsDocumented;

    @Override
    public void setBeanFactory(BeanFactory beans) {
        redisIsTheStore =
                beans.getBean(Settings.BEAN, Settings.class).revocation().store() == RevocationSettings.Store.REDIS;
    }

    @Override
    public void setEnvironment(Environment environment) {
        apiIsDocumented = environment.getProperty("springdoc.api-docs.enabled", Boolean.class, false);
    }

    @Override
    public boolean[] match(@Nullable String[] candidates, AutoConfigurationMetadata metadata) {
        boolean[] wanted = new boolean[candidates.length];
        for (int i = 0; i < candidates.length; i++) {
            String name = candidates[i];
            wanted[i] = name == null || isWanted(name);
        }
        return wanted;
    }

    private boolean isWanted(String name) {
        if (name.startsWith("org.springdoc.")) {
            return apiIsDocumented;
        }
        // Spring also asks about the classes that an auto-configuration imports.
        if (!name.startsWith("org.springframework.boot.") || !name.endsWith("AutoConfiguration")) {
            return true;
        }
        if (name.contains(REDIS)) {
            return redisIsTheStore && name.endsWith(".DataRedisAutoConfiguration");
        }
        return NEVER.stream().noneMatch(name::contains)
                && !CLOSED_ENDPOINT.matcher(name).matches();
    }
}
