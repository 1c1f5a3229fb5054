# Traefik 3.7.12 or newer. Both files go into /etc/traefik.
entryPoints:
  web:
    address: ":8080"
    http:
      # Some backends read X_Auth_Subject or X.Auth.Subject as X-Auth-Subject.
      aliasHeadersStrategy: delete

providers:
  file:
    filename: /etc/traefik/dynamic.yml
