package require csv

foreach line {{a,b,c} {"x,y","say ""hi""",,end} {,} {"",""} {é;ü,"a;b"} {1, 2 ,"3"}} {
    puts [list [csv::split $line] [csv::split -alternate $line] [csv::split $line {;}]]
}
puts [csv::join {a {b,c} {d"e} {} "two\nlines"}]
puts [csv::join {a b} | ' always]
puts -nonewline [csv::joinlist {{1 2} {x {y z}}} \t]
puts [list [csv::iscomplete {a,"b}] [csv::iscomplete {a,"b"}]]
