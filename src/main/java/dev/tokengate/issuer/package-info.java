/** Talks to issuers: discovery, key sets, and the one HTTP client that every call goes through. */
@NullMarked
package dev.tokengate.issuer;

import org.jspecify.annotations.NullMarked;
