#@data/values-schema
#@schema/title "A web shop"
---
#@schema/desc "Names every resource"
#@schema/validation min_len=1, max_len=40
name: shop

#@schema/desc "Production gets more replicas and resource limits"
#@schema/validation one_of=["staging", "production"]
environment: staging

image:
  repository: registry.example.com/shop
  #@schema/examples ("A release", "2.4.1")
  tag: "2.4.1"

#@schema/validation min=1, max=65535
port: 8080

#@schema/desc "Environment variables for the application"
settings:
  - name: ""
    value: ""
