# Traefik 3.7. Both files go into /etc/traefik.
entryPoints:
  web:
    address: ":8080"

providers:
  file:
    filename: /etc/traefik/dynamic.yml
