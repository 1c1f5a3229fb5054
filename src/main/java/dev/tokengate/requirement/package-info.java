/** What a route requires of a valid token, and whether a caller meets it. */
@NullMarked
package dev.tokengate.requirement;

import org.jspecify.annotations.NullMarked;
