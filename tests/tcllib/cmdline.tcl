package require cmdline

set argv0 tool.tcl
proc sorted {options} {lsort -stride 2 $options}
set spec {{v "say more"} {out.arg "-" "where to write"} {level.arg 1 "how deep"} {hidden.secret}}
set words {-v -out result.txt -- -file other}
puts [sorted [cmdline::getoptions words $spec]]
puts $words
set words {-level 3 -unknown x}
puts [sorted [cmdline::getKnownOptions words $spec]]
puts $words
set words {-out}
puts [list [catch {cmdline::getoptions words $spec {[options] file}} message options] $message [dict get $options -errorcode]]
set words {-a -b 2 rest}
while {[cmdline::getopt words {a b.arg} option value] > 0} {puts [list $option $value]}

set typed {{count.integer 1 "how many"} {ratio.double 0.5 "what share"} {name.alpha x "who"}}
set words {-count 4 -ratio 2.5}
puts [sorted [cmdline::typedGetoptions words $typed]]
set words {-count many}
puts [list [catch {cmdline::typedGetoptions words $typed} message] $message]
