apiVersion: policy/v1
kind: PodDisruptionBudget
metadata: {{- include "fuelplan.metadata" . | nindent 2 }}
spec:
  maxUnavailable: {{ .Values.podDisruptionBudget.maxUnavailable }}
  selector:
    matchLabels: {{- include "fuelplan.selector" . | nindent 6 }}
