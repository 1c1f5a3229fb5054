# Secrets, and OKTA_OAUTH2_ISSUER, come as variables from the Secret named tokengate.
tokengate:
  public-url: https://api.example.com
  # A lost store is then an error, not an empty list. docs/revocation.md has the step that creates it.
  revocation.create-store: false
  routes:
    - path: /status
      public: true
    - path: /orders/**
      scopes: [orders:read]

# Probes and metrics need no token on this port; network-policy.yaml says who reaches it.
management.server.port: 8081
