/** Is this token good, and if not, why? One list of checks answers for every entrance. */
@NullMarked
package dev.tokengate.token;

import org.jspecify.annotations.NullMarked;
