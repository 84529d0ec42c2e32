# promtool test rules deploy/alerts.test.yaml. In each test the job "bad" must alert, and the job "good" must not.
rule_files: [alerts.yaml]
tests:
  - interval: 1m
    input_series:
      - {series: 'fuelplan_calls_total{job="bad",code="INTERNAL"}', values: 0 0 0 1 1 1}
      - {series: 'fuelplan_calls_total{job="good",code="INTERNAL"}', values: 0+0x5}
      - {series: 'fuelplan_calls_total{job="good",code="INVALID_ARGUMENT"}', values: 0+9x5}
    alert_rule_test:
      - alertname: FuelplanInternalErrors
        eval_time: 5m
        exp_alerts:
          - exp_labels: {severity: warning, job: bad}
            exp_annotations: {summary: Calls hit a fault in fuelplan. Its log has the cause.}
  - interval: 1m
    input_series:
      - {series: 'fuelplan_routes_total{job="bad",outcome="error"}', values: 0+20x20}
      - {series: 'fuelplan_routes_total{job="bad",outcome="plan"}', values: 0+80x20}
      - {series: 'fuelplan_routes_total{job="good",outcome="error"}', values: 0+5x20}
      - {series: 'fuelplan_routes_total{job="good",outcome="plan"}', values: 0+95x20}
    alert_rule_test:
      - alertname: FuelplanRoutesFailing
        eval_time: 20m
        exp_alerts:
          - exp_labels: {severity: warning, job: bad}
            exp_annotations: {summary: Over a tenth of routes get an error. A caller has probably changed.}
  - interval: 1m
    input_series:
      - {series: 'fuelplan_refusals_total{job="bad",reason="memory"}', values: 0+1x20}
      - {series: 'fuelplan_refusals_total{job="good",reason="memory"}', values: 0+0x15 50+0x4}
    alert_rule_test:
      - alertname: FuelplanShortOfMemory
        eval_time: 20m
        exp_alerts:
          - exp_labels: {severity: warning, job: bad}
            exp_annotations: {summary: Calls keep being refused for memory. Add replicas or budget.}
  - interval: 1m
    input_series:
      - {series: 'fuelplan_queue_depth{job="bad"}', values: 9+0x20}
      - {series: 'fuelplan_workers{job="bad"}', values: 2+0x20}
      - {series: 'fuelplan_queue_depth{job="good"}', values: 9+0x20}
      - {series: 'fuelplan_workers{job="good"}', values: 8+0x20}
    alert_rule_test:
      - alertname: FuelplanShortOfWorkers
        eval_time: 20m
        exp_alerts:
          - exp_labels: {severity: warning, job: bad}
            exp_annotations: {summary: Routes keep waiting for a worker. Add replicas.}
  - interval: 1m
    input_series:
      - {series: 'fuelplan_stalls_total{job="bad"}', values: 0+1x20}
      - {series: 'fuelplan_stalls_total{job="good"}', values: 0 1+0x19}
    alert_rule_test:
      - alertname: FuelplanClientsStalling
        eval_time: 20m
        exp_alerts:
          - exp_labels: {severity: info, job: bad}
            exp_annotations: {summary: A client writes without reading.}
  - interval: 1m
    input_series:
      - {series: 'fuelplan_reloads_total{job="bad",result="failed"}', values: 0 1 1 1}
      - {series: 'fuelplan_reloads_total{job="bad",result="ok"}', values: 0 0 0 0}
      - {series: 'fuelplan_reloads_total{job="good",result="failed"}', values: 0 1 1 1}
      - {series: 'fuelplan_reloads_total{job="good",result="ok"}', values: 0 0 1 1}
    alert_rule_test:
      - alertname: FuelplanReloadFailed
        eval_time: 3m
        exp_alerts:
          - exp_labels: {severity: warning, job: bad, result: failed}
            exp_annotations: {summary: A changed file was refused. The last good version is still in service.}
  - interval: 1m
    input_series:
      - {series: 'fuelplan_catalog_age_seconds{job="bad"}', values: 200000+60x1}
      - {series: 'fuelplan_catalog_age_seconds{job="good"}', values: 80000+60x1}
    alert_rule_test:
      - alertname: FuelplanCatalogNotPublished
        eval_time: 1m
        exp_alerts:
          - exp_labels: {severity: warning, job: bad}
            exp_annotations: {summary: The price file in service has not been written for 36 hours.}
  - interval: 1h
    input_series:
      - {series: 'fuelplan_catalog_newest_price_timestamp_seconds{job="bad"}', values: 0+0x80}
      - {series: 'fuelplan_catalog_newest_price_timestamp_seconds{job="good"}', values: 0+3600x80}
    alert_rule_test:
      - alertname: FuelplanPricesStale
        eval_time: 80h
        exp_alerts:
          - exp_labels: {severity: warning, job: bad}
            exp_annotations: {summary: The newest price in service is over three days old.}
