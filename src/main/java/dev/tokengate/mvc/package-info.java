/** What the annotations do on Spring MVC's handlers. */
@NullMarked
package dev.tokengate.mvc;

import org.jspecify.annotations.NullMarked;
