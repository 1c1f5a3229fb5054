/** An issuer for each tenant: resolves a template to one tenant's issuer, and keeps the keys of those in use. */
@NullMarked
package dev.tokengate.tenant;

import org.jspecify.annotations.NullMarked;
