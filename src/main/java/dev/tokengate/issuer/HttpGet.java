package dev.tokengate.issuer;

import java.net.URI;

/** A GET through {@link IssuerClient}, to which the caller may add a header or a parameter. */
@FunctionalInterface
public interface HttpGet {
    IssuerReply get(URI url) throws IssuerException;
}
