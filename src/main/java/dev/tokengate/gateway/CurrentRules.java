package dev.tokengate.gateway;

import dev.tokengate.reload.ReloadConfiguration;
import dev.tokengate.reload.Reloadable;
import dev.tokengate.reload.Reloader;
import dev.tokengate.requirement.Authorizer;
import dev.tokengate.requirement.Requirement;
import dev.tokengate.requirement.RequirementSource;
import dev.tokengate.resource.Resources;
import dev.tokengate.settings.Settings;
import dev.tokengate.settings.WhenSet;
import dev.tokengate.text.Printable;
import io.micrometer.core.instrument.Tags;
import io.micrometer.core.instrument.binder.MeterBinder;
import java.nio.file.Path;
import java.util.List;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.boot.autoconfigure.condition.ConditionalOnClass;
import org.springframework.boot.health.contributor.Health;
import org.springframework.boot.health.contributor.HealthIndicator;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Import;
import org.springframework.core.env.ConfigurableEnvironment;

/** The rules in force and their authorizer, for the routes under /auth and for the inspector. */
@Import(CurrentRules.Monitoring.class)
public class CurrentRules implements RequirementSource {
    private static final Logger log = LoggerFactory.getLogger(CurrentRules.class);

    private final Reloadable<RuleSet> ruleSet;

    CurrentRules(Settings settings, ConfigurableEnvironment environment, Resources resources, Reloader reloader) {
        String name = settings.feature(RulesSettings.class).routesFile();
        List<Path> files = name == null ? List.of() : List.of(Path.of(name));
        this.ruleSet = reloader.watch("tokengate.routes-file", files, () -> {
            RuleSet loaded = RuleSet.of(settings, environment, Path.of(""));
            RuleWarning.about(loaded, resources)
                    .forEach(warning -> log.warn("{} {}", Printable.escape(warning.risk()), warning.fix()));
            if (name != null) {
                log.info("{} has {} rules.", name, loaded.rules().size());
            }
            return loaded;
        });
    }

    @Bean
    GatewayAuthorizer tokengateGatewayAuthorizer(Settings settings, Resources resources, Authorizer authorizer) {
        return new GatewayAuthorizer(settings, ruleSet, resources, authorizer);
    }

    Reloadable.State<RuleSet> state() {
        return ruleSet.state();
    }

    @Override
    public List<Requirement> requirements() {
        return ruleSet.get().rules().stream().map(Rule::requirement).toList();
    }

    @WhenSet("tokengate.routes-file")
    @ConditionalOnClass({HealthIndicator.class, MeterBinder.class})
    static class Monitoring {

        /** Always up: every node has the same bad file, and good rules still apply. The error itself is only logged. */
        @Bean
        HealthIndicator routesHealthIndicator(CurrentRules rules) {
            return () -> {
                Reloadable.State<RuleSet> state = rules.state();
                return Health.up()
                        .withDetail("rules", state.value().rules().size())
                        .withDetail("loadedAt", state.loadedAt().toString())
                        .withDetail("reloadFailing", state.failing())
                        .build();
            };
        }

        @Bean
        MeterBinder tokengateRoutesMetrics(CurrentRules rules) {
            return registry ->
                    ReloadConfiguration.Meters.register("tokengate.routes", Tags.empty(), rules.ruleSet, registry);
        }
    }
}
