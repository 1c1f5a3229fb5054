/** The embedded store: one SQLite file for one node. */
@NullMarked
package dev.tokengate.revocation.sqlite;

import org.jspecify.annotations.NullMarked;
