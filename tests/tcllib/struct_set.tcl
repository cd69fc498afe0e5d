package require struct::set

# The order of a set's items is not defined, and follows that of array names.
proc show {items} {puts [lsort $items]}
show [struct::set union {a b} {b c} {{d e}}]
show [struct::set intersect {a b c} {b c d} {c b}]
show [struct::set difference {a b c} {b}]
show [struct::set symdiff {a b} {b c}]
foreach part [struct::set intersect3 {1 2 3} {2 3 4}] {show $part}
puts [list [struct::set size {a a b}] [struct::set empty {}] [struct::set contains {a b} b]]
puts [list [struct::set equal {a b} {b a}] [struct::set subsetof {a} {a b}]]
set items {}
struct::set include items x
struct::set add items {y z x}
struct::set exclude items y
struct::set subtract items {q z}
show $items
puts [list [catch {struct::set nonsense} message] $message]
