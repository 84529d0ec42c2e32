{{- if .Values.networkPolicy.enabled }}
{{- $thisNamespace := list (dict "podSelector" dict) }}
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata: {{- include "fuelplan.metadata" . | nindent 2 }}
spec:
  podSelector:
    matchLabels: {{- include "fuelplan.selector" . | nindent 6 }}
  # No egress rule: the server calls nothing.
  policyTypes: [Ingress, Egress]
  ingress:
    - ports: [{port: grpc}]
      from: {{ .Values.networkPolicy.clients | default $thisNamespace | toJson }}
    - ports: [{port: admin}]
      from: {{ .Values.networkPolicy.scrapers | default $thisNamespace | toJson }}
{{- end }}
