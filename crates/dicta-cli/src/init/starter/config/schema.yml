#! The values that an environment can set, each with its default.
#@data/values-schema
---
#@schema/desc "Names every resource"
#@schema/validation min_len=1
name: web

#@schema/desc "The container image, with its tag"
image: nginx:1.27

#@schema/desc "How many pods run"
#@schema/validation min=1
replicas: 1
