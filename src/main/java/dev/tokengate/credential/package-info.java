/** Where a request carries its token: in a header, in a cookie, or with a DPoP proof. */
@NullMarked
package dev.tokengate.credential;

import org.jspecify.annotations.NullMarked;
