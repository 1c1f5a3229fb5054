/** The routes on which Okta feeds the denylist, with credentials of their own. */
@NullMarked
package dev.tokengate.revocation.hooks;

import org.jspecify.annotations.NullMarked;
