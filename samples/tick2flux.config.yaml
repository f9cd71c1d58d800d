version: 1
kapacitorConf: kapacitor/kapacitor.conf
survey: survey.yaml
delivery: couriers
accept:
  - code: http-out
    reason: Chronograf adds it to every rule, and nothing polls it
