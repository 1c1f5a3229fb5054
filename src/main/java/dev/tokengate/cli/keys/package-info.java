/** The commands that make secrets and keys, and sign with them. */
@NullMarked
package dev.tokengate.cli.keys;

import org.jspecify.annotations.NullMarked;
