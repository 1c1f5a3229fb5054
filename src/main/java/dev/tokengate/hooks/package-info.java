/** The routes on which Okta feeds the denylist. They take no access token, but credentials of their own. */
@NullMarked
package dev.tokengate.hooks;

import org.jspecify.annotations.NullMarked;
