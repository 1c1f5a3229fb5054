package dev.tokengate.settings;

import org.springframework.boot.context.properties.bind.DefaultValue;

/** Where the denylist is kept. */
public record RevocationSettings(@DefaultValue("none") Store store) {
    public enum Store {
        NONE,
        EMBEDDED,
        REDIS
    }
}
