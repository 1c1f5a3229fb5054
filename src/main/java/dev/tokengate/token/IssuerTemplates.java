package dev.tokengate.token;

import dev.tokengate.issuer.Issuer;

/** Lets the tenants feature, which the core does not know, resolve the issuers that are templates. */
public interface IssuerTemplates {
    /** As {@link TrustedIssuer#of(Issuer)}, under which a template has no tenants. */
    TrustedIssuer trust(Issuer issuer);
}
