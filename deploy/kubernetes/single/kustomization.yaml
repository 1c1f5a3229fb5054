# One pod, with revocations on a volume. For more than one, use ../replicated.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
namespace: tokengate
resources:
  - namespace.yaml
  - deployment.yaml
  - service.yaml
  - volume.yaml
  - network-policy.yaml
images:
  - name: tokengate
    newName: registry.example.com/tokengate
    newTag: 0.1.0
# The map's name follows its content, so a change of settings replaces the pods.
configMapGenerator:
  - name: tokengate
    files: [application.yml]
