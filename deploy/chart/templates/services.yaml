apiVersion: v1
kind: Service
metadata: {{- include "fuelplan.metadata" . | nindent 2 }}
  annotations: {{ toJson .Values.service.annotations }}
spec:
  selector: {{- include "fuelplan.selector" . | nindent 4 }}
  ports:
    - name: grpc
      port: {{ .Values.service.port }}
      targetPort: grpc
      appProtocol: {{ include "fuelplan.appProtocol" . }}
---
# Resolves to every ready pod, for clients that balance their own calls.
apiVersion: v1
kind: Service
metadata:
  name: {{ include "fuelplan.name" . }}-headless
  labels: {{- include "fuelplan.labels" . | nindent 4 }}
spec:
  clusterIP: None
  selector: {{- include "fuelplan.selector" . | nindent 4 }}
  ports:
    - {name: grpc, port: 50051, targetPort: grpc, appProtocol: {{ include "fuelplan.appProtocol" . }} }
    - {name: admin, port: 9090, targetPort: admin}
