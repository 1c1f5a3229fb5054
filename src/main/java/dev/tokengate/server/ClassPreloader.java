package dev.tokengate.server;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;

/** A quarter of startup is class loading. This does it on a second core, from a list in the order of use. */
public final class ClassPreloader extends Thread {
    /** The benchmark writes it; see docs/contributing.md. */
    static final String LIST = "/META-INF/tokengate/startup-classes.txt";

    private static final String SWITCHED_OFF = "spring.backgroundpreinitializer.ignore";

    private ClassPreloader() {
        super("class-preloader");
        setDaemon(true);
    }

    /** In place of Spring Boot's background work, which would also build the validator. Boot's switch holds for both. */
    public static void begin() {
        if (!Boolean.getBoolean(SWITCHED_OFF) && Runtime.getRuntime().availableProcessors() > 1) {
            new ClassPreloader().start();
        }
        System.setProperty(SWITCHED_OFF, "true");
    }

    @Override
    public void run() {
        try (InputStream list = requireNonNull(getClass().getResourceAsStream(LIST))) {
            new String(list.readAllBytes(), UTF_8).lines().forEach(this::load);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    /** Without initializing it, so none of its code runs. */
    private void load(String name) {
        try {
            Class.forName(name, false, getClass().getClassLoader());
        } catch (ClassNotFoundException | LinkageError notInThisBuild) {
            // The list only saves time: a fork may lack a library, or have another version of it.
        }
    }
}
