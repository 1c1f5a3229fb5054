/** The beans that join Spring Security, in any application. */
@NullMarked
package dev.tokengate.autoconfigure;

import org.jspecify.annotations.NullMarked;
