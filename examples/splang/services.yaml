---
!DICT
type: "{ui16:str}"
with:
  22: ssh
  53: dns
  443: https
  3389: rdp
