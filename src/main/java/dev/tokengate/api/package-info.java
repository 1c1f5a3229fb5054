/** The REST endpoints. Your own controllers go here too. */
@NullMarked
package dev.tokengate.api;

import org.jspecify.annotations.NullMarked;
