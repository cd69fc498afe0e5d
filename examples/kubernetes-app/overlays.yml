#@ load("@ytt:data", "data")
#@ load("@ytt:overlay", "overlay")

#@overlay/match by=overlay.all, expects="1+"
---
metadata:
  #@overlay/match missing_ok=True
  namespace: #@ data.values.environment

#@ if/end data.values.environment == "production":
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
