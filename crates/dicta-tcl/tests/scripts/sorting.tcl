# `lsort` and `lsearch`.

# lsort
gives {list [lsort {b A a B 10 9}] [lsort {}] [lsort a]} {{10 9 A B a b} {} a}
gives {lsort {k c j a i e b h d g f}} {a b c d e f g h i j k}
gives {lsort -nocase {b A a B}} {A a b B}
gives {lsort -decreasing {a c b}} {c b a}
gives {lsort -decreasing -increasing {a c b}} {a b c}
gives {lsort -decreasing -nocase {a A b}} {b a A}
gives {lsort -integer {10 9 0x2 -1}} {-1 0x2 9 10}
gives {lsort -real {1e1 9.5 -1 2}} {-1 2 9.5 1e1}
gives {lsort -integer -ascii {10 9}} {10 9}
gives {lsort -dictionary {x10 X9 x9 x09 x x9a b B a10b2 a10b10}} \
    {a10b2 a10b10 B b x X9 x9 x09 x9a x10}
gives {lsort -dictionary {a01b a1c a1B a001 a1 Ab aB}} {a1 a001 a1B a01b a1c Ab aB}
gives {lsort -unique {b a b c a}} {a b c}
gives {lsort -unique -index 0 {{a 1} {b 2} {a 3}}} {{a 3} {b 2}}
gives {lsort -indices {c a b}} {1 2 0}
gives {lsort -index end -integer {{a 3} {b 1} {c 2}}} {{b 1} {c 2} {a 3}}
gives {lsort -index {1 0} {{a {z}} {b {y}}}} {{b {y}} {a {z}}}
gives {lsort -stride 2 {b 1 a 2}} {a 2 b 1}
gives {lsort -stride 2 -index 1 {a 2 b 1}} {b 1 a 2}
gives {lsort -stride 2 -index {1 1} -indices {a {x 2} b {y 1}}} {2 3 0 1}
gives {proc by {sign a b} {expr {$sign * ($a - $b)}}; lsort -command {by -1} {1 3 2}} {3 2 1}
gives {lsort -integer -command {string compare} {b a}} {a b}
gives {lsort -command nothing -integer {10 9}} {9 10}
fails {lsort -command list {a b}} \
    {-compare command returned non-integer result} {TCL OPERATION LSORT COMPARISONFAILED}
fails {lsort -integer {x}} {expected integer but got "x"}
fails {lsort -real {1 x}} {expected floating-point number but got "x"} {TCL VALUE NUMBER}
fails {lsort -index 1 {{a} {b}}} \
    {element 1 missing from sublist "a"} {TCL OPERATION LSORT INDEXFAILED}
fails {lsort -index -1 {{a}}} \
    {index "-1" cannot select an element from any list} {TCL VALUE INDEXOUTOFRANGE}
fails {lsort -index end+1 {{a}}} \
    {index "end+1" cannot select an element from any list} {TCL VALUE INDEXOUTOFRANGE}
fails {lsort -stride 1 {a}} {stride length must be at least 2} {TCL OPERATION LSORT BADSTRIDE}
fails {lsort -stride 2 {a}} \
    {list size must be a multiple of the stride length} {TCL OPERATION LSORT BADSTRIDE}
fails {lsort -stride 2 -index 2 {a b}} \
    {when used with "-stride", the leading "-index" value must be within the group}
fails -own {lsort -index {a}} {"-index" option must be followed by a value} {TCL ARGUMENT MISSING}
fails {lsort -bad {}} \
    {bad option "-bad": must be -ascii, -command, -decreasing, -dictionary, -increasing, -index,\
        -indices, -integer, -nocase, -real, -stride, or -unique} {TCL LOOKUP INDEX option -bad}
fails {lsort -in {}} \
    {ambiguous option "-in": must be -ascii, -command, -decreasing, -dictionary, -increasing,\
        -index, -indices, -integer, -nocase, -real, -stride, or -unique} {TCL LOOKUP INDEX option\
        -in}
