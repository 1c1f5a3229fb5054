/** Keeps values that come from files up to date: keys, certificates, secrets and rules. */
@NullMarked
package dev.tokengate.reload;

import org.jspecify.annotations.NullMarked;
