#@ load("@ytt:overlay", "overlay")
#@ load("@ytt:data", "data")
#@ environment = data.values.environment
#@ shop = overlay.subset({"metadata": {"name": data.values.name}})

#! The Deployment and the Service both go into their environment's namespace.
#@overlay/match by=shop, expects=2
---
#@overlay/match-child-defaults missing_ok=True
metadata:
  namespace: #@ environment

#@ if/end environment == "production":
#@overlay/match by=overlay.subset({"kind": "Deployment"})
---
spec:
  replicas: 3
  template:
    spec:
      containers:
        #@overlay/match by="name"
        - name: app
          #@overlay/match missing_ok=True
          resources:
            limits:
              cpu: 500m
              memory: 256Mi
