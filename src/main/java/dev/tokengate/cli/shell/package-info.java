/** What every command shares: the process, the settings, input and output. */
@NullMarked
package dev.tokengate.cli.shell;

import org.jspecify.annotations.NullMarked;
