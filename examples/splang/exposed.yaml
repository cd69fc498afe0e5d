---
# True for a remote login that the firewall let in from outside.
!AND
- !EQ
  - !ARG severity
  - info
- !IN
  what: !ARG service
  where:
    - ssh
    - rdp
- !NOT
  what: !IP.INSUBNET
    what: !ARG source
    subnet:
      - 10.0.0.0/8
      - "fd00::/8"
