package dev.tokengate.reload;

import dev.tokengate.settings.SecretFile;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Clock;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.ScheduledThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.springframework.scheduling.concurrent.CustomizableThreadFactory;

/** Polls the watched files once a second, on one thread that starts with the first of them. */
public final class Reloader implements AutoCloseable {
    private final List<Reloadable<?>> watched = new CopyOnWriteArrayList<>();
    private final ScheduledThreadPoolExecutor timer;
    private final Clock clock;

    public Reloader(Clock clock) {
        this.clock = clock;
        CustomizableThreadFactory threads = new CustomizableThreadFactory("file-reload-");
        threads.setDaemon(true);
        this.timer = new ScheduledThreadPoolExecutor(1, threads);
    }

    /** For a command, which ends before a file could change: only a call of {@link #poll} reloads. */
    public static Reloader manual(Clock clock) {
        Reloader reloader = new Reloader(clock);
        reloader.close();
        return reloader;
    }

    /**
     * Loads the value now, and again after each change of the files.
     *
     * @param setting names the value in the log, the metrics and the health details
     * @param files empty for a value that never changes
     * @param loader reads the files, and throws a {@code SettingsException} if they are invalid
     */
    @SuppressWarnings("FutureReturnValueIgnored") // poll throws nothing.
    public synchronized <T> Reloadable<T> watch(String setting, List<Path> files, Supplier<T> loader) {
        Reloadable<T> value = new Reloadable<>(setting, files, loader, clock);
        if (!files.isEmpty()) {
            if (watched.isEmpty() && !timer.isShutdown()) {
                timer.scheduleWithFixedDelay(this::poll, 1, 1, TimeUnit.SECONDS);
            }
            watched.add(value);
        }
        return value;
    }

    /**
     * A secret that follows the file that it came from. A pipe can be read only once, so its secret stays.
     *
     * @param file null for a secret that came from no file
     * @param check throws a {@code SettingsException} for a secret that cannot be used
     */
    public Supplier<String> watchSecret(String setting, String secret, @Nullable Path file, Consumer<String> check) {
        if (file == null || !Files.isRegularFile(file)) {
            check.accept(secret);
            return () -> secret;
        }
        return watch(setting, List.of(file), () -> {
            String text = SecretFile.read(setting, file.toString()).toString();
            check.accept(text);
            return text;
        });
    }

    public void poll() {
        watched.forEach(Reloadable::poll);
    }

    List<Reloadable<?>> watched() {
        return watched;
    }

    @Override
    public void close() {
        timer.shutdownNow();
    }
}
