---
# Parses a firewall's log, and names each connection's service and severity.
define:
  name: Firewall connections
  type: parsec/parser

parse: !PARSE.KVLIST
  - time: !PARSE.DATETIME RFC3339
  - ' '
  - host: !PARSE.UNTIL ' '
  - severity: !GET
      what: !PARSE.UNTIL ' '
      from:
        ACCEPT: info
        REJECT: notice
        DROP: warning
      default: unknown
  - source: !PARSE.IP
  - ' -> '
  - destination: !PARSE.IP
  - ' port '
  - service: !GET
      what: !PARSE.DIGITS
      from: !INCLUDE services
      default: other
  - !PARSE.REPEAT
    what: !PARSE.KV
      - ' '
      - key: !PARSE.UNTIL '='
      - value: !TRY
          - !PARSE.DIGITS
          - !PARSE.BETWEEN
            what: '"'
            escape: '\'
