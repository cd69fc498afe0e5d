# Words, quoting, substitution and comments.

# Commands and words
gives {list a  b	c} {a b c}
gives {set a 1; set b 2;; list $a $b} {1 2}
gives {set a 1;} 1
gives {eval ""} {}
gives {eval "list a\nlist b\n"} b
gives {list [] [list] [list a; list b]} {{} {} b}
gives {list "a b" {c d} e} {{a b} {c d} e}
gives {list a"b" c{d} e\]} {a\"b\" c{d} e\]}
gives {list "a;b" {a;b} "a]b" a]b} {{a;b} {a;b} a\]b a\]b}
gives {list "[list a b]x" x[list a b]} {{a bx} {xa b}}
gives {list {a {b c}} {$a [b] \n}} {{a {b c}} {$a [b] \n}}
gives {string length {a\}b}} 4
gives {eval "list a\\\n   b"} {a b}
gives {eval "list {a\\\n   b}"} {{a b}}
gives {eval "list \"a\\\n \t b\""} {{a b}}
gives {eval "string map {\\n |} {a\\\\\n b\\\n c}"} {a\\| b c}

# Comments
gives {eval "# list a\nlist b"} b
gives {eval "set a 1\n# continued \\\nset a 2\nset a"} 1
gives {eval "set a 1\n# not continued \\\\\nset a 2\nset a"} 2
gives {eval "list a ;# list b"} a
gives {list a #b} {a #b}
gives {eval "list \[\n# c \]\nlist d\]"} d

# Variables
gives {set a 1; list $a$a ${a}b $a.b $a:b $ a$} {11 1b 1.b 1:b {$} {a$}}
gives {set {a b} 1; list ${a b}} 1
gives {set a_1 x; list $a_1} x
gives {set a(x) 1; set i x; list $a(x) $a($i) $a([list x]) ${a(x)}} {1 1 1 1}
gives {set {a(x y)} 1; list $a(x y)} 1
gives {set (k) 1; list $(k)} 1
gives {namespace eval n {variable v 1}; list $n::v $::n::v $n:::v} {1 1 1}
gives {set a(x1y) 5; set i 1; list [set a(x${i}y)] [incr a(x${i}y)] [info exists a(${i}y)]} {5 6 0}
gives {set i 1; set a(x$i) 2; set a(${i}y) 3; set a($i$i) 4; lsort [array names a]} {11 1y x1}
gives {set n a; set ${n}(k) 1; set x$n 2; set x${n}y 3; list $a(k) $xa $xay} {1 2 3}

# Backslashes
gives {lmap c [split "\a\b\f\n\r\t\v" {}] {scan $c %c}} {7 8 12 10 13 9 11}
gives {list \101 \1012 \60 \400 \8} {A A2 0 { 0} 8}
gives {lmap c [split "\0\7\377" {}] {scan $c %c}} {0 7 255}
gives {list \x41 \x414 \xg \x4a} {A A4 xg J}
gives {list \u00e9 \u41z \u00411 \ug} {é Az A1 ug}
gives {list \U000000e9 \U41 \Ug} {é A Ug}
gives {list \q \é \$a \[} {q é {$a} {[}}
gives {string length [subst "a\\"]} 2
gives {scan \ud83d\ude00 %c} 128512
gives -own {scan \U1f600 %c} 128512
gives -own {list [scan \ud83d %c] [string length \ud83d\u0041] [string length \U110000]} {65533 2 2}

# Expansion
gives {list {*}{a b} c {*}{} {*}[list d {e f}]} {a b c d {e f}}
gives {set c {list a}; {*}$c b} {a b}
gives {list {*} a} {* a}
gives {{*}{}} {}
fails {list {*}"a \{"} {unmatched open brace in list} {TCL VALUE LIST BRACE}

# Mistakes
fails {eval "list \{a"} {missing close-brace}
fails {eval {list "a}} {missing "}
fails {eval {list [list a}} {missing close-bracket}
fails {eval {list $a(b}} {missing )}
fails {eval "list \$\{a"} {missing close-brace for variable name}
fails {eval {list {a}b}} {extra characters after close-brace}
fails {eval {list "a"b}} {extra characters after close-quote}
gives {catch {set a 1; set b "x} message; list $a $message} {1 {missing "}}
gives {if 0 {list "a} else {list fine}} fine

# info complete
gives {lmap s [list "" "a b" "a \{" {a "b} {a [b} {$a(} "\$\{a" {a {}b}] {info complete $s}} \
    {1 1 0 0 0 0 0 1}
gives {
    lmap s [list "a \\\n" "a \\\nb" "# a \\\n" "# a \\\nb" "# \{" "a\nb \{"] {info complete $s}
} {0 1 0 1 1 0}

# subst
gives {set a 1; subst {$a [list b] \x41 {$a} "$a"}} {1 b A {1} "1"}
gives {set a 1; subst -nobackslashes {$a [list b] \x41}} {1 b \x41}
gives {set a 1; subst -nocommands {$a [list b] \x41}} {1 [list b] A}
gives {set a 1; subst -novariables {$a [list $a] \x41}} {$a 1 A}
gives {set a(1) x; subst -nocommands {$a([list 1])}} x
gives {subst {a[break]b}} a
gives {subst {a[continue]b}} ab
gives {subst {a[return x]b}} axb
gives {subst {a[return -level 0 -code 7 x]b}} axb
fails {subst {a[error no]b}} no
gives {subst {a [break; set x {}{}] b}} {a }
fails {subst {a [error first; set x {}{}] b}} first
gives {catch {subst {[set a 1; set b 2}} message; list $message $a [info exists b]} \
    {{missing close-bracket} 1 0}
fails {subst {$nothing}} {can't read "nothing": no such variable}
fails {subst -bad a} \
    {bad option "-bad": must be -nobackslashes, -nocommands, or -novariables} {TCL LOOKUP INDEX\
        option -bad}
fails {subst -no a} \
    {ambiguous option "-no": must be -nobackslashes, -nocommands, or -novariables} {TCL LOOKUP\
        INDEX option -no}
