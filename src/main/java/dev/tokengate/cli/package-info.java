/** The command line tool: a class for each command, and no Spring context. */
@NullMarked
package dev.tokengate.cli;

import org.jspecify.annotations.NullMarked;
