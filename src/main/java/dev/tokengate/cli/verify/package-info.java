/** The commands that read and check a token. */
@NullMarked
package dev.tokengate.cli.verify;

import org.jspecify.annotations.NullMarked;
