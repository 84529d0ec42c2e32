{{/* Short enough that "-headless" still fits a DNS label. */}}
{{- define "fuelplan.name" -}}
{{- ternary .Release.Name (printf "%s-fuelplan" .Release.Name) (contains "fuelplan" .Release.Name) | trunc 54 | trimSuffix "-" -}}
{{- end -}}

{{- define "fuelplan.selector" -}}
app.kubernetes.io/name: fuelplan
app.kubernetes.io/instance: {{ .Release.Name | quote }}
{{- end -}}

{{- define "fuelplan.labels" -}}
{{ include "fuelplan.selector" . }}
app.kubernetes.io/version: {{ .Chart.AppVersion | quote }}
app.kubernetes.io/managed-by: {{ .Release.Service }}
{{- end -}}

{{- define "fuelplan.metadata" -}}
name: {{ include "fuelplan.name" . }}
labels: {{- include "fuelplan.labels" . | nindent 2 }}
{{- end -}}

{{- define "fuelplan.appProtocol" -}}
{{ ternary "https" "kubernetes.io/h2c" (not (empty .Values.tls.secretName)) }}
{{- end -}}

{{/* The process itself, the budget, and for each worker the hardest route that the solver will attempt. */}}
{{- define "fuelplan.memoryMiB" -}}
{{- add 56 .Values.memoryBudgetMiB (mul 128 .Values.workers) (ternary .Values.catalogMemoryMiB 0 (not (empty .Values.catalogs))) -}}
{{- end -}}

{{/* The Secret that holds the tokens, or nothing. Values that are reused from 0.1.0 have no `generate`, and get one. */}}
{{- define "fuelplan.tokenSecret" -}}
{{- if .Values.tokens.secretName -}}
{{ .Values.tokens.secretName }}
{{- else if ne (toString .Values.tokens.generate) "false" -}}
{{ include "fuelplan.name" . }}-token
{{- end -}}
{{- end -}}
