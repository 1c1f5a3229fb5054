/** How a "no" is written, counted and logged. */
@NullMarked
package dev.tokengate.refusal;

import org.jspecify.annotations.NullMarked;
