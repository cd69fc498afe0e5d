# What a service costs each month. Lists and dictionaries arrive as Tcl's own.

set currency EUR
array set per_replica {starter 12 business 30}
array set per_extra {{daily backup} 15 {audit log} 40}

proc quote {order} {
    global per_replica per_extra
    dict with order {}
    set lines [dict create replicas [expr {$replicas * $per_replica($plan)}]]
    foreach extra $extras {
        dict set lines $extra $per_extra($extra)
    }
    return $lines
}
