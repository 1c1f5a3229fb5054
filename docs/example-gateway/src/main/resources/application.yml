server.port: 8000

spring.security.oauth2.resourceserver.jwt:
  # Such as https://example.okta.com/oauth2/default. Only the profile local starts without one.
  issuer-uri: ${ISSUER_URI:}
  audiences: api://default

# The denylist that a Tokengate server writes to.
tokengate.revocation.store: redis
spring.data.redis.url: ${REDIS_URL:redis://localhost:6379}

spring.cloud.gateway.server.webflux.routes:
  - id: orders
    uri: ${BACKEND_URL:http://localhost:8081}
    predicates: [Path=/orders/**]
