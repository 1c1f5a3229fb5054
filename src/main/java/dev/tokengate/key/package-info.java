/** Keys and the formats they are stored in: PEM, JWK and JWKS. Nothing here fetches a key. */
@NullMarked
package dev.tokengate.key;

import org.jspecify.annotations.NullMarked;
