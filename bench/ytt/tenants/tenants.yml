#! Loops, functions and encoding: two resources for each of many tenants.
#@ load("@ytt:base64", "base64")
#@ load("@ytt:json", "json")

#@ def metadata(tenant, name):
name: #@ name
namespace: #@ tenant
labels: {managed-by: platform}
#@ end

#@ for number in range(1500):
#@ tenant = "tenant-" + str(number)
---
kind: ResourceQuota
metadata: #@ metadata(tenant, "quota")
spec:
  hard:
    pods: #@ str(10 + number % 40)
    #@ if/end number % 7 == 0:
    requests.nvidia.com/gpu: "1"
---
kind: Secret
metadata: #@ metadata(tenant, "settings")
data:
  settings.json: #@ base64.encode(json.encode({"tenant": tenant, "shards": list(range(number % 5))}))
#@ end
