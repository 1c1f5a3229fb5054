/** The URL that a client called, and the protected resource (RFC 9728) that covers it. */
@NullMarked
package dev.tokengate.resource;

import org.jspecify.annotations.NullMarked;
