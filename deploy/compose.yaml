# nginx on 127.0.0.1:8080, asking Tokengate about each request for a small backend. See docs/deployment.md.
x-confined: &confined
  read_only: true
  tmpfs: [/tmp]
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  restart: unless-stopped

services:
  gateway:
    <<: *confined
    image: nginxinc/nginx-unprivileged:stable-alpine
    ports: ["127.0.0.1:8080:8080"]
    volumes: ["./nginx/tokengate.conf:/etc/nginx/conf.d/default.conf:ro"]
    networks: [auth, backend]
    depends_on: [tokengate, backend]

  tokengate:
    <<: *confined
    build: ..
    image: tokengate
    # By itself, Compose looks for .env in this folder alone.
    env_file: [{path: ../.env, required: false}, compose.env]
    environment:
      TOKENGATE_PUBLIC_URL: http://localhost:8080
      TOKENGATE_ROUTES_FILE: /app/config/routes.yml
      # A lost volume then fails startup. ../docs/revocation.md has the step that creates the store.
      TOKENGATE_REVOCATION_CREATE_STORE: ${TOKENGATE_REVOCATION_CREATE_STORE:-false}
      # What .env says of these is meant for a server outside a container.
      SERVER_ADDRESS: 0.0.0.0
      SERVER_PORT: 8080
      TOKENGATE_DATA_DIR: /data
    volumes:
      # The folder, because the mount of a single file does not follow an editor that replaces it.
      - ./config:/app/config:ro
      - data:/data
    networks: [auth]
    mem_limit: 512m
    # Requests in flight get 30s.
    stop_grace_period: 35s

  backend:
    <<: *confined
    image: node:24-alpine
    user: node
    init: true
    command: [node, /server.js]
    volumes: ["./backend/server.js:/server.js:ro"]
    networks: [backend]

networks:
  auth: {}
  backend:
    internal: true

volumes:
  data: {}
