# `regexp`, `regsub`, and the syntax of regular expressions.

# regexp
gives {list [regexp b abc] [regexp z abc] [regexp -- -a -a] [regexp -nocase É é]} {1 0 1 1}
gives {list [regexp {(a)(z)?(b)} xab m p q r s] $m $p $q $r $s} {1 ab a {} b {}}
gives {set m old; list [regexp z a m] $m} {0 old}
gives {regexp -indices {(a)(z)?} éa m p q r; list $m $p $q $r} {{1 1} {1 1} {-1 -1} {-1 -1}}
gives {list [regexp -all a banana] [regexp -all {a(.)} abac m p] $m $p} {3 2 ac c}
gives {
    list [regexp -inline {(a)(b)} ab] [regexp -inline z a] [regexp -all -inline {\d+} {1 22 333}]
} {{ab a b} {} {1 22 333}}
gives {
    list [regexp -all -inline -indices {x*} aé] [regexp -all {} {}] [regexp -all -inline {a*} baab]
} {{{0 -1} {1 0}} 1 {{} aa {}}}
gives {lmap i {0 2 end-1 -4 9} {regexp -start $i -inline -indices a éaba}} \
    {{{1 1}} {{3 3}} {{3 3}} {{1 1}} {}}
gives {list [regexp -start 1 {^b} ab] [regexp -start 1 {\Ab} ab] [regexp -start 2 {^b} a\nb]} \
    {0 1 1}
gives {list [regexp -start 2 {^$} {}] [regexp -start 2 {$} a] [regexp -start 1 b b]} {0 1 0}
gives {
    lmap o {-nocase -line -linestop -lineanchor} {
        list [regexp $o {^b$} a\nb\nc] [regexp $o a.b a\nb] [regexp $o {a[^x]b} a\nb]
    }
} {{0 1 1} {1 0 0} {0 0 0} {1 1 1}}
gives {regexp -expanded -inline "a + # letters\n \\  b # last" {aa b}} {{aa b}}
gives {list [regexp a A] [regexp -nocase a A] [regexp a A]} {0 1 0}
fails {regexp -inline a a m} \
    {regexp match variables not allowed when using -inline} {TCL OPERATION REGEXP MIX_VAR_INLINE}
fails -own {regexp -bad a a} \
    {bad option "-bad": must be -all, -indices, -inline, -expanded, -line, -linestop,\
        -lineanchor, -nocase, -start, or --} {TCL LOOKUP INDEX option -bad}
fails {regexp -all a} \
    {wrong # args: should be "regexp ?-option ...? exp string ?matchVar? ?subMatchVar ...?"} {TCL\
        WRONGARGS}

# Which match is taken
gives {
    list [regexp -inline {a|ab|abc} xabcd] [regexp -inline {(a?)(ab)?} ab] [regexp -inline \
        {(a|ab)(c|bcd)} abcd]
} {abc {ab {} ab} {abcd a bcd}}
gives {
    list [regexp -inline {a.*?b.*} aXbYb] [regexp -inline {a.*b.*?} aXbYbZ] [regexp -inline \
        {a+?|b} aaa]
} {aXb aXbYbZ aaa}
gives {
    list [regexp -inline {a{2}b+?} aabb] [regexp -inline {a{1,3}?} aaa] [regexp -inline \
        {(?:a|ab)} ab]
} {aab a ab}

# Atoms and bounds
gives {lmap p {a{2} a{2,} a{1,2} a{0} a{2,2} a{,2}} {regexp -inline $p aaa{,2}}} \
    {aa aaa aa {{}} aa a{,2}}
