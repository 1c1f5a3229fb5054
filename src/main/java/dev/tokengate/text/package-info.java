/** Text that comes from outside, read and shown safely, and files that hold secrets. */
@NullMarked
package dev.tokengate.text;

import org.jspecify.annotations.NullMarked;
