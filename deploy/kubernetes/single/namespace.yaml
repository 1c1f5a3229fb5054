apiVersion: v1
kind: Namespace
metadata:
  name: tokengate
  labels:
    pod-security.kubernetes.io/enforce: restricted
