/** The entry point. */
@NullMarked
package dev.tokengate;

import org.jspecify.annotations.NullMarked;
