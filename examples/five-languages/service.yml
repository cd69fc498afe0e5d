#@ load("@ytt:data", "data")
#@ load("billing.star", "bill")
#@ load("capacity.cif", "MOST_REPLICAS", "replicas")
#@ load("support.splang", support="rule")

#@ count = replicas(data.values.requests_per_second)
#@ monthly = bill(data.values.plan, count, data.values.extras)
---
customer: #@ data.values.customer
replicas:
  start: #@ count
  most: #@ MOST_REPLICAS
support: #@ support(plan=data.values.plan, monthly=monthly["total"])
monthly: #@ monthly
