#@ load("@ytt:data", "data")
#@ for/end suffix in ["", "-failed"]:
---
kind: Queue
name: #@ data.values.name + suffix
retries: #@ 0 if suffix else data.values.retries
