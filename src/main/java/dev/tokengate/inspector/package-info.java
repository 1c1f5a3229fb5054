/** The page that explains the other packages' decisions on a token. */
@NullMarked
package dev.tokengate.inspector;

import org.jspecify.annotations.NullMarked;
