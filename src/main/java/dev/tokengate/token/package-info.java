/** Whether a token is good, and if not, why, by one list of checks for every entry point. */
@NullMarked
package dev.tokengate.token;

import org.jspecify.annotations.NullMarked;
