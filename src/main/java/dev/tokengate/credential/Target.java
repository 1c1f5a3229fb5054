package dev.tokengate.credential;

import org.jspecify.annotations.Nullable;

/**
 * What the client called: this server's own route, or the request that a gateway asks about.
 *
 * @param scheme null when a gateway did not say
 * @param authority host and port as the client wrote them; null when a gateway did not say
 * @param path as sent, without the query
 */
public record Target(
        String method, @Nullable String scheme, @Nullable String authority, String path) {}
