# Envoy 1.36 or newer. Change the addresses of the two clusters and of the listener.
static_resources:
  listeners:
    - name: web
      address:
        socket_address: {address: 0.0.0.0, port_value: 8080}
      filter_chains:
        - filters:
            - name: envoy.filters.network.http_connection_manager
              typed_config:
                "@type": type.googleapis.com/envoy.extensions.filters.network.http_connection_manager.v3.HttpConnectionManager
                stat_prefix: web
                # Replaces the client's X-Forwarded-Proto.
                use_remote_address: true
                # These come before the check, so Tokengate and the backend get the same path.
                normalize_path: true
                merge_slashes: true
                # Tokengate refuses %2F, unless the rule allows it.
                path_with_escaped_slashes_action: KEEP_UNCHANGED
                # A token may have 32 KiB, and so may the identity headers. The default is 60.
                max_request_headers_kb: 96
                upgrade_configs:
                  - upgrade_type: websocket
                common_http_protocol_options:
                  # Some backends read X_Auth_Subject as X-Auth-Subject.
                  headers_with_underscores_action: DROP_HEADER
                http_filters:
                  - name: envoy.filters.http.header_mutation
                    typed_config:
                      "@type": type.googleapis.com/envoy.extensions.filters.http.header_mutation.v3.HeaderMutation
                      mutations:
                        request_mutations:
                          - remove_on_match:
                              key_matcher: {prefix: x-auth-}
                          # Others read X.Auth.Subject, or any other punctuation, in that way.
                          - remove_on_match:
                              key_matcher: {safe_regex: {regex: '.*[^a-z0-9:-].*'}}
                          # With these, a backend would act on another method, path or host than the one that was checked.
                          - remove: X-HTTP-Method-Override
                          - remove: X-HTTP-Method
                          - remove: X-Method-Override
                          - remove: X-Original-Method
                          - remove: X-Original-URL
                          - remove: X-Original-URI
                          - remove: X-Rewrite-URL
                          - remove: X-Forwarded-Method
                          - remove: X-Forwarded-Uri
                          - remove: X-Forwarded-Prefix
                          - remove: X-Forwarded-Port
                          - remove: X-Forwarded-Host
                          - remove: Forwarded
                          # Certificates are public, so only the one from the TLS handshake may reach Tokengate.
                          - remove: X-Forwarded-Tls-Client-Cert
                          - append:
                              header: {key: X-Forwarded-Tls-Client-Cert, value: "%DOWNSTREAM_PEER_CERT%"}
                  - name: envoy.filters.http.ext_authz
                    typed_config:
                      "@type": type.googleapis.com/envoy.extensions.filters.http.ext_authz.v3.ExtAuthz
                      failure_mode_allow: false
                      # For Tokengate's own 503 as well. The default is 403.
                      status_on_error: {code: ServiceUnavailable}
                      # The method, the path, Host and Authorization are always sent.
                      allowed_headers:
                        patterns:
                          - exact: cookie
                          - exact: dpop
                          - exact: x-xsrf-token
                          - exact: x-forwarded-proto
                          - exact: x-forwarded-for
                          - exact: x-forwarded-tls-client-cert
                          - exact: traceparent
                          # Without these, another site's page could open a WebSocket with the user's cookie.
                          - exact: origin
                          - exact: sec-websocket-key
                          - exact: sec-websocket-version
                      http_service:
                        server_uri: {uri: "http://tokengate:8080", cluster: tokengate, timeout: 15s}
                        # Never path_override, which keeps the request's path from Tokengate.
                        path_prefix: /auth/envoy
                        authorization_response:
                          allowed_upstream_headers:
                            patterns:
                              - prefix: x-auth-
                          allowed_client_headers:
                            patterns:
                              - exact: www-authenticate
                              - exact: x-auth-reason
                              - exact: content-type
                              - exact: cache-control
                              - prefix: access-control-
                  - name: envoy.filters.http.router
                    typed_config:
                      "@type": type.googleapis.com/envoy.extensions.filters.http.router.v3.Router
                # Envoy treats a 5xx from Tokengate as no answer, and drops its headers.
                local_reply_config:
                  mappers:
                    - filter:
                        status_code_filter:
                          comparison:
                            op: EQ
                            value: {default_value: 503, runtime_key: tokengate.retry_status}
                      headers_to_add:
                        - header: {key: Retry-After, value: "5"}
                          append_action: ADD_IF_ABSENT
                route_config:
                  virtual_hosts:
                    - name: backend
                      domains: ["*"]
                      routes:
                        # The documents that challenges point to. The pattern admits no path that could lead elsewhere.
                        - match:
                            safe_regex: {regex: '/\.well-known/oauth-protected-resource(/[\w~-][\w.~-]*)*/?'}
                          route: {cluster: tokengate}
                          typed_per_filter_config:
                            envoy.filters.http.ext_authz:
                              "@type": type.googleapis.com/envoy.extensions.filters.http.ext_authz.v3.ExtAuthzPerRoute
                              disabled: true
                        - match: {prefix: /}
                          # The default of 15s would cut streams off.
                          route: {cluster: backend, timeout: 0s, idle_timeout: 3600s}

  clusters:
    - name: tokengate
      type: STRICT_DNS
      connect_timeout: 2s
      typed_extension_protocol_options:
        envoy.extensions.upstreams.http.v3.HttpProtocolOptions:
          "@type": type.googleapis.com/envoy.extensions.upstreams.http.v3.HttpProtocolOptions
          # Tokengate hangs up after 60s.
          common_http_protocol_options: {idle_timeout: 30s}
          explicit_http_config: {http_protocol_options: {}}
      load_assignment:
        cluster_name: tokengate
        endpoints:
          - lb_endpoints:
              - endpoint:
                  address:
                    socket_address: {address: tokengate, port_value: 8080}
    - name: backend
      type: STRICT_DNS
      connect_timeout: 2s
      load_assignment:
        cluster_name: backend
        endpoints:
          - lb_endpoints:
              - endpoint:
                  address:
                    socket_address: {address: backend, port_value: 8080}
