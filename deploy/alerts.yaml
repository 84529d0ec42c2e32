# Prometheus rules. For the operator, `groups` is the `spec` of a PrometheusRule. The two ages suit a daily feed.
groups:
  - name: fuelplan
    rules:
      - alert: FuelplanInternalErrors
        expr: sum by (job) (increase(fuelplan_calls_total{code="INTERNAL"}[10m])) > 0
        labels: {severity: warning}
        annotations: {summary: Calls hit a fault in fuelplan. Its log has the cause.}
      - alert: FuelplanRoutesFailing
        expr: >
          sum by (job) (rate(fuelplan_routes_total{outcome="error"}[10m]))
          > 0.1 * sum by (job) (rate(fuelplan_routes_total[10m]))
        for: 10m
        labels: {severity: warning}
        annotations: {summary: Over a tenth of routes get an error. A caller has probably changed.}
      - alert: FuelplanShortOfMemory
        expr: sum by (job) (rate(fuelplan_refusals_total{reason="memory"}[5m])) > 0
        for: 15m
        labels: {severity: warning}
        annotations: {summary: Calls keep being refused for memory. Add replicas or budget.}
      - alert: FuelplanShortOfWorkers
        expr: fuelplan_queue_depth > 2 * fuelplan_workers
        for: 15m
        labels: {severity: warning}
        annotations: {summary: Routes keep waiting for a worker. Add replicas.}
      - alert: FuelplanClientsStalling
        expr: sum by (job) (increase(fuelplan_stalls_total[30m])) > 2
        labels: {severity: info}
        annotations: {summary: A client writes without reading.}
      - alert: FuelplanReloadFailed
        expr: >
          increase(fuelplan_reloads_total{result="failed"}[1h]) > 0
          unless ignoring (result) increase(fuelplan_reloads_total{result="ok"}[1h]) > 0
        labels: {severity: warning}
        annotations: {summary: A changed file was refused. The last good version is still in service.}
      - alert: FuelplanCatalogNotPublished
        expr: fuelplan_catalog_age_seconds > 36 * 3600
        labels: {severity: warning}
        annotations: {summary: The price file in service has not been written for 36 hours.}
      - alert: FuelplanPricesStale
        expr: time() - fuelplan_catalog_newest_price_timestamp_seconds > 72 * 3600
        labels: {severity: warning}
        annotations: {summary: The newest price in service is over three days old.}
