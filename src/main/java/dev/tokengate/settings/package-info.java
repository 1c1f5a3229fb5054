/** Reads and validates the settings, for the server and the command line alike. */
@NullMarked
package dev.tokengate.settings;

import org.jspecify.annotations.NullMarked;
