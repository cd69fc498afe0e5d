package require yaml

set text {---
# A comment.
name: "quoted: \"text\"\twith escapes"
plain: two words
single: 'it''s'
numbers: [1, 0x1F, 2.5, 1_000, -7]
flags: {a: yes, b: off, c: ~}
defaults: &defaults
  retries: 3
  hosts:
    - a.example
    - b.example
service:
  <<: *defaults
  script: |
    line one
      line two
  note: >
    folded over
    two lines
released: 2024-02-29
built: 2024-03-01 12:30:05.5 -5
stamped: 2024-03-01T12:30:05.1Z
people:
  - name: Zoë
    roles: [admin, "on call"]
  - {name: Li, roles: []}
}
dict for {key value} [yaml::yaml2dict $text] {puts [list $key $value]}
set tree [yaml::yaml2huddle "a: [list 1]\nb:\n  - x\n  - y: z\n"]
puts $tree
puts [yaml::huddle2yaml $tree]
puts [yaml::dict2yaml {a 1 b {two words} c "line\nbreak" d {key: value}}]
puts [yaml::list2yaml [list x "" [string repeat "long text " 12]]]
puts [list [catch {yaml::yaml2dict "a: *missing"} message] $message]
