# Tokengate's settings; docs/settings.md explains each. This file is packed into the jar as the defaults,
# and a file of the same name in the working directory overrides it. Comments show default values.
spring:
  security.oauth2.resourceserver.jwt:
    # issuer-uri: https://example.okta.com/oauth2/default   # or OKTA_OAUTH2_ISSUER
    # audiences: api://default                              # or OKTA_OAUTH2_AUDIENCE
    jws-algorithms: RS256
  application.name: tokengate
  main.banner-mode: "off"
  threads.virtual.enabled: true                             # from Java 21 on
  jackson.factory.constraints.read.max-nesting-depth: 64
  jackson.read.strict-duplicate-detection: true
  mvc.formcontent.filter.enabled: false
  mvc.publish-request-handled-events: false
  mvc.servlet.load-on-startup: 1
  servlet.multipart.enabled: false
  web.resources.add-mappings: false

tokengate:
  clock-skew: 60s
  # allowed-clients: []        # any client
  # groups-claim: groups
  # public-url:                # this server as its clients see it
  # cors.allowed-origins: []
  # routes:                    # for forward-auth; see docs/rules.md
  #   - path: /orders/**
  #     scopes: [orders:read]
  # keys:
  #   refresh-every: 5m
  #   keep-stale-for: 24h      # how long the last good keys serve in an outage

server:
  port: 8080
  shutdown: graceful
  max-http-request-header-size: 64KB
  forward-headers-strategy: none            # "native" believes X-Forwarded-* from the proxies below
  tomcat:
    remoteip.internal-proxies: 127.0.0.0/8, ::1/128
    max-keep-alive-requests: -1             # a gateway keeps its connections
    max-http-response-header-size: 40KB     # room for the identity headers

management:
  endpoints.web.exposure.include: health, prometheus
  endpoints.web.discovery.enabled: false
  endpoint.health.group.readiness:
    include: readinessState, issuer, denylist, routes, fileReload
    show-details: always                    # which part is down, and the denylist's lag
  observations.long-task-timer.enabled: false

springdoc:
  api-docs.enabled: false
  swagger-ui.enabled: false

logging.level:
  # These would repeat, at length, what a failed start or a refusal already says.
  org.springframework.boot.web.server.servlet.context.AnnotationConfigServletWebServerApplicationContext: error
  org.springframework.boot.tomcat.servlet.DeferredServletContainerInitializers: "off"
  org.springframework.web.servlet.PageNotFound: error
  # It quotes bodies and parameters, which may hold a token.
  org.springframework.web.servlet.mvc.support.DefaultHandlerExceptionResolver: error
  # Tomcat logs a header line that it cannot parse, token and all.
  org.apache.coyote.http11.Http11Processor: warn
  org.apache.tomcat.util.http.parser.Cookie: warn

---
spring.config.activate.on-profile: local

server.address: 127.0.0.1
tokengate.inspector.enabled: true
springdoc:
  api-docs.enabled: true
  swagger-ui.enabled: true
