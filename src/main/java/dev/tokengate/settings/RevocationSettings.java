package dev.tokengate.settings;

import org.springframework.boot.context.properties.bind.Binder;
import org.springframework.boot.context.properties.bind.DefaultValue;
import org.springframework.core.env.Environment;

/** Where the denylist is kept. */
public record RevocationSettings(@DefaultValue("embedded") Store store) {
    public enum Store {
        EMBEDDED,
        REDIS
    }

    /** For what has to be decided before any bean exists. */
    public static Store storeIn(Environment environment) {
        return Binder.get(environment)
                .bindOrCreate("tokengate.revocation", RevocationSettings.class)
                .store();
    }
}
