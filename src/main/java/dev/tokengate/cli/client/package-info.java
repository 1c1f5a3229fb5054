/** The commands that call an issuer as its client. */
@NullMarked
package dev.tokengate.cli.client;

import org.jspecify.annotations.NullMarked;
