/** All that the server changes globally, and that the library must leave to its host. */
@NullMarked
package dev.tokengate.server;

import org.jspecify.annotations.NullMarked;
