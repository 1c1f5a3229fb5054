# ingress-nginx is retired and gets no security fixes. For a new cluster, see ../gateway-api.
# Change the host, the backend's service and the namespaces. The snippets need controller-values.yaml.
apiVersion: networking.k8s.io/v1
kind: Ingress
metadata:
  name: backend
  annotations:
    nginx.ingress.kubernetes.io/auth-url: http://tokengate.tokengate.svc.cluster.local:8080/auth/ingress-nginx
    # Add each of tokengate.gateway.claim-headers, or a client can forge it.
    nginx.ingress.kubernetes.io/auth-response-headers: X-Auth-Subject,X-Auth-User-Id,X-Auth-Client,X-Auth-Issuer,X-Auth-Scopes,X-Auth-Groups,X-Auth-Email
    # The identity headers may have 32 KiB.
    nginx.ingress.kubernetes.io/proxy-buffer-size: 40k
    nginx.ingress.kubernetes.io/proxy-busy-buffers-size: 80k
    # Certificates are public, so only the one from the TLS handshake may reach Tokengate.
    nginx.ingress.kubernetes.io/auth-snippet: |
      proxy_set_header X-Forwarded-Tls-Client-Cert $ssl_client_escaped_cert;
    nginx.ingress.kubernetes.io/configuration-snippet: |
      # The controller tells Tokengate the Host header, which need not be the name that chose this Ingress.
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
    # Left to itself, nginx drops the reason and a 403's challenge, and turns a 400 or 503 into a 500.
    nginx.ingress.kubernetes.io/server-snippet: |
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
spec:
  ingressClassName: nginx
  tls:
    - hosts: [api.example.com]
      secretName: api-tls
  rules:
    - host: api.example.com
      http:
        paths:
          - path: /
            pathType: Prefix
            backend:
              service:
                name: backend
                port: {number: 8080}
---
# The documents that challenges point to.
apiVersion: networking.k8s.io/v1
kind: Ingress
metadata:
  name: tokengate-metadata
  namespace: tokengate
  annotations:
    # The pattern admits no path that could lead elsewhere in Tokengate.
    nginx.ingress.kubernetes.io/configuration-snippet: |
      rewrite ^(/\.well-known/oauth-protected-resource(/[\w~-][\w.~-]*)*/?)\z $1 break;
      return 404;
spec:
  ingressClassName: nginx
  rules:
    - host: api.example.com
      http:
        paths:
          - path: /.well-known/oauth-protected-resource
            # The controller's strict validation refuses a dot in an Exact path.
            pathType: ImplementationSpecific
            backend:
              service:
                name: tokengate
                port: {number: 8080}
