# What routes.yml has to decide, for the command "routes test".
cases:
  - request: GET https://api.example.com/status
    expect: allowed
  - request: GET https://api.example.com/orders/7
    expect: token_missing
  - request: GET https://api.example.com/orders/7
    claims: {sub: a@example.com, scp: [orders:read]}
    expect: allowed
  - request: DELETE https://api.example.com/orders/7
    claims: {sub: a@example.com, scp: [orders:read]}
    expect: scope_missing
  - request: GET https://api.example.com/admin/users
    claims: {sub: a@example.com, groups: [staff]}
    expect: group_missing
  - request: GET https://api.example.com/elsewhere
    claims: {sub: a@example.com}
    expect: route_denied
