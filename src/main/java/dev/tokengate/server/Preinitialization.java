package dev.tokengate.server;

import org.slf4j.LoggerFactory;
import org.springframework.boot.autoconfigure.preinitialize.BackgroundPreinitializer;
import org.springframework.boot.context.event.ApplicationContextInitializedEvent;
import org.springframework.context.ApplicationListener;
import org.springframework.core.ReactiveAdapterRegistry;
import org.springframework.core.io.support.SpringFactoriesLoader;

/** Loads classes on a second core during startup. Spring Boot's own listener for this would also build the validator. */
public final class Preinitialization implements ApplicationListener<ApplicationContextInitializedEvent> {
    private Preinitialization() {}

    /** To be called before the SpringApplication is created, which is when Spring Boot reads its switch. */
    public static Preinitialization inPlaceOfSpringBoots() {
        System.setProperty("spring.backgroundpreinitializer.ignore", "true");
        return new Preinitialization();
    }

    @Override
    public void onApplicationEvent(ApplicationContextInitializedEvent event) {
        if (Runtime.getRuntime().availableProcessors() > 1) {
            Thread thread = new Thread(Preinitialization::run, "background-preinit");
            thread.setDaemon(true);
            thread.start();
        }
    }

    private static void run() {
        try {
            for (BackgroundPreinitializer each :
                    SpringFactoriesLoader.loadFactories(BackgroundPreinitializer.class, null)) {
                if (!each.getClass().getSimpleName().contains("Validation")) {
                    each.preinitialize();
                }
            }
            // Spring MVC always creates this, and it loads much of Reactor, which comes with Lettuce.
            ReactiveAdapterRegistry.getSharedInstance();
        } catch (Exception | LinkageError e) {
            LoggerFactory.getLogger(Preinitialization.class).debug("The main thread loads the remaining classes.", e);
        }
    }
}
