# The `string` ensemble.

# cat, length, index and range
gives {
    list [string cat] [string cat a 1 b] [string cat abcdefgh 12345678] [string cat abcdefgh \
        12345678 x]
} {{} a1b abcdefgh12345678 abcdefgh12345678x}
gives {list [string cat 123456789 a] [string cat 1.5 { } é] [string cat a {} b]} \
    {123456789a {1.5 é} ab}
gives {lmap s {{} a aé abcdefghi} {string length $s}} {0 1 2 9}
gives {string length a\0b} 3
gives {lmap i {0 1 end 3 -1} {string index aéc $i}} {a é c {} {}}
gives {lmap {i j} {0 1 1 end -5 0 2 9 2 1} {string range aéc $i $j}} {aé éc a c {}}
gives {set s [string repeat aéb 40]; lmap i {0 31 32 33 64 118 119 120} {string index $s $i}} \
    {a é b a é é b {}}
gives {
    set s [string repeat é 70]x
    list [string first x $s] [string last é $s] [string first é $s 32]
} {70 69 32}
gives {
    set s [string repeat aé 40]
    string length $s
    append s ü
    list [string length $s] [string range $s 78 end]
} {81 aéü}
gives {
    set s [string repeat a 64]
    string length $s
    append s éb
    list [string index $s 65] [string index $s 33] [string first b $s]
} {b a 65}
gives {
    set s [string repeat a 40]
    string length $s
    append s bc
    list [string length $s] [string index $s end]
} {42 c}

# compare and equal
gives {lmap {a b} {a b b a a a a ab B a 10 9} {string compare $a $b}} {-1 1 0 -1 -1 -1}
gives {
    list [string compare -nocase B a] [string compare -nocase É é] [string compare -length 2 abc \
        abd]
} {1 0 0}
gives {
    list [string compare -length -1 abc abd] [string compare -length 0 a b] [string compare \
        -length 3 abc abd]
} {-1 0 -1}
gives {
    list [string equal a a] [string equal a A] [string equal -nocase a A] [string equal -length 1 \
        éa éb]
} {1 0 1 1}
gives {
    list [string equal [list a b] {}] [string equal {} [dict create]] [string equal 1 [expr {1}]] \
        [string equal 1 01]
} {0 1 1 0}
fails {string compare -length a b} \
    {wrong # args: should be "string compare ?-nocase? ?-length int? string1 string2"} {TCL\
        WRONGARGS}
fails {string compare -bad a b} \
    {bad option "-bad": must be -nocase or -length} {TCL LOOKUP INDEX option -bad}

# first and last
gives {lmap {n h} {b abcb z abc {} abc c éc bc abc} {string first $n $h}} {1 -1 -1 1 1}
gives {lmap i {1 2 end -5 9} {string first b abcb $i}} {1 3 3 1 -1}
gives {lmap {n h} {b abcb z abc {} abc c éc} {string last $n $h}} {3 -1 -1 1}
gives {lmap i {0 1 2 end -5 9} {string last b abcb $i}} {-1 1 1 3 -1 3}
gives {string last bc abc 1} -1

# map
gives {list [string map {a 1 b 2} abca] [string map {ab X a Y} aab] [string map {a b b a} ab]} \
    {12c1 YX ba}
gives {
    list [string map {} abc] [string map {{} x} abc] [string map {aa b} aaa] [string map {é e} aéb]
} {abc abc ba aeb}
gives {list [string map -nocase {É x ab y} aébAB] [string map {A x} a]} {axby a}
fails {string map {a} b} {char map list unbalanced} {TCL OPERATION MAP UNBALANCED}
fails {string map - {} b} {bad option "-": must be -nocase} {TCL LOOKUP INDEX option -}
fails {string map -bad {} b} {bad option "-bad": must be -nocase} {TCL LOOKUP INDEX option -bad}

