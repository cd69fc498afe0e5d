# Nested dictionaries, lists and procedures: posting transfers to accounts.
proc post {ledgerName account amount} {
    upvar 1 $ledgerName ledger
    set balance [expr {[dict exists $ledger $account] ? [dict get $ledger $account balance] : 0}]
    dict set ledger $account balance [expr {$balance + $amount}]
}

proc main {} {
    set ledger {}
    for {set n 0} {$n < 300000} {incr n} {
        post ledger "acct-[expr {$n % 1009}]" [expr {$n % 50}]
        post ledger "acct-[expr {$n * 7 % 1009}]" [expr {-($n % 50)}]
    }
    set balances [lmap account [dict keys $ledger] {dict get $ledger $account balance}]
    puts [lrange [lsort -integer $balances] 0 4]
}

main
