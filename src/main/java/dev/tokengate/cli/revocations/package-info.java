/** The commands that read and change the denylist of a running server. */
@NullMarked
package dev.tokengate.cli.revocations;

import org.jspecify.annotations.NullMarked;
