/** Whether a token is good, and if not, why, by one list of checks for every entrance. */
@NullMarked
package dev.tokengate.token;

import org.jspecify.annotations.NullMarked;
