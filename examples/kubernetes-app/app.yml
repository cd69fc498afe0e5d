#@ load("@ytt:data", "data")
#@ load("helpers.lib.yml", "labels")
#@ values = data.values
---
apiVersion: apps/v1
kind: Deployment
metadata:
  name: #@ values.name
  labels: #@ labels()
spec:
  replicas: 1
  selector:
    matchLabels: #@ labels()
  template:
    metadata:
      labels: #@ labels()
    spec:
      containers:
        - name: app
          image: #@ values.image.repository + ":" + values.image.tag
          ports:
            - containerPort: #@ values.port
          #@ if/end values.settings:
          env: #@ values.settings
---
apiVersion: v1
kind: Service
metadata:
  name: #@ values.name
spec:
  selector: #@ labels()
  ports:
    - port: 80
      targetPort: #@ values.port
