#! Matching: many small overlays, each of which finds one item of a long list.
#@ load("@ytt:overlay", "overlay")
#@ paths = ["/api/v{}/item{}".format(number % 3, number) for number in range(600)]
---
routes:
  #@ for/end path in paths:
  - path: #@ path
    timeout: 30

#@ for/end path in reversed(paths):
#@overlay/match by=overlay.all
---
routes:
  #@overlay/match by="path"
  - path: #@ path
    timeout: #@ len(path)
