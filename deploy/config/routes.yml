# Rules for the sample backend. The first match decides, and a request that matches none is refused.
routes:
  - path: /**               # a CORS preflight carries no token
    methods: [OPTIONS]
    public: true
  - path: /status
    public: true
  - path: /admin/**
    any-group: [admins]
  - path: /orders/**
    methods: [GET]
    scopes: [orders:read]
  - path: /orders/**
    scopes: [orders:write]
  - path: /shop.Orders/Get  # a gRPC method
    scopes: [orders:read]
  - path: /shop.Orders/*
    scopes: [orders:write]
  - path: /mcp              # add its host, if it is a resource with audiences
    scopes: [tools:read]
  - path: /profile          # any valid token
  - path: /socket
