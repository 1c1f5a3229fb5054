/** The steps for WebFlux and Spring Cloud Gateway. Nothing here needs a servlet class, or blocks an event loop. */
@NullMarked
package dev.tokengate.reactive;

import org.jspecify.annotations.NullMarked;
