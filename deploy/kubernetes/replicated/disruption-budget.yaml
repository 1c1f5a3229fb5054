apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: tokengate
spec:
  maxUnavailable: 1
  selector:
    matchLabels: {app.kubernetes.io/name: tokengate}
