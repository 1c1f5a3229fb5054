/** Decides who decodes, and declares the library's beans. */
@NullMarked
package dev.tokengate.autoconfigure;

import org.jspecify.annotations.NullMarked;
