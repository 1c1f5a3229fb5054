# NGINX Gateway Fabric, newer than 2.6.7, with Gateway API's experimental channel and the chart's snippets enabled.
# Apply it in your Gateway's namespace. Change the Gateway's name, the host and the backend.
apiVersion: gateway.networking.k8s.io/v1
kind: HTTPRoute
metadata:
  name: backend
spec:
  parentRefs:
    - name: gateway
  hostnames: [api.example.com]
  rules:
    # A rule without these two filters is not protected.
    - filters:
        - type: ExternalAuth
          externalAuth:
            protocol: HTTP
            backendRef: {name: tokengate, namespace: tokengate, port: 8080}
            http:
              path: /auth/nginx-gateway
              # Method, Path, Host and Authorization are always sent. These are copied from the client, so never
              # list an X-Forwarded header.
              allowedHeaders:
                - Cookie
                - DPoP
                - X-XSRF-TOKEN
                - traceparent
                # Without these, another site's page could open a WebSocket with the user's cookie.
                - Origin
                - Sec-WebSocket-Key
                - Sec-WebSocket-Version
              allowedResponseHeaders:
                - X-Auth-Subject
                - X-Auth-User-Id
                - X-Auth-Client
                - X-Auth-Issuer
                - X-Auth-Scopes
                - X-Auth-Groups
                # Each of tokengate.gateway.claim-headers, or a client can forge it.
                - X-Auth-Email
        - type: ExtensionRef
          extensionRef: {group: gateway.nginx.org, kind: SnippetsFilter, name: tokengate}
      backendRefs:
        - {name: backend, port: 8080}
---
apiVersion: gateway.nginx.org/v1alpha1
kind: SnippetsFilter
metadata:
  name: tokengate
spec:
  snippets:
    - context: http
      value: |
        # A token may have 32 KiB.
        large_client_header_buffers 4 40k;
    - context: http.server
      value: |
        # So may the identity headers.
        proxy_buffer_size 40k;
        proxy_buffers 4 40k;
        proxy_read_timeout 15s;

        # Left to itself, nginx drops the reason and a 403's challenge, and turns a 400 or 503 into a 500.
        location @tokengate_refused {
          types {}
          default_type application/problem+json;
          set $tokengate_member "";
          set $tokengate_403_challenge "";
          set $tokengate_retry_after "";
          add_header X-Auth-Reason    $tokengate_reason always;
          add_header WWW-Authenticate $tokengate_403_challenge always;
          add_header Retry-After      $tokengate_retry_after always;
          add_header Cache-Control    no-store always;
          add_header Access-Control-Allow-Origin      $tokengate_origin always;
          add_header Access-Control-Allow-Credentials $tokengate_cookies always;
          add_header Access-Control-Expose-Headers    $tokengate_exposed always;
          if ($tokengate_reason) {
            set $tokengate_member ',"reason":"$tokengate_reason"';
          }
          if ($tokengate_status ~ 400$) {
            return 400 '{"title":"Bad Request","status":400$tokengate_member}';
          }
          if ($tokengate_status ~ 401$) {
            return 401 '{"title":"Unauthorized","status":401$tokengate_member}';
          }
          if ($tokengate_status ~ 403$) {
            set $tokengate_403_challenge $tokengate_challenge;
            return 403 '{"title":"Forbidden","status":403$tokengate_member}';
          }
          set $tokengate_retry_after 5;
          return 503 '{"title":"Service Unavailable","status":503$tokengate_member}';
        }
    - context: http.server.location
      value: |
        # The controller tells Tokengate the Host header, which need not be the name that chose this route.
        set $tokengate_hosts "$host $http_host";
        if ($tokengate_hosts !~* "^(\S+) \1(:\d+)?$") {
          return 400;
        }
        # After an upgrade to h2c, further requests would pass unchecked.
        if ($http_upgrade !~* "^(websocket)?$") {
          return 400;
        }

        auth_request_set $tokengate_status    $upstream_status;
        auth_request_set $tokengate_reason    $upstream_http_x_auth_reason;
        auth_request_set $tokengate_challenge $upstream_http_www_authenticate;
        auth_request_set $tokengate_origin    $upstream_http_access_control_allow_origin;
        auth_request_set $tokengate_cookies   $upstream_http_access_control_allow_credentials;
        auth_request_set $tokengate_exposed   $upstream_http_access_control_expose_headers;
        error_page 401 403 500 = @tokengate_refused;

        # With these, a backend would act on another method, path or host than the one that was checked.
        proxy_set_header X-HTTP-Method-Override "";
        proxy_set_header X-HTTP-Method          "";
        proxy_set_header X-Method-Override      "";
        proxy_set_header X-Original-Method      "";
        proxy_set_header X-Original-URL         "";
        proxy_set_header X-Original-URI         "";
        proxy_set_header X-Rewrite-URL          "";
        proxy_set_header X-Forwarded-Method     "";
        proxy_set_header X-Forwarded-Uri        "";
        proxy_set_header X-Forwarded-Prefix     "";
        proxy_set_header Forwarded              "";
        proxy_set_header X-Forwarded-Tls-Client-Cert "";

        # For streams and WebSockets: pass each event on at once, and allow long silences.
        proxy_buffering off;
        proxy_read_timeout 1h;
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
  to:
    - {group: "", kind: Service, name: tokengate}
