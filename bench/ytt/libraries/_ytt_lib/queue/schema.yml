#@data/values-schema
---
#@schema/validation min_len=1
name: ""
retries: 5
