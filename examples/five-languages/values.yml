#@data/values-schema
---
#@schema/desc "The customer whose service is planned"
customer: Smith & Sons [Europe]
plan: business
requests_per_second: 1200
extras:
  - ""
