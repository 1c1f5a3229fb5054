apiVersion: v1
kind: PersistentVolumeClaim
metadata:
  name: tokengate
spec:
  accessModes: [ReadWriteOnce]
  resources:
    requests: {storage: 1Gi}
