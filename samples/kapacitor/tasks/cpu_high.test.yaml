version: 1
tests:
  - name: warns, escalates and recovers, once each
    interval: 30s
    series:
      - series: cpu,cpu=cpu-total,host=web1 usage_user
        values: 20x2 85x2 99x2 20
      - series: cpu,cpu=cpu0,host=web1 usage_user
        values: 99x7
    alerts:
      - { at: 1m, level: WARNING, id: cpu/web1 }
      - { at: 2m, level: CRITICAL, message: cpu/web1 is CRITICAL }
      - { at: 3m, level: OK }
