/** The profile "local": HS256 tokens for work without an issuer. */
@NullMarked
package dev.tokengate.local;

import org.jspecify.annotations.NullMarked;
