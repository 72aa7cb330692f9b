# Copy this file, and make it yours. docs/deploy.md explains each part.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization

resources:
  - base

components:
  - view
  - tls-scram
  # Needs the Prometheus Operator.
  # - pod-monitor

images:
  - name: slidematch
    newName: slidematch
    newTag: dev

configMapGenerator:
  - name: slidematch
    behavior: merge
    literals:
      - SLIDEMATCH_BROKERS=kafka:9093
      - SLIDEMATCH_WINDOW=15m
      - SLIDEMATCH_HOP=1m
      - SLIDEMATCH_GRACE=10s
      # Raise this with each change of settings.
      - SLIDEMATCH_REVISION=0
