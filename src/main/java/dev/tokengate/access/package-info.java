/** HTTP security: where credentials are found, what a route requires, and how a refusal is written. */
@NullMarked
package dev.tokengate.access;

import org.jspecify.annotations.NullMarked;
