/** DPoP proofs (RFC 9449), and the memory that makes each single-use. */
@NullMarked
package dev.tokengate.dpop;

import org.jspecify.annotations.NullMarked;
