# Making lists, taking them apart and changing them.

# Writing
gives {list {} a {b c} {{d}}} {{} a {b c} {{d}}}
gives {list #a #b} {{#a} #b}
gives {list {$a} {[a]} {a;b} {a\b} {"a} {a"b} {a]} {a{b}c} {a{b}]}} \
    {{$a} {[a]} {a;b} {a\b} {"a} a\"b a\] a{b}c a{b}\]}
gives {list "\{" "a\}" "\}\{" "a\\"} {\{ a\} \}\{ a\\}
gives {list "#\{" "#\{"} {\#\{ #\{}
gives {list "\{ \n\t\r\v\f\[\]\$;\\\""} {\{\ \n\t\r\v\f\[\]\$\;\\\"}
gives {list "a\\\nb" "a\\\{"} {a\\\nb {a\{}}
gives {list #\] x} {{#]} x}
gives {list [list a] [list [list {a b}]] [list [list a b] c] [list #a] [list "\{"] [list [list]]} \
    {a {{{a b}}} {{a b} c} {{#a}} {\{} {{}}}
gives {list [dict create a 1] [dict create] x [list a\]]} {{a 1} {} x {a\]}}

# Reading
gives {llength "  a\tb\nc\vd\fe\rf  "} 6
gives {lmap x {a {b c} "d e" f\ g {h\n} "i\x41" \{} {string length $x}} {1 3 3 3 3 2 1}
gives {llength {}} 0
fails {llength "a \{b"} {unmatched open brace in list} {TCL VALUE LIST BRACE}
fails {llength {a "b}} {unmatched open quote in list} {TCL VALUE LIST QUOTE}
fails {llength {{a}b c}} \
    {list element in braces followed by "b" instead of space} {TCL VALUE LIST JUNK}
fails {llength {"a"bcdefghijklmnopqrstuvwxyz}} \
    {list element in quotes followed by "bcdefghijklmnopqrstu" instead of space} {TCL VALUE LIST\
        JUNK}
gives {lindex {007 -0 +1 12 -5 99999999999999999999} 0} 007
gives {join {007 -0 +1 12 -5 99999999999999999999} ,} {007,-0,+1,12,-5,99999999999999999999}
gives {set d [dict create a 1 b 2]; list [llength $d] [lindex $d 2]} {4 b}
gives {set d {a 1 a 2}; list [dict size $d] [llength $d]} {1 4}
gives {set d [list a 1 a 2]; list [dict size $d] [llength $d]} {1 4}

# Indexes
gives {
    lmap i {0 2 3 -1 end end-1 end+1 end-3 1+1 2-1 e en 0x1 { 1 } end--1 -1+2} {lindex {a b c} $i}
} {a c {} {} c b {} {} c b c c b b {} b}
fails {string index abc x} \
    {bad index "x": must be integer?[+-]integer? or end?[+-]integer?} {TCL VALUE INDEX}
fails {string index abc 1.0} \
    {bad index "1.0": must be integer?[+-]integer? or end?[+-]integer?} {TCL VALUE INDEX}
fails {string index abc end-} \
    {bad index "end-": must be integer?[+-]integer? or end?[+-]integer?} {TCL VALUE INDEX}
fails {string index abc 1+1x} \
    {bad index "1+1x": must be integer?[+-]integer? or end?[+-]integer?} {TCL VALUE INDEX}
fails {string index abc endx} \
    {bad index "endx": must be integer?[+-]integer? or end?[+-]integer?} {TCL VALUE INDEX}

# lindex
gives {lindex {a b}} {a b}
gives {lindex {a b} {}} {a b}
gives {
    set l {a {b {c d}}}
    list [lindex $l 1 1 0] [lindex $l {1 1 1}] [lindex $l [list 1 0]] [lindex $l 5 0]
} {c d b {}}
gives {
    set l [list a b]
    set i 1
    list [lindex $l $i] [lindex $l [incr i]] [lindex [list c d] [incr i -2]] x
} {b {} c x}
fails {lindex {a b} x} \
    {bad index "x": must be integer?[+-]integer? or end?[+-]integer?} {TCL VALUE INDEX}
fails {lindex {a b} "\{"} \
    "bad index \"{\": must be integer?\[+-]integer? or end?\[+-]integer?" {TCL VALUE INDEX}

# concat, join and split
gives {concat} {}
gives {concat { a  b } {} "\tc\n" {{d e}}} {a  b c {d e}}
gives {concat [list a {b c}] {} [list d]} {a {b c} d}
gives {concat [list a] [list #b]} {a {#b}}
gives {concat {a\ } b} {a\  b}
gives {join {a {b c} d}} {a b c d}
gives {list [join {a b c} {, }] [join {a} -] [join {} -] [join {a b} {}]} {{a, b, c} a {} ab}
gives {split "a b\tc\nd\re  f"} {a b c d e {} f}
gives {list [split a,b,,c, ,] [split a,b\;c {,;}] [split aéb {}] [split {} ,] [split aébéc é]} \
    {{a b {} c {}} {a b c} {a é b} {} {a b c}}

# lappend and lassign
gives {lappend l a {b c}; lappend l d} {a {b c} d}
gives {lappend l} {}
gives {set l { a  b }; list [lappend l] [lappend l c]} {{ a  b } {a b c}}
fails {set l "\{"; lappend l} {unmatched open brace in list} {TCL VALUE LIST BRACE}
gives {lappend a(k) 1; lappend a(k) 2 3} {1 2 3}
gives {set a [list 1]; set b $a; lappend b 2; list $a $b} {1 {1 2}}
gives {set l [list a b]; string length $l; lappend l c; string length $l} 5
gives {list [lassign {1 2 3 4} a b] $a $b} {{3 4} 1 2}
gives {list [lassign {1} a b] $a $b} {{} 1 {}}

# linsert, lrange, lreplace
gives {lmap i {0 1 end end-1 -5 9} {linsert {a b} $i x y}} \
    {{x y a b} {a x y b} {a b x y} {a x y b} {x y a b} {a b x y}}
gives {lmap {i j} {0 1 1 end -5 0 2 9 2 1 5 9 0 -1} {lrange {a b c} $i $j}} \
    {{a b} {b c} a c {} {} {}}
gives {lmap {i j} {0 0 1 end 1 0 -2 -1 5 9} {lreplace {a b c} $i $j x y}} \
    {{x y b c} {a x y} {a x y b c} {x y a b c} {a b c x y}}
gives {lreplace {a b c} 1 1} {a c}

# lrepeat and lreverse
gives {list [lrepeat 2 a {b c}] [lrepeat 0 a] [lrepeat 3]} {{a {b c} a {b c}} {} {}}
fails {lrepeat -1 a} {bad count "-1": must be integer >= 0} {TCL OPERATION LREPEAT NEGARG}
fails {lrepeat x a} {expected integer but got "x"} {TCL VALUE INTEGER}
gives {list [lreverse {a {b c} d}] [lreverse {}]} {{d {b c} a} {}}

# lset
gives {set l {a b}; lset l 0 x; lset l end y} {x y}
gives {set l {a b}; lset l 2 c; lset l end+1 d} {a b c d}
gives {set l {a {b c}}; lset l 1 0 x; lset l {1 1} y} {a {x y}}
gives {set l {a}; lset l 1 0 x} {a x}
gives {set l {a b}; list [lset l x] [lset l {} y]} {x y}
gives {set a [list [list 1 2]]; set b $a; lset b 0 0 x; list $a $b} {{{1 2}} {{x 2}}}
gives {set l {a {b}}; catch {lset l 1 5 x}; set l} {a {b}}
fails {set l {a}; lset l 2 x} {list index out of range} {TCL OPERATION LSET BADINDEX}
fails {set l {a}; lset l -1 x} {list index out of range} {TCL OPERATION LSET BADINDEX}
fails {lset l 0 x} {can't read "l": no such variable}
