# A tick2flux survey: what the scripts' data looks like. It may be edited.
# Tasks rely on it for which names are tags, for the types of fields, and for default retention policies.
# A measurement with nothing under it had no data.
version: 1
defaultPolicies:
  telegraf: autogen
measurements:
  telegraf/autogen:
    cpu:
      tags: [cpu, host]
      fields:
        usage_user: float
    disk:
      tags: [host, path]
      fields:
        used_percent: float
    mem:
      tags: [host]
      fields:
        used_percent: float
    system:
      tags: [host]
      fields:
        load1: float
