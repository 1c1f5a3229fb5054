# On top of compose.yaml, for a try with no Okta org. Whoever has the generated secret can make any token.
services:
  tokengate:
    environment:
      SPRING_PROFILES_ACTIVE: local
      # The profile listens on loopback, where the gateway's container cannot reach it.
      SERVER_ADDRESS: 0.0.0.0
