package require huddle

set node [huddle create name dicta tags [huddle list x {y z}] size [huddle number 3] on [huddle true] gone [huddle null]]
puts $node
puts [huddle get_stripped $node tags 1]
puts [list [huddle type $node tags] [huddle keys $node] [huddle llength [huddle get $node tags]]]
huddle set node tags 0 changed
huddle append node extra [huddle create deep [huddle list 1 2]]
puts [huddle jsondump $node]
puts [huddle jsondump [huddle remove $node extra] {} {}]
puts [huddle get_stripped [huddle combine [huddle create a 1] [huddle create b 2]]]
puts [huddle equal $node $node]
puts [huddle jsondump [huddle compile {dict * {list number}} {a {1 2} b 3}]]
puts [list [catch {huddle get {not a node} a} message] $message]
