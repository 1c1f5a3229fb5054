/** The commands that read and judge a token. */
@NullMarked
package dev.tokengate.cli.verify;

import org.jspecify.annotations.NullMarked;
