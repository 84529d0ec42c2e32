# For a parent chart's `condition`. This chart itself does not look at it.
enabled: true

image:
  # Build deploy/Dockerfile, push it to your registry, and name it here.
  repository: fuelplan
  # Empty: the chart's appVersion.
  tag: ""
  pullPolicy: IfNotPresent
imagePullSecrets: []

replicaCount: 2
# Threads that plan, in each pod.
workers: 2
# Memory for all the calls in a pod.
memoryBudgetMiB: 200
# Memory for the catalogs, twice over during a reload. Allow 7 MiB a thousand sites.
catalogMemoryMiB: 192
# Empty: a CPU a worker, and memory for the budget, the workers and any catalogs.
resources: {}

drain:
  # A terminating pod keeps taking calls this long, while its endpoint is removed: at most half of timeoutSeconds.
  delaySeconds: 5
  # It exits within this time. The pod's grace period is 5 seconds more.
  timeoutSeconds: 25

log:
  format: json
  level: info

service:
  port: 50051
  annotations: {}

tls:
  # A Secret with tls.crt and tls.key. Empty: no TLS.
  secretName: ""
  # A Secret with ca.crt, which must have signed every client's certificate. Empty: no client certificates.
  clientCaSecretName: ""

tokens:
  # A Secret of your own that holds bearer tokens, one a line. Empty: the chart makes one, and keeps it across upgrades.
  # Give your own if you deploy what `helm template` prints, as Argo CD does: that makes a new token each time.
  secretName: ""
  key: tokens
  # false: the chart makes no token. That is for callers whom a mesh or client certificates already check.
  generate: true

# Price lists, reloaded when their files change. Every replica mounts the volume, on any node, so a claim must be
# ReadOnlyMany or ReadWriteMany:
#   - name: default
#     files: [prices.csv]          # or [sites.csv, prices.csv]
#     volume:                      # any volume source; a ConfigMap holds at most 1 MiB
#       persistentVolumeClaim: {claimName: prices}
catalogs: []

# The fleet's rules: a settings file, beside the terms that it names. They are reloaded when they change. Name a Secret,
# since terms are confidential, or else a ConfigMap. The chart's other values win over the file.
settings:
  secretName: ""
  configMapName: ""
  key: fuelplan.toml

# Any other setting of `fuelplan serve`, such as {name: FUELPLAN_MAX_STATIONS, value: "100000"}.
extraEnv: []

podDisruptionBudget:
  maxUnavailable: 1

autoscaling:
  enabled: false
  minReplicas: 2
  maxReplicas: 10
  targetCPUUtilizationPercentage: 70

networkPolicy:
  enabled: false
  # NetworkPolicy peers that may call, and that may scrape. Empty: the pods of this namespace.
  clients: []
  scrapers: []

serviceMonitor:
  enabled: false
  interval: 30s
  labels: {}

podAnnotations: {}
nodeSelector: {}
tolerations: []
affinity: {}
