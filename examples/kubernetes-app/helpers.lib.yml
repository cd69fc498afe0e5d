#@ load("@ytt:data", "data")

#@ def labels():
app.kubernetes.io/name: #@ data.values.name
app.kubernetes.io/instance: #@ "{}-{}".format(data.values.name, data.values.environment)
#@ end
