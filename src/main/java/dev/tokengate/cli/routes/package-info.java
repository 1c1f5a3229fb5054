/** Commands that try the gateway rules without a server. */
@NullMarked
package dev.tokengate.cli.routes;

import org.jspecify.annotations.NullMarked;
