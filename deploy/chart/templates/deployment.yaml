{{- if and .Values.tls.clientCaSecretName (not .Values.tls.secretName) }}
{{- fail "tls.clientCaSecretName needs tls.secretName" }}
{{- end }}
{{- /* Values that are reused from 0.1.0 have no `settings`. */}}
{{- $settings := .Values.settings | default dict }}
{{- if and $settings.secretName $settings.configMapName }}
{{- fail "give settings.secretName or settings.configMapName, not both" }}
{{- end }}
apiVersion: apps/v1
kind: Deployment
metadata: {{- include "fuelplan.metadata" . | nindent 2 }}
spec:
  {{- if not .Values.autoscaling.enabled }}
  replicas: {{ .Values.replicaCount }}
  {{- end }}
  strategy:
    rollingUpdate: {maxUnavailable: 0}
  selector:
    matchLabels: {{- include "fuelplan.selector" . | nindent 6 }}
  template:
    metadata:
      labels: {{- include "fuelplan.labels" . | nindent 8 }}
      annotations: {{ toJson .Values.podAnnotations }}
    spec:
      automountServiceAccountToken: false
      # Service links would fill the environment with FUELPLAN_* variables.
      enableServiceLinks: false
      terminationGracePeriodSeconds: {{ add .Values.drain.timeoutSeconds 5 }}
      securityContext:
        runAsNonRoot: true
        runAsUser: 65532
        runAsGroup: 65532
        fsGroup: 65532
        seccompProfile: {type: RuntimeDefault}
      imagePullSecrets: {{ toJson .Values.imagePullSecrets }}
      nodeSelector: {{ toJson .Values.nodeSelector }}
      tolerations: {{ toJson .Values.tolerations }}
      affinity: {{ toJson .Values.affinity }}
      topologySpreadConstraints:
        - topologyKey: kubernetes.io/hostname
          maxSkew: 1
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels: {{- include "fuelplan.selector" . | nindent 14 }}
      containers:
        - name: fuelplan
          image: {{ printf "%s:%s" .Values.image.repository (.Values.image.tag | default .Chart.AppVersion) | quote }}
          imagePullPolicy: {{ .Values.image.pullPolicy }}
          args:
            - serve
            - --listen=[::]:50051
            - --admin-listen=[::]:9090
            - --workers={{ .Values.workers }}
            - --memory-budget={{ int .Values.memoryBudgetMiB }}MiB
            - --drain-delay={{ .Values.drain.delaySeconds }}
            - --drain-timeout={{ .Values.drain.timeoutSeconds }}
            - --log-format={{ .Values.log.format }}
            - --log-level={{ .Values.log.level }}
            {{- if .Values.tls.secretName }}
            - --tls-cert=/etc/fuelplan/tls/tls.crt
            - --tls-key=/etc/fuelplan/tls/tls.key
            {{- end }}
            {{- if .Values.tls.clientCaSecretName }}
            - --tls-client-ca=/etc/fuelplan/client-ca/ca.crt
            {{- end }}
            {{- if include "fuelplan.tokenSecret" . }}
            - {{ printf "--token-file=/etc/fuelplan/tokens/%s" .Values.tokens.key | quote }}
            {{- else if not .Values.tls.clientCaSecretName }}
            - --allow-anyone
            {{- end }}
            {{- if or $settings.secretName $settings.configMapName }}
            - --settings=/etc/fuelplan/settings/{{ $settings.key | default "fuelplan.toml" }}
            {{- end }}
            {{- range $index, $catalog := .Values.catalogs }}
            {{- $folder := printf "/etc/fuelplan/catalog-%d/" $index }}
            - {{ printf "--catalog=%s=%s%s" .name $folder (join (printf ",%s" $folder) .files) | quote }}
            {{- end }}
          env: {{ toJson .Values.extraEnv }}
          ports:
            - {name: grpc, containerPort: 50051}
            - {name: admin, containerPort: 9090}
          # Catalogs are loaded before the ports open.
          startupProbe:
            httpGet: {path: /healthz, port: admin}
            periodSeconds: 1
            failureThreshold: 120
          livenessProbe:
            httpGet: {path: /healthz, port: admin}
            timeoutSeconds: 3
          readinessProbe:
            httpGet: {path: /readyz, port: admin}
            periodSeconds: 5
            timeoutSeconds: 3
          {{- if .Values.resources }}
          resources: {{ toJson .Values.resources }}
          {{- else }}
          # No CPU limit: throttling would stall I/O along with planning.
          resources:
            requests: {cpu: {{ .Values.workers }}, memory: {{ include "fuelplan.memoryMiB" . }}Mi}
            limits: {memory: {{ include "fuelplan.memoryMiB" . }}Mi}
          {{- end }}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          {{- $secrets := dict "tls" .Values.tls.secretName "client-ca" .Values.tls.clientCaSecretName "tokens" (include "fuelplan.tokenSecret" .) "settings" $settings.secretName }}
          # Whole folders: a file mounted by subPath is never updated.
          volumeMounts:
            {{- range $name, $secret := $secrets }}
            {{- if $secret }}
            - {name: {{ $name }}, mountPath: /etc/fuelplan/{{ $name }}, readOnly: true}
            {{- end }}
            {{- end }}
            {{- if $settings.configMapName }}
            - {name: settings, mountPath: /etc/fuelplan/settings, readOnly: true}
            {{- end }}
            {{- range $index, $_ := .Values.catalogs }}
            - {name: catalog-{{ $index }}, mountPath: /etc/fuelplan/catalog-{{ $index }}, readOnly: true}
            {{- end }}
      volumes:
        {{- range $name, $secret := $secrets }}
        {{- if $secret }}
        - {name: {{ $name }}, secret: {secretName: {{ quote $secret }}, defaultMode: 0440}}
        {{- end }}
        {{- end }}
        {{- if $settings.configMapName }}
        - {name: settings, configMap: {name: {{ quote $settings.configMapName }}}}
        {{- end }}
        {{- range $index, $catalog := .Values.catalogs }}
        - {{ merge (dict "name" (printf "catalog-%d" $index)) .volume | toJson }}
        {{- end }}
