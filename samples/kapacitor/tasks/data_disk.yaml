template-id: disk_full
dbrps:
  - db: telegraf
    rp: autogen
vars:
  path: { type: string, value: /data }
  crit: { type: float, value: 85 }
