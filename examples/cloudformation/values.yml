#@data/values
---
teams:
  - sales
  - support
