# Envoy Gateway 1.9. Apply it in your Gateway's namespace. Change the Gateway's name, the host and the backend.
apiVersion: gateway.networking.k8s.io/v1
kind: HTTPRoute
metadata:
  name: backend
spec:
  parentRefs:
    - name: gateway
  hostnames: [api.example.com]
  rules:
    - backendRefs:
        - {name: backend, port: 8080}
      # The default of 15s would cut streams off.
      timeouts: {request: 0s}
---
apiVersion: gateway.envoyproxy.io/v1alpha1
kind: SecurityPolicy
metadata:
  name: tokengate
spec:
  # A route that is not listed here is not protected.
  targetRefs:
    - {group: gateway.networking.k8s.io, kind: HTTPRoute, name: backend}
  extAuth:
    failOpen: false
    timeout: 15s
    # For Tokengate's own 503 as well. The default is 403.
    statusOnError: 503
    # The method, the path, Host and Authorization are always sent.
    headersToExtAuth:
      - Cookie
      - DPoP
      - X-XSRF-TOKEN
      - X-Forwarded-Proto
      - X-Forwarded-For
      - traceparent
      # Without these, another site's page could open a WebSocket with the user's cookie.
      - Origin
      - Sec-WebSocket-Key
      - Sec-WebSocket-Version
    http:
      backendRefs:
        - {name: tokengate, namespace: tokengate, port: 8080}
      # Never pathOverride, which keeps the request's path from Tokengate.
      path: /auth/envoy
      headersToBackend:
        - X-Auth-Subject
        - X-Auth-User-Id
        - X-Auth-Client
        - X-Auth-Issuer
        - X-Auth-Scopes
        - X-Auth-Groups
        # Each of tokengate.gateway.claim-headers.
        - X-Auth-Email
---
# This holds for the whole Gateway. If it has such a policy already, add these lines to that one.
apiVersion: gateway.envoyproxy.io/v1alpha1
kind: ClientTrafficPolicy
metadata:
  name: tokengate
spec:
  targetRefs:
    - {group: gateway.networking.k8s.io, kind: Gateway, name: gateway}
  path:
    # Tokengate refuses %2F, unless the rule allows it.
    escapedSlashesAction: KeepUnchanged
  headers:
    # Releases after 1.9 can make room for a 32 KiB token and 32 KiB of identity headers. The default is 60Ki.
    # maxRequestHeaderLimit: 96Ki
    # Some backends read X_Auth_Subject or X.Auth.Subject as X-Auth-Subject.
    withUnderscoresAction: DropHeader
    earlyRequestHeaders:
      removeOnMatch:
        - {type: Prefix, value: x-auth-}
        - {type: RegularExpression, value: '.*[^a-z0-9:-].*'}
      # With these, a backend would act on another method, path or host than the one that was checked.
      remove:
        - X-HTTP-Method-Override
        - X-HTTP-Method
        - X-Method-Override
        - X-Original-Method
        - X-Original-URL
        - X-Original-URI
        - X-Rewrite-URL
        - X-Forwarded-Method
        - X-Forwarded-Uri
        - X-Forwarded-Prefix
        - X-Forwarded-Port
        - X-Forwarded-Host
        - Forwarded
        # Certificates are public, so one that a client merely names proves nothing.
        - X-Forwarded-Tls-Client-Cert
---
# The documents that challenges point to: the first, and one for each of tokengate.resources.
apiVersion: gateway.networking.k8s.io/v1
kind: HTTPRoute
metadata:
  name: tokengate-metadata
spec:
  parentRefs:
    - name: gateway
  hostnames: [api.example.com]
  rules:
    - matches:
        - path: {type: Exact, value: /.well-known/oauth-protected-resource}
        - path: {type: Exact, value: /.well-known/oauth-protected-resource/mcp}
      backendRefs:
        - {name: tokengate, namespace: tokengate, port: 8080}
---
apiVersion: gateway.networking.k8s.io/v1beta1
kind: ReferenceGrant
metadata:
  name: gateway
  namespace: tokengate
spec:
  # Change the namespace to that of the routes.
  from:
    - {group: gateway.networking.k8s.io, kind: HTTPRoute, namespace: default}
    - {group: gateway.envoyproxy.io, kind: SecurityPolicy, namespace: default}
  to:
    - {group: "", kind: Service, name: tokengate}
