/** Finds annotations that could not be enforced. It takes no part in a request to any other method. */
@NullMarked
package dev.tokengate.lint;

import org.jspecify.annotations.NullMarked;
