apiVersion: v1
kind: Service
metadata:
  name: tokengate
spec:
  selector: {app.kubernetes.io/name: tokengate}
  ports:
    - {name: http, port: 8080, targetPort: http}
