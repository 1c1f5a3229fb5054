# Rules for the sample backend. The first match decides, and a request that matches none is refused.
tokengate:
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
    - path: /profile          # any valid token
