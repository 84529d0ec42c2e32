# Plans a night's routes on every pod of a release named fuelplan. The claim holds routes.jsonl, and gets plans.jsonl.
apiVersion: batch/v1
kind: Job
metadata:
  name: fuelplan-bulk
spec:
  backoffLimit: 2
  podFailurePolicy:
    rules:
      # Every route was answered, but some have no plan (1) or an error (3). Running again would change nothing.
      - action: FailJob
        onExitCodes: {operator: In, values: [1, 3]}
  template:
    spec:
      restartPolicy: Never
      automountServiceAccountToken: false
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        runAsUser: 65532
        fsGroup: 65532
        seccompProfile: {type: RuntimeDefault}
      containers:
        - name: plan
          image: fuelplan:0.2.0
          args:
            - plan
            - /data/routes.jsonl
            - --output=/data/plans.jsonl
            - --server=fuelplan-headless:50051
            - --token-file=/token/tokens
            - --retry-timeout=300
            - --workers=2
          resources:
            requests: {cpu: 2, memory: 512Mi}
            limits: {memory: 512Mi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: data, mountPath: /data}
            - {name: token, mountPath: /token, readOnly: true}
            - {name: tmp, mountPath: /tmp}
      volumes:
        - {name: data, persistentVolumeClaim: {claimName: fuelplan-routes}}
        - {name: token, secret: {secretName: fuelplan-token, defaultMode: 0440}}
        - {name: tmp, emptyDir: {}}
