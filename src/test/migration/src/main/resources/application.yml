spring.security.oauth2.resourceserver.jwt.audiences: api://shop
