spring.security.oauth2.resourceserver.jwt:
  # Such as https://example.okta.com/oauth2/default. Only the profile local starts without one.
  issuer-uri: ${ISSUER_URI:}
  audiences: api://default
