/** The built-in REST endpoints, beside which a fork puts its own controllers. */
@NullMarked
package dev.tokengate.api;

import org.jspecify.annotations.NullMarked;
