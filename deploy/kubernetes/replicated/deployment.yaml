apiVersion: apps/v1
kind: Deployment
metadata:
  name: tokengate
  namespace: tokengate
spec:
  replicas: 2
  strategy:
    type: RollingUpdate
    # During an outage of the issuer a new pod has no keys, so an old one must stay until the new one is ready.
    rollingUpdate: {maxUnavailable: 0, maxSurge: 1}
  template:
    spec:
      topologySpreadConstraints:
        - topologyKey: kubernetes.io/hostname
          maxSkew: 1
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels: {app.kubernetes.io/name: tokengate}
      containers:
        - name: tokengate
          env:
            - {name: TOKENGATE_REVOCATION_STORE, value: redis}
      volumes:
        - name: data
          persistentVolumeClaim: null
          emptyDir: {sizeLimit: 16Mi}
