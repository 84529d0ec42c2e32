# Every option of the chart, turned on.
enabled: true
image: {repository: example.com/fuelplan, tag: "1.0"}
imagePullSecrets: [{name: registry}]
workers: 4
memoryBudgetMiB: 400
drain: {delaySeconds: 1, timeoutSeconds: 40}
service:
  port: 443
  annotations: {example.com/team: fleet}
tls: {secretName: fuelplan-tls, clientCaSecretName: fuelplan-clients}
tokens: {secretName: fuelplan-tokens}
settings: {secretName: fleet}
catalogs:
  - name: default
    files: [prices.csv]
    volume: {configMap: {name: prices}}
  - name: joined
    files: [sites.csv, prices.csv]
    volume: {persistentVolumeClaim: {claimName: feeds}}
extraEnv: [{name: FUELPLAN_MAX_STATIONS, value: "100000"}]
autoscaling: {enabled: true}
networkPolicy:
  enabled: true
  clients: [{podSelector: {matchLabels: {role: dispatch}}}]
  scrapers: [{namespaceSelector: {matchLabels: {kubernetes.io/metadata.name: monitoring}}}]
serviceMonitor:
  enabled: true
  labels: {release: prometheus}
podAnnotations: {example.com/team: fleet}
nodeSelector: {kubernetes.io/os: linux}
tolerations: [{key: batch, operator: Exists}]
affinity:
  nodeAffinity:
    preferredDuringSchedulingIgnoredDuringExecution:
      - weight: 1
        preference: {matchExpressions: [{key: batch, operator: Exists}]}
