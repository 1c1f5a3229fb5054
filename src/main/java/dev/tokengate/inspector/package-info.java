/** The page that shows why a token fails. It explains the decisions of other packages, and makes none of its own. */
@NullMarked
package dev.tokengate.inspector;

import org.jspecify.annotations.NullMarked;
