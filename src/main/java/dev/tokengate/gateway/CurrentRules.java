package dev.tokengate.gateway;

import dev.tokengate.reload.Reloadable;
import dev.tokengate.reload.Reloader;
import dev.tokengate.requirement.Requirement;
import dev.tokengate.requirement.RequirementSource;
import dev.tokengate.resource.Resources;
import dev.tokengate.settings.Settings;
import dev.tokengate.text.Printable;
import java.nio.file.Path;
import java.util.List;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.core.env.ConfigurableEnvironment;

/** The rules in force. Those of a {@code routes-file} are replaced whole when it changes, and kept while it is invalid. */
final class CurrentRules implements RequirementSource {
    private static final Logger log = LoggerFactory.getLogger(CurrentRules.class);

    private final Reloadable<RuleSet> ruleSet;

    CurrentRules(Settings settings, ConfigurableEnvironment environment, Resources resources, Reloader reloader) {
        String name = settings.feature(RulesSettings.class).routesFile();
        List<Path> files = name == null ? List.of() : List.of(Path.of(name));
        this.ruleSet = reloader.watch("tokengate.routes-file", files, () -> {
            RuleSet loaded = RuleSet.of(settings, environment, Path.of(""));
            RuleWarning.about(loaded, resources)
                    .forEach(warning -> log.warn("{} {}", Printable.escape(warning.risk()), warning.fix()));
            files.forEach(
                    file -> log.info("{} has {} rules.", file, loaded.rules().size()));
            return loaded;
        });
    }

    Reloadable.State<RuleSet> state() {
        return ruleSet.state();
    }

    @Override
    public List<Requirement> requirements() {
        return ruleSet.get().rules().stream().map(Rule::requirement).toList();
    }
}
