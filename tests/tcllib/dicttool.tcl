package require dicttool

set base {server {host a ports {80 443}} debug 0}
puts [dict getnull $base server host]
puts <[dict getnull $base server user]>
puts [list [dict isnull $base debug] [dict isnull $base missing]]
puts [list [dict is_dict $base] [dict is_dict {a b c}]]
puts [dict rmerge $base {server {host b user root} debug 1}]
puts [dict print $base]
set items {a b}
ladd items b c
ldelete items a
puts $items

proc still_works {} {
    dict set d a b 1
    dict incr d n
    dict for {key value} $d {lappend seen $key}
    list $d $seen [dict getnull $d a b]
}
puts [still_works]
