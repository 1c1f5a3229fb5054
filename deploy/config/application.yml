# Settings that go with the gateway samples.
tokengate:
  routes-file: deploy/config/routes.yml    # from the working directory
  gateway.claim-headers:
    - {header: X-Auth-Email, claim: email}
  # Only behind a gateway that overwrites this header, as each sample does.
  gateway.client-certificate-header: X-Forwarded-Tls-Client-Cert
