/** The store of a fleet, in Redis. */
@NullMarked
package dev.tokengate.revocation.redis;

import org.jspecify.annotations.NullMarked;