# match
gives {
    lmap {p s} {* {} a* abc *c abc a*c ac a*c ab *b*b abab a**b ab {} {} {} a a {}} {
        string match $p $s
    }
} {1 1 1 1 0 1 1 1 0 0}
gives {lmap {p s} {? é ? {} a?c abc ?? a} {string match $p $s}} {1 0 1 0}
gives {
    lmap {p s} {{[ab]} b {[ab]} c {[a-c]x} bx {[c-a]} b {[a-c]} d {[ab]c} ac {[]} a {[a} a} {
        string match $p $s
    }
} {1 0 1 1 0 1 0 1}
gives {lmap {p s} {{\*} * {\*} a {a\?} a? {\a} a} {string match $p $s}} {1 0 1 1}
gives {
    list [string match A* abc] [string match -nocase A* abc] [string match -nocase {[A-C]} b] \
        [string match -n a A]
} {0 1 1 1}

# repeat, replace and reverse
gives {list [string repeat ab 3] [string repeat ab 0] [string repeat ab -1] [string repeat {} 99]} \
    {ababab {} {} {}}
gives {lmap n {7 8 9 1365 1366 5000} {string length [string repeat abc $n]}} \
    {21 24 27 4095 4098 15000}
fails {string repeat a x} {expected integer but got "x"} {TCL VALUE INTEGER}
gives {lmap {i j} {1 2 0 0 2 9 -3 0 2 1 4 5 -2 -1 3 3} {string replace aécd $i $j X}} \
    {aXd Xécd aéX Xécd aécd aécd aécd aécX}
gives {string replace abc 1 1} ac
gives {list [string reverse aéb] [string reverse {}]} {béa {}}

# Case
gives {list [string toupper aéß] [string tolower AÉ] [string totitle éBC]} {AÉß aé Ébc}
gives {
    list [string toupper abcd 1] [string toupper abcd 1 2] [string toupper abcd -1] [string \
        toupper abcd 9]
} {aBcd aBCd Abcd abcd}
gives {list [string tolower ABCD end] [string totitle aBCD 1 end] [string toupper abc 2 1]} \
    {ABCd aBcd abc}
gives {
    lmap c {\u1c4 \u1c6 \u1c7 \u1c9 \u1ca \u1cc \u1f1 \u1f3 \u10d0} {
        format %x [scan [string totitle $c] %c]
    }
} {1c5 1c5 1c8 1c8 1cb 1cb 1f2 1f2 10d0}

# trim
gives {
    list [string trim " \t a b\n\0"] [string trimleft "  a "] [string trimright " a  "] [string \
        trim a]
} {{a b} {a } { a} a}
gives {list [string trim xyaxy yx] [string trimleft éaé é] [string trimright xax x]} {a aé xa}
gives {string trim " a " {}} { a }
gives {string trim \u180e\u200b\u2060\ufeff\u00a0a} a

# Words
gives {lmap i {-1 0 1 2 3 4 6 7 99} {string wordend {ab  c_é} $i}} {2 2 2 3 4 7 7 7 7}
gives {lmap i {-1 0 1 2 3 4 6 7 99} {string wordstart {ab  c_é} $i}} {0 0 0 2 3 4 4 4 4}
gives {list [string wordend {} 0] [string wordstart {} 0]} {0 0}

# is: characters
gives {lmap s {a É 1 ٣ _ { } ! + \x01 é1 \u01c5 \u02b0 \u05d0} {string is alpha $s}} \
    {1 1 0 0 0 0 0 0 0 0 1 1 1}
gives {
    lmap c {alnum ascii control digit graph lower print punct space upper wordchar xdigit} {
        string is $c a
    }
} {1 1 0 0 1 1 1 0 0 0 1 1}
gives {
    lmap c {alnum ascii control digit graph lower print punct space upper wordchar xdigit} {
        string is $c É
    }
} {1 0 0 0 1 0 1 0 0 1 1 0}
gives {
    lmap c {alnum ascii control digit graph lower print punct space upper wordchar xdigit} {
        string is $c ٣
    }
} {1 0 0 1 1 0 1 0 0 0 1 0}
gives {
    lmap c {alnum ascii control digit graph lower print punct space upper wordchar xdigit} {
        string is $c _
    }
} {0 1 0 0 1 0 1 1 0 0 1 0}
gives {
    lmap c {alnum ascii control digit graph lower print punct space upper wordchar xdigit} {
        string is $c { }
    }
} {0 1 0 0 0 0 1 0 1 0 0 0}
gives {
    lmap c {alnum ascii control digit graph lower print punct space upper wordchar xdigit} {
        string is $c \x01
    }
} {0 1 1 0 0 0 0 0 0 0 0 0}
gives {list [string is control \u200d\ue000] [string is punct +] [string is xdigit g]} {1 0 0}

# is: values
gives {lmap s {0 1 2 yes No t of o x} {string is boolean $s}} {1 1 0 1 1 1 1 0 0}
gives {lmap s {0 1 yes no} {list [string is true $s] [string is false $s]}} \
    {{0 1} {1 0} {1 0} {0 1}}
gives {
    lmap s {1 { -1 } 0x1f 0b1 0o7 08 1.0 4294967295 4294967296 -4294967295} {string is integer $s}
} {1 1 1 1 1 0 0 1 0 1}
gives {lmap s {4294967296 18446744073709551615 18446744073709551616 x} {string is wideinteger $s}} \
    {1 1 0 0}
gives {lmap s {99999999999999999999999 1e3} {string is entier $s}} {1 0}
gives {lmap s {1 1. .5 1e3 1e . Inf nan 0x1 1x} {string is double $s}} {1 1 1 1 0 0 1 1 1 0}
gives {lmap s [list {a b} {} "a \{" {{a}b}] {string is list $s}} {1 1 0 0}
gives {list [string is digit {}] [string is digit -strict {}] [string is list -strict {}]} {1 0 1}
gives {
    lmap {c s} {alpha éb1 integer 12x integer x integer 99999999999 double {1.5 x} boolean x} {
        string is $c -failindex i $s
        set i
    }
} {2 2 0 -1 4 0}
gives {string is list -failindex i "é b \{"; set i} 4
gives {string is alpha -failindex i a; info exists i} 0
fails -own {string is alpha -failindex a} \
    {wrong # args: should be "string is class ?-strict? ?-failindex var? str"} {TCL WRONGARGS}
fails {string is bad a} \
    {bad class "bad": must be alnum, alpha, ascii, control, boolean, digit, double, entier,\
        false, graph, integer, list, lower, print, punct, space, true, upper, wideinteger,\
        wordchar, or xdigit} {TCL LOOKUP INDEX class bad}
fails {string is alpha -bad a} \
    {bad option "-bad": must be -strict or -failindex} {TCL LOOKUP INDEX option -bad}
fails -own {string bytelength a} \
    {"string bytelength" is unsupported: dicta runs the data side of Tcl} {TCL UNSUPPORTED}
