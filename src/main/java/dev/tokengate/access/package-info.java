/** What a handler or a rule requires, and whether the caller meets it. */
@NullMarked
package dev.tokengate.access;

import org.jspecify.annotations.NullMarked;
