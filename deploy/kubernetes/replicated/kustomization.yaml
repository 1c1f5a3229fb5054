# Two pods that share revocations through your Redis. Put SPRING_DATA_REDIS_URL into the Secret named tokengate.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
namespace: tokengate
resources:
  - ../single
  - disruption-budget.yaml
patches:
  - path: deployment.yaml
  - patch: |
      $patch: delete
      apiVersion: v1
      kind: PersistentVolumeClaim
      metadata: {name: tokengate, namespace: tokengate}
