#@data/values
---
extras:
  - daily backup
  - audit log
