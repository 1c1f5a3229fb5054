/** Forward-auth: a gateway asks whether a request may go on to its backend. */
@NullMarked
package dev.tokengate.gateway;

import org.jspecify.annotations.NullMarked;
