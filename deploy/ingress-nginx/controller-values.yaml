# Values for the controller's Helm chart.
controller:
  # Whoever may write an Ingress can then add any nginx configuration. docs/gateways.md says what works without.
  allowSnippetAnnotations: true
  config:
    annotations-risk-level: Critical
    # A token may have 32 KiB.
    large-client-header-buffers: 4 40k
    # Some backends read X_Auth_Subject or X.Auth.Subject as X-Auth-Subject. These defaults drop such names.
    enable-underscores-in-headers: "false"
    ignore-invalid-headers: "true"
