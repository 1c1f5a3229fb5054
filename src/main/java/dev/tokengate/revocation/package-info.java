/** The denylist: what is revoked, where that is stored, and the API that changes it. */
@NullMarked
package dev.tokengate.revocation;

import org.jspecify.annotations.NullMarked;
