{{- $name := include "fuelplan.tokenSecret" . }}
{{- if and $name (not .Values.tokens.secretName) }}
{{- /* An upgrade keeps what the Secret holds, so callers keep their token. */}}
{{- $tokens := dig "data" .Values.tokens.key "" (lookup "v1" "Secret" .Release.Namespace $name) }}
apiVersion: v1
kind: Secret
metadata:
  name: {{ $name }}
  labels: {{- include "fuelplan.labels" . | nindent 4 }}
data:
  {{ quote .Values.tokens.key }}: {{ $tokens | default (randAlphaNum 40 | b64enc) | quote }}
{{- end }}
