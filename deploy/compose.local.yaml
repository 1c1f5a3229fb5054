# On top of compose.yaml, for a try with no Okta org. Whoever has the generated secret can make any token.
services:
  tokengate:
    environment:
      SPRING_PROFILES_ACTIVE: local
      TOKENGATE_REVOCATION_CREATE_STORE: "true"