fails {lsort {} {}} \
    {ambiguous option "": must be -ascii, -command, -decreasing, -dictionary, -increasing,\
        -index, -indices, -integer, -nocase, -real, -stride, or -unique} {TCL LOOKUP INDEX option\
        {}}

# lsearch
gives {list [lsearch {a b a} a] [lsearch {a b} c] [lsearch {ab cd} c*]} {0 -1 1}
gives {list [lsearch -exact {ab a*} a*] [lsearch -exact -glob {ab a*} a*]} {1 0}
gives {list [lsearch -regexp {ab cd} d$] [lsearch -regexp -nocase {ab cd} D]} {1 1}
gives {list [lsearch -nocase {a B} b] [lsearch -exact -nocase {a B} b] [lsearch {a B} b]} {1 1 -1}
gives {list [lsearch -all {a b a} a] [lsearch -all {a} b]} {{0 2} {}}
gives {
    list [lsearch -inline {ab cd} c*] [lsearch -inline {a} b] [lsearch -all -inline {ab c ad} a*]
} {cd {} {ab ad}}
gives {list [lsearch -not {a a b} a] [lsearch -all -not {a b c} b]} {2 {0 2}}
gives {lmap i {1 end -3 9} {lsearch -start $i {a b a} a}} {2 2 0 -1}
gives {
    list [lsearch -exact -integer {1 0x2} 2] [lsearch -exact -real {1 2.0} 2] [lsearch -exact {1 \
        0x2} 2]
} {1 1 -1}
gives {lsearch -integer {a 1} a} 0
fails {lsearch -exact -integer {} x} {expected integer but got "x"}
gives {lsearch -index 1 {{a b} {b a}} a} 1
gives {lsearch -index 1 -inline {{a b} {b a}} a} {b a}
gives {lsearch -index 1 -subindices {{a b} {b a}} a} {1 1}
gives {lsearch -index 1 -subindices -all -inline {{a b} {b a}} a} a
gives {lsearch -index 1 -subindices -inline {{a b} {b a}} a} {b a}
gives {lmap x {a b c d e f} {lsearch -sorted {b b b d e} $x}} {-1 0 -1 3 4 -1}
gives {lmap x {a b c d e f} {lsearch -bisect {b b b d e} $x}} {-1 2 2 3 4 4}
gives {lmap start {1 2 3} {lsearch -start $start -bisect {a p} b}} {0 -1 -1}
gives {lmap x {10 9 1} {lsearch -sorted -decreasing -integer {10 9 2} $x}} {0 1 -1}
gives {lsearch -sorted -dictionary {a2 a10 a11} a10} 1
gives {
    list [lsearch -sorted -all {a b b} b] [lsearch -sorted -not {a b} a] [lsearch -sorted -start \
        2 {a b b} b]
} {{1 2} 1 2}
gives {lsearch -sorted -inline -index 0 {{a 1} {b 2}} b} {b 2}
fails {lsearch -subindices {} a} \
    {-subindices cannot be used without -index option} {TCL OPERATION LSEARCH BAD_OPTION_MIX}
fails {lsearch -bisect -all {} a} \
    {-bisect is not compatible with -all or -not} {TCL OPERATION LSEARCH BAD_OPTION_MIX}
fails {lsearch -bisect -not {} a} \
    {-bisect is not compatible with -all or -not} {TCL OPERATION LSEARCH BAD_OPTION_MIX}
fails -own {lsearch -start {} a} \
    {"-start" option must be followed by a value} {TCL ARGUMENT MISSING}
fails {lsearch -bad {} a} \
    {bad option "-bad": must be -all, -ascii, -bisect, -decreasing, -dictionary, -exact, -glob,\
        -increasing, -index, -inline, -integer, -nocase, -not, -real, -regexp, -sorted, -start,\
        or -subindices} {TCL LOOKUP INDEX option -bad}
