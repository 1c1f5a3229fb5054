package dev.tokengate.cli.keys;

import dev.tokengate.issuer.IssuerException;
import dev.tokengate.issuer.IssuerReply;
import dev.tokengate.key.KeySet;
import java.text.ParseException;

/** Reads a key set that was fetched once, without the server's refresh. */
public final class PublishedKeys {
    private PublishedKeys() {}

    public static KeySet in(IssuerReply reply) throws IssuerException {
        try {
            KeySet set = KeySet.parse(reply.document());
            if (set.keys().isEmpty()) {
                throw new IssuerException(reply.url() + " lists no usable signing key");
            }
            return set;
        } catch (ParseException e) {
            throw new IssuerException(reply.url() + " is not a key set: " + e.getMessage());
        }
    }
}
