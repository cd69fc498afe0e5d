# Fields, a look-up and a text search on each event.
!AND
- !IN
  what: !ARG action
  where: [sudo, read]
- !STARTSWITH
  what: !ARG path
  prefix: /srv/secrets/
- !GT
  - !ARG bytes
  - 50000
