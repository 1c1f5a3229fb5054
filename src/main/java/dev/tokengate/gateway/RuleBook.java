package dev.tokengate.gateway;

import dev.tokengate.requirement.Requirement;
import dev.tokengate.requirement.RequirementSource;
import dev.tokengate.resource.Resources;
import dev.tokengate.settings.Settings;
import dev.tokengate.settings.SettingsException;
import dev.tokengate.text.Printable;
import dev.tokengate.text.TextFile;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Clock;
import java.time.Instant;
import java.util.List;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.core.env.ConfigurableEnvironment;
import org.springframework.scheduling.concurrent.CustomizableThreadFactory;

/** The rules in force. Those of a {@code routes-file} are swapped whole when it changes, and kept while it is bad. */
final class RuleBook implements RequirementSource, AutoCloseable {
    private static final Logger log = LoggerFactory.getLogger(RuleBook.class);

    /** @param failing whether the file now holds something other than these rules */
    record State(Routes routes, Instant loadedAt, boolean failing, long reloads, long failures) {}

    /** What the file holds, or why that cannot be known. */
    private record Content(boolean readable, String text) {}

    private final Supplier<Routes> reader;
    private final Clock clock;
    private final @Nullable ScheduledExecutorService timer;
    private volatile State state;
    private @Nullable Content judged;
    private @Nullable Content lastSeen;

    @SuppressWarnings("FutureReturnValueIgnored") // poll throws nothing.
    RuleBook(Settings settings, ConfigurableEnvironment environment, Resources resources, Clock clock) {
        this.reader = () -> {
            Routes routes = Routes.of(settings, environment, Path.of(""));
            RuleWarning.about(routes, resources)
                    .forEach(warning -> log.warn("{} {}", Printable.escape(warning.risk()), warning.cure()));
            return routes;
        };
        this.clock = clock;
        Path file = settings.routesFile() == null ? null : Path.of(settings.routesFile());
        this.judged = file == null ? null : contentOf(file);
        this.state = new State(reader.get(), clock.instant(), false, 0, 0);
        if (file == null) {
            this.timer = null;
            return;
        }
        CustomizableThreadFactory threads = new CustomizableThreadFactory("routes-file-");
        threads.setDaemon(true);
        this.timer = Executors.newSingleThreadScheduledExecutor(threads);
        // By content: neither events nor times of change tell of a swapped link, or of a file on a network share.
        timer.scheduleWithFixedDelay(() -> poll(file), 1, 1, TimeUnit.SECONDS);
    }

    State state() {
        return state;
    }

    @Override
    public List<Requirement> requirements() {
        return state.routes.all().stream().map(Rule::requirement).toList();
    }

    /** Half a file can be valid and laxer than the whole, so a change counts once it has stood for a round. */
    synchronized void poll(Path file) {
        Content now = contentOf(file);
        boolean settled = now.equals(lastSeen);
        lastSeen = now;
        if (!settled || now.equals(judged)) {
            return;
        }
        State old = state;
        try {
            Routes routes = reader.get();
            if (!now.equals(contentOf(file))) {
                return;
            }
            state = new State(routes, clock.instant(), false, old.reloads + 1, old.failures);
            log.info(
                    "Reloaded {}: {} rules are in force.",
                    file,
                    routes.settings().size());
        } catch (RuntimeException | StackOverflowError e) {
            if (!now.equals(contentOf(file))) {
                return;
            }
            state = new State(old.routes, old.loadedAt, true, old.reloads, old.failures + 1);
            String fault =
                    e instanceof SettingsException known ? known.getMessage() + " " + known.cure() : e.toString();
            log.error("Cannot reload {}, so the last good rules stay in force. {}", file, Printable.escape(fault));
        }
        judged = now;
    }

    private static Content contentOf(Path file) {
        try {
            return Files.isRegularFile(file) ? new Content(true, TextFile.read(file)) : new Content(false, "");
        } catch (IOException e) {
            return new Content(false, String.valueOf(e.getMessage()));
        }
    }

    @Override
    public void close() {
        if (timer != null) {
            timer.shutdownNow();
        }
    }
}
