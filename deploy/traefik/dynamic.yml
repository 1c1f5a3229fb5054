# Change tokengate:8080 and backend:8080.
http:
  routers:
    backend:
      rule: PathPrefix(`/`)
      # A middleware that changes the path belongs before these two.
      middlewares: [strip-headers, tokengate]
      service: backend
    # The only route of Tokengate that clients reach. Challenges point to it.
    metadata:
      rule: Path(`/.well-known/oauth-protected-resource`)
      service: tokengate

  middlewares:
    strip-headers:
      headers:
        # An empty value removes the header.
        customRequestHeaders:
          X-Auth-Subject: ""
          X-Auth-User-Id: ""
          X-Auth-Client: ""
          X-Auth-Issuer: ""
          X-Auth-Scopes: ""
          X-Auth-Groups: ""
          # With these, a backend would act on another method, path or host than the one that was judged.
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
    tokengate:
      forwardAuth:
        address: http://tokengate:8080/auth/forward
        # Leaving this out is not the same as false.
        trustForwardHeader: false
        maxResponseBodySize: 65536
        authResponseHeaders:
          - X-Auth-Subject
          - X-Auth-User-Id
          - X-Auth-Client
          - X-Auth-Issuer
          - X-Auth-Scopes
          - X-Auth-Groups

  services:
    backend:
      loadBalancer:
        servers:
          - url: http://backend:8080
    tokengate:
      loadBalancer:
        servers:
          - url: http://tokengate:8080
