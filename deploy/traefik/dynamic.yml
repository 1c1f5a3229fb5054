# Change tokengate:8080 and backend:8080.
http:
  routers:
    backend:
      rule: PathPrefix(`/`)
      # A middleware that changes the path belongs before these.
      middlewares: [no-upgrade, strip-headers, client-certificate, tokengate]
      service: backend
    websocket:
      rule: PathPrefix(`/`) && HeaderRegexp(`Upgrade`, `(?i)^websocket$`)
      middlewares: [websocket-upgrade, strip-headers, client-certificate, tokengate]
      service: backend
    # The documents that challenges point to. The pattern admits no path that could lead elsewhere in Tokengate.
    metadata:
      rule: PathRegexp(`^/\.well-known/oauth-protected-resource(/[\w~-][\w.~-]*)*/?$`)
      middlewares: [strip-headers]
      service: tokengate

  middlewares:
    # Only a WebSocket may take over a connection. After an upgrade to h2c, further requests would pass unchecked.
    no-upgrade:
      headers:
        customRequestHeaders: {Upgrade: ""}
    websocket-upgrade:
      headers:
        customRequestHeaders: {Upgrade: websocket}
    strip-headers:
      headers:
        # An empty value removes the header.
        customRequestHeaders:
          # With these, a backend would act on another method, path or host than the one that was checked.
          X-HTTP-Method-Override: ""
          X-HTTP-Method: ""
          X-Method-Override: ""
          X-Original-Method: ""
          X-Original-URL: ""
          X-Original-URI: ""
          X-Rewrite-URL: ""
          X-Forwarded-Method: ""
          X-Forwarded-Uri: ""
          X-Forwarded-Prefix: ""
          X-Forwarded-Port: ""
          Forwarded: ""
          # Traefik routes by Host, but from one of trustedIPs it would pass on another name in this header.
          X-Forwarded-Host: ""
          # Certificates are public, so only the one from the TLS handshake may reach Tokengate.
          X-Forwarded-Tls-Client-Cert: ""
    client-certificate:
      passTLSClientCert: {pem: true}
    tokengate:
      forwardAuth:
        address: http://tokengate:8080/auth/forward
        # Leaving this out is not the same as false. Certificate-bound tokens need true, or Traefik withholds the
        # certificate. True is safe only behind strip-headers.
        trustForwardHeader: false
        maxResponseBodySize: 65536
        # Drops the client's headers that match, then copies Tokengate's. Some backends read X_Auth_Subject or
        # X.Auth.Subject as X-Auth-Subject, so every name with such a character goes too.
        authResponseHeadersRegex: "(?i)^x-auth-|[^a-z0-9-]"

  services:
    backend:
      loadBalancer:
        servers:
          - url: http://backend:8080
    tokengate:
      loadBalancer:
        servers:
          - url: http://tokengate:8080