gives {
    lmap p {{[a-c]+} {[^a-c]+} {[]a]+} {[a-]+} {[\d-]+} {[[.a.][=b=]]+} {[a-a]}} {
        regexp -inline $p {ab]a-1}
    }
} {ab {\]} a a -1 ab a}
gives {
    lmap c {alpha upper lower digit xdigit alnum space blank punct graph print ascii} {
        regexp -all "\[\[:$c:\]\]" "aéG1_ \t\n!+\x01"
    }
} {3 1 2 1 2 4 3 2 2 7 8 10}
gives -own {list [regexp -all {[[:cntrl:]]} a\x01\u200d] [regexp -all {[[:word:]]} a_!]} {2 2}
gives {lmap p {{\d} {\D} {\s} {\S} {\w} {\W}} {regexp -all $p "aé1_ !!\n"}} {1 7 2 6 4 4}
gives {regexp {^\a\b\B\cA\e\f\n\r\t\v$} "\a\b\\\x01\x1b\f\n\r\t\v"} 1
gives {regexp {^\x41\u00e9\U00000042\103\0\.\x414$} "AéBC\0.A4"} 1
gives {regexp {[\u0100-\ud800]} \u0200} 1
gives {regexp -inline {a(?#note)+} aa} aa

# Constraints and back references
gives {
    lmap p {{\ma} {a\M} {\ya} {\Ya} {[[:<:]]a} {a[[:>:]]} {\Aa} {a\Z}} {
        regexp -all -inline -indices $p {ab ba}
    }
} {{{0 0}} {{4 4}} {{0 0}} {{4 4}} {{0 0}} {{4 4}} {{0 0}} {{4 4}}}
gives {
    list [regexp -inline {a(?=b)} {ac ab}] [regexp -inline -indices {a(?!c)} {ac ab}] [regexp \
        -inline {(?=(a))(a)} a]
} {a {{3 3}} {a a}}
gives {list [regexp -inline {(\w)\1} abb] [regexp {(a)\1} ab] [regexp -all -inline {(.)\1} aabcc]} \
    {{bb b} 0 {aa a cc c}}
gives {regexp {(a)\12} a\n} 1

# Embedded options
gives {
    lmap {p s} {(?i)A a ***=a.* a.* ***=a.* ab ***:a. ab (?q)a. ab {(?x)a b} ab {(?xt)a b} ab \
        (?ic)A a} {regexp $p $s}
} {1 1 0 1 0 1 0 0}
gives {lmap o {n m p w s} {list [regexp (?$o)^b a\nb] [regexp (?$o)a.b a\nb]}} \
    {{1 0} {1 0} {0 0} {1 1} {0 1}}

# Mistakes
fails {regexp {(a} a} {couldn't compile regular expression pattern: parentheses () not balanced}
fails {regexp {a)} a} {couldn't compile regular expression pattern: parentheses () not balanced}
fails {regexp {[a} a} {couldn't compile regular expression pattern: brackets [] not balanced}
fails {regexp "a\{1" a} {couldn't compile regular expression pattern: braces {} not balanced}
fails {regexp {a{2,1}} a} {couldn't compile regular expression pattern: invalid repetition count(s)}
fails {regexp {a{256}} a} {couldn't compile regular expression pattern: invalid repetition count(s)}
fails {regexp {a{1,+2}} a} \
    {couldn't compile regular expression pattern: invalid repetition count(s)}
fails {regexp {*a} a} {couldn't compile regular expression pattern: quantifier operand invalid}
fails {regexp {a**} a} {couldn't compile regular expression pattern: quantifier operand invalid}
fails {regexp {^*} a} {couldn't compile regular expression pattern: quantifier operand invalid}
fails {regexp {(?=a)*} a} {couldn't compile regular expression pattern: quantifier operand invalid}
fails {regexp {\q} a} {couldn't compile regular expression pattern: invalid escape \ sequence}
fails {regexp "a\\" a} {couldn't compile regular expression pattern: invalid escape \ sequence}
fails {regexp {\xg} a} {couldn't compile regular expression pattern: invalid escape \ sequence}
fails {regexp {(a)\2} a} {couldn't compile regular expression pattern: invalid backreference number}
fails {regexp {[b-a]} a} {couldn't compile regular expression pattern: invalid character range}
fails {regexp {[\d-a]} a} {couldn't compile regular expression pattern: invalid character range}
fails {regexp {[[:bad:]]} a} {couldn't compile regular expression pattern: invalid character class}
fails {regexp {[[.ab.]]} a} {couldn't compile regular expression pattern: invalid collating element}
fails {regexp {(?z)a} a} {couldn't compile regular expression pattern: invalid embedded option}
fails -own {regexp {(?b)a} a} \
    {couldn't compile regular expression pattern: basic and extended syntax are unsupported}\
        {REGEXP REG_BADPAT}

# regsub
gives {
    list [regsub a banana X] [regsub -all a banana X] [regsub z abc X] [regsub -nocase B abc X]
} {bXnana bXnXnX abc aXc}
gives {list [regsub -all a banana X r] $r [regsub z abc X r] $r} {3 bXnXnX 0 abc}
gives {regsub {(a)(z)?(b)} xaby {<&|\0|\1|\2|\3|\9|\&|\\|\n>}} {x<ab|ab|a||b||&|\|\n>y}
gives {regsub a a "x\\"} "x\\"
gives {
    list [regsub -all {} aé -] [regsub -all {} ab <&>] [regsub -all {x*} ab -] [regsub {} ab -] \
        [regsub -all {$} ab -]
} {-a-é <>a<>b<> -a-b- -ab ab-}
gives {
    list [regsub -start 2 -all a aaaa X] [regsub -start 9 {$} a X] [regsub -start 1 -all {} ab -]
} {aaXX a a-b-}
gives {regsub -all -line {^} a\nb >} ">a\n>b"
fails {regsub a b} \
    {wrong # args: should be "regsub ?-option ...? exp string subSpec ?varName?"} {TCL WRONGARGS}
fails {regsub -all a b c d e} \
    {wrong # args: should be "regsub ?-option ...? exp string subSpec ?varName?"} {TCL WRONGARGS}
fails {regsub -inline a b c} \
    {bad option "-inline": must be -all, -nocase, -expanded, -line, -linestop, -lineanchor,\
        -start, or --} {TCL LOOKUP INDEX option -inline}
