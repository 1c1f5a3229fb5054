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
final class RuleBook implements RequirementSource {
    private static final Logger log = LoggerFactory.getLogger(RuleBook.class);

    private final Reloadable<Routes> routes;

    RuleBook(Settings settings, ConfigurableEnvironment environment, Resources resources, Reloader reloader) {
        List<Path> files = settings.feature(RulesSettings.class).routesFile() == null
                ? List.of()
                : List.of(Path.of(settings.feature(RulesSettings.class).routesFile()));
        this.routes = reloader.watch("tokengate.routes-file", files, () -> {
            Routes loaded = Routes.of(settings, environment, Path.of(""));
            RuleWarning.about(loaded, resources)
                    .forEach(warning -> log.warn("{} {}", Printable.escape(warning.risk()), warning.cure()));
            files.forEach(
                    file -> log.info("{} has {} rules.", file, loaded.settings().size()));
            return loaded;
        });
    }

    Reloadable.State<Routes> state() {
        return routes.state();
    }

    @Override
    public List<Requirement> requirements() {
        return routes.get().all().stream().map(Rule::requirement).toList();
    }
}
