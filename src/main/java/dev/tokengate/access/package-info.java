/** The annotations that say who may call a method, and the token behind Spring Security's Authentication. */
@NullMarked
package dev.tokengate.access;

import org.jspecify.annotations.NullMarked;
