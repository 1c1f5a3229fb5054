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
    environment:
      OKTA_OAUTH2_ISSUER: ${OKTA_OAUTH2_ISSUER:-}
      OKTA_OAUTH2_AUDIENCE: ${OKTA_OAUTH2_AUDIENCE:-}
      TOKENGATE_PUBLIC_URL: http://localhost:8080
    volumes:
      - ./routes.yml:/app/config/application.yml:ro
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
