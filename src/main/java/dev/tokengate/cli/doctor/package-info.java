/** The command that checks a whole set-up. */
@NullMarked
package dev.tokengate.cli.doctor;

import org.jspecify.annotations.NullMarked;
