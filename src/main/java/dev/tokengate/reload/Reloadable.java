package dev.tokengate.reload;

import dev.tokengate.settings.SettingsException;
import dev.tokengate.text.Printable;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Clock;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** A value that is loaded from files. It is replaced whole when they change, and kept while they are invalid. */
public final class Reloadable<T> implements Supplier<T> {
    private static final Logger log = LoggerFactory.getLogger(Reloadable.class);

    private static final int MAX_COMPARED_BYTES = 4 * 1024 * 1024;

    /** @param error why the files now hold something other than this value; null when they hold it */
    public record State<T>(
            T value, Instant loadedAt, @Nullable String error, long reloads, long failures) {
        public boolean failing() {
            return error != null;
        }
    }

    private final String setting;
    private final List<Path> files;
    private final Supplier<T> loader;
    private final Clock clock;
    private volatile State<T> state;

    // The files' bytes, since neither events nor modification times reveal a swapped link or a network share's change.
    private List<Optional<ByteBuffer>> lastLoaded;
    private List<Optional<ByteBuffer>> lastPolled;

    Reloadable(String setting, List<Path> files, Supplier<T> loader, Clock clock) {
        this.setting = setting;
        this.files = files;
        this.loader = loader;
        this.clock = clock;
        this.lastLoaded = contents();
        this.lastPolled = lastLoaded;
        this.state = new State<>(loader.get(), clock.instant(), null, 0, 0);
    }

    @Override
    public T get() {
        return state.value;
    }

    public State<T> state() {
        return state;
    }

    String setting() {
        return setting;
    }

    /** Half a file can be valid and allow more than the whole, so a change counts once two polls in a row have seen it. */
    synchronized void poll() {
        List<Optional<ByteBuffer>> contents = contents();
        boolean settled = contents.equals(lastPolled);
        lastPolled = contents;
        if (!settled || contents.equals(lastLoaded)) {
            return;
        }
        State<T> next = load(state);
        // The loader reads the files itself, and may have seen a later change half done.
        if (!contents.equals(contents())) {
            return;
        }
        lastLoaded = contents;
        state = next;
        if (next.failing()) {
            log.error("Cannot reload {}, so the last good value stays in force. {}", setting, next.error);
        } else {
            log.info("Reloaded {}.", setting);
        }
    }

    private State<T> load(State<T> old) {
        try {
            return new State<>(loader.get(), clock.instant(), null, old.reloads + 1, old.failures);
        } catch (RuntimeException | StackOverflowError e) {
            String error = e instanceof SettingsException known ? known.getMessage() + " " + known.fix() : e.toString();
            return new State<>(old.value, old.loadedAt, Printable.escape(error), old.reloads, old.failures + 1);
        }
    }

    private List<Optional<ByteBuffer>> contents() {
        return files.stream().map(Reloadable::contentOf).toList();
    }

    /** Empty for what cannot be read. A pipe is never opened: it would block, or lose its content to this read. */
    private static Optional<ByteBuffer> contentOf(Path file) {
        if (!Files.isRegularFile(file)) {
            return Optional.empty();
        }
        try (InputStream in = Files.newInputStream(file)) {
            return Optional.of(ByteBuffer.wrap(in.readNBytes(MAX_COMPARED_BYTES)));
        } catch (IOException e) {
            return Optional.empty();
        }
    }
}
