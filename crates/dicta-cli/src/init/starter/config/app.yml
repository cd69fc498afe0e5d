#@ load("@ytt:data", "data")

#@ def labels():
app.kubernetes.io/name: #@ data.values.name
#@ end
---
apiVersion: apps/v1
kind: Deployment
metadata:
  name: #@ data.values.name
spec:
  replicas: #@ data.values.replicas
  selector:
    matchLabels: #@ labels()
  template:
    metadata:
      labels: #@ labels()
    spec:
      containers:
        - name: app
          image: #@ data.values.image
          ports:
            - containerPort: 80
---
apiVersion: v1
kind: Service
metadata:
  name: #@ data.values.name
spec:
  selector: #@ labels()
  ports:
    - port: 80
