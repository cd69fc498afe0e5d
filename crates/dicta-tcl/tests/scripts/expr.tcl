# The operators of `expr`, and its numbers.

# Literals
gives {lmap e {12 0x1F 0X1f 0o17 017 0b101 0B1 -0 +3} {expr $e}} {12 31 31 15 15 5 1 0 3}
gives {lmap e {1. .5 1.50 1e3 1E-2 1e+2 09.5 Inf -inf Infinity} {expr $e}} \
    {1.0 0.5 1.5 1000.0 0.01 100.0 9.5 Inf -Inf Inf}
gives {lmap e {1e16 1e17 1.5e300 0.0001 0.00001 1.25e-7 -0.0 100.0 1e999} {expr $e}} \
    {10000000000000000.0 1e+17 1.5e+300 0.0001 1e-5 1.25e-7 -0.0 100.0 Inf}
gives {
    lmap e {9223372036854775807 9223372036854775808 -9223372036854775808 0xffffffffffffffffff} {
        expr $e
    }
} {9223372036854775807 9223372036854775808 -9223372036854775808 4722366482869645213695}
gives {lmap e {true no {"a b"} {{$a}} {" 12 "} {"0x10"}} {expr $e}} {true no {a b} {$a} 12 16}
gives {
    set a 0x10
    list [expr {$a}] [expr {[set a]}] [expr {1 ? $a : 0}] [expr {$a eq 16}] [expr {1.50 eq 1.5}]
} {16 16 16 0 0}
gives {expr 1 + 2} 3
gives {expr "\n1 +\n\t2 "} 3
fails {expr {NaN}} \
    {domain error: argument not in valid range} {ARITH DOMAIN {domain error: argument not in\
        valid range}}

# Precedence
gives {lmap e {1+2*3 (1+2)*3 10-3-2 2**3**2 -2**2 2*3**2 1<<2+1 12/2/3 7-5%3 64>>1+1} {expr $e}} \
    {7 9 5 512 4 18 8 2 5 16}
gives {lmap e {1<2==1 1<1<<1 3>1>1 2==2&2 1|2^3&1 6^3|4 0||1&&0 1||0&&0 0|1&&2 0==1<0} {expr $e}} \
    {1 1 0 0 3 5 0 1 1 1}
gives {
    lmap e {{1 eq 1 in {1}} 1eq1 {0 ? 1 : 0 ? 2 : 3} {1 ? 0 ? 5 : 6 : 7} !!5 --1 ~~3} {expr $e}
} {1 1 3 6 1 1 3}

# Integers
gives {lmap {a b} {7 2 -7 2 7 -2 -7 -2 6 1} {list [expr {$a / $b}] [expr {$a % $b}]}} \
    {{3 1} {-4 1} {-4 -1} {3 -1} {6 0}}
gives {lmap {a b} {2 10 2 0 0 0 2 -1 1 -5 -1 -3 -1 -4 0 3 -2 3 2 64} {expr {$a ** $b}}} \
    {1024 1 1 0 1 -1 1 0 -8 18446744073709551616}
gives {lmap {a b} {1 3 1 62 1 63 -1 63 3 64 0 9999999999} {expr {$a << $b}}} \
    {8 4611686018427387904 9223372036854775808 -9223372036854775808 55340232221128654848 0}
gives {lmap {a b} {8 1 8 0 -7 1 5 64 -5 99} {expr {$a >> $b}}} {4 8 -4 0 -1}
gives {list [expr {12 & 10}] [expr {12 | 10}] [expr {12 ^ 10}] [expr {~5}] [expr {+" 5"}]} \
    {8 14 6 -6 5}
fails {expr {1 / 0}} {divide by zero} {ARITH DIVZERO {divide by zero}}
fails {expr {1 % 0}} {divide by zero} {ARITH DIVZERO {divide by zero}}
fails {expr {0 ** -1}} \
    {exponentiation of zero by negative power} {ARITH DOMAIN {exponentiation of zero by negative\
        power}}
fails {expr {1 << -1}} {negative shift argument}
fails {expr {1 >> -1}} {negative shift argument}
fails {expr {2 ** 9999999999}} {exponent too large}

# Big integers
gives {
    set m 9223372036854775807
    list [expr {$m + 1}] [expr {-$m - 2}] [expr {$m * 2}] [expr {($m + 1) - 1}]
} {9223372036854775808 -9223372036854775809 18446744073709551614 9223372036854775807}
gives {
    set m -9223372036854775808
    list [expr {-$m}] [expr {$m / -1}] [expr {$m % -1}] [expr {abs($m)}]
} {9223372036854775808 9223372036854775808 0 9223372036854775808}
gives {
    set b [expr {2 ** 70}]
    list [expr {-$b / 3}] [expr {-$b % 3}] [expr {$b >> 68}] [expr {-$b >> 99}]
} {-393530540239137101142 2 4 -1}
gives {
    set b [expr {2 ** 70 + 6}]
    list [expr {$b & 3}] [expr {$b | 3}] [expr {$b ^ 3}] [expr {~$b}]
} {2 1180591620717411303431 1180591620717411303429 -1180591620717411303431}
gives {
    set b [expr {2 ** 70}]
    list [expr {$b + 0.0}] [expr {1 ** $b}] [expr {-1 ** ($b + 1)}] [expr {1 >> $b}]
} {1.1805916207174113e+21 1 -1 0}
fails {string repeat a [expr {2 ** 70}]} \
    {integer value too large to represent} {ARITH IOVERFLOW {integer value too large to represent}}

# Floats
gives {expr {1125899906842624.25}} 1125899906842624.2
gives {
    list [expr {1.5 + 2}] [expr {1.5 - 2}] [expr {2 * 1.5}] [expr {1 / 4.0}] [expr {4 ** 0.5}] \
        [expr {-(1.5)}]
} {3.5 -0.5 3.0 0.25 2.0 -1.5}
gives {
    list [expr {0.1 + 0.2}] [expr {1 / 0.0}] [expr {-1 / 0.0}] [expr {0.0 ** 0}] [expr {2.0 ** -1}]
} {0.30000000000000004 Inf -Inf 1.0 0.5}
fails {expr {0.0 / 0}} \
    {domain error: argument not in valid range} {ARITH DOMAIN {domain error: argument not in\
        valid range}}
fails {expr {0.0 ** -1}} \
    {exponentiation of zero by negative power} {ARITH DOMAIN {exponentiation of zero by negative\
        power}}
fails {expr {1.5 % 2}} \
    {can't use floating-point value as operand of "%"} {ARITH DOMAIN {floating-point value}}
fails {expr {1 & 1.0}} \
    {can't use floating-point value as operand of "&"} {ARITH DOMAIN {floating-point value}}
fails {expr {~1.5}} \
    {can't use floating-point value as operand of "~"} {ARITH DOMAIN {floating-point value}}

# Comparisons
gives {
    lmap {a b} {1 2 2 2 3 2} {
        list [expr {$a < $b}] [expr {$a <= $b}] [expr {$a > $b}] [expr {$a >= $b}]
    }
} {{1 1 0 0} {0 1 0 1} {0 0 1 1}}
gives {lmap {a b} {1 1 1 2 1 1.0 0x1 1 a a a b 1 a} {list [expr {$a == $b}] [expr {$a != $b}]}} \
    {{1 0} {0 1} {1 0} {1 0} {1 0} {0 1} {0 1}}
gives {lmap {a b} {1 1 1 2 1 1.0 a a} {list [expr {$a eq $b}] [expr {$a ne $b}]}} \
    {{1 0} {0 1} {0 1} {1 0}}
gives {lmap {a b} {a b b a 10 9a 10 9 1.5 2 2.5 2 1.5 2.5} {expr {$a < $b}}} {1 0 1 0 1 0 1}
gives {
    lmap {a b} {9007199254740993 9007199254740992.0 1e30 99999999999999999999 \
        99999999999999999999 Inf 99999999999999999999 -Inf} {expr {$a > $b}}
} {1 1 0 1}
gives {
    list [expr {2 ** 70 > 5}] [expr {2 ** 70 == 2 ** 70}] [expr {"NaN" == "NaN"}] [expr {"NaN" != \
        1}]
} {1 1 0 1}
gives {
    lmap {a l} {b {a b} c {a b} 1 1 1 2 1 {1.0} {} {}} {list [expr {$a in $l}] [expr {$a ni $l}]}
} {{1 0} {0 1} {1 0} {0 1} {0 1} {0 1}}

# Logic
gives {lmap {a b} {0 0 0 1 1 0 yes 2} {list [expr {$a && $b}] [expr {$a || $b}]}} \
    {{0 0} {0 1} {0 1} {1 1}}
gives {
    lmap {a b} {0 0 0 1 1 0 1 1} {
        list [expr {!($a && $b) ? "y" : "n"}] [expr {!($a || $b) ? "y" : "n"}]
    }
} {{y y} {y n} {y n} {n n}}
gives {lmap {a b c} {0 0 1 1 1 0 1 0 0} {expr {$a && $b || $c}}} {1 1 0}
gives {list [expr {0 && [error no]}] [expr {1 || [error no]}] [expr {1 ? 2 : [error no]}]} {0 1 2}
gives {lmap a {0 5 yes off 0.0 1.5} {expr {!$a}}} {1 0 0 1 1 0}
gives {lmap a {1 2 3} {if {$a + 1 == 3} {list y} elseif {!($a < 3)} {list z} else {list n}}} {n y z}
fails {expr {"x" && 1}} {expected boolean value but got "x"} {TCL VALUE NUMBER}
fails {expr {!"x"}} \
    {can't use non-numeric string as operand of "!"} {ARITH DOMAIN {non-numeric string}}

# Operands that are not numbers
fails {expr {"x" + 1}} \
    {can't use non-numeric string as operand of "+"} {ARITH DOMAIN {non-numeric string}}
fails {expr {1 * ""}} {can't use empty string as operand of "*"} {ARITH DOMAIN {empty string}}
fails {expr {"08" - 1}} \
    {can't use invalid octal number as operand of "-"} {ARITH DOMAIN {invalid octal number}}
fails {expr {"NaN" + 1}} \
    {can't use non-numeric floating-point value as operand of "+"} {ARITH DOMAIN {non-numeric\
        floating-point value}}
fails {expr {-"x"}} \
    {can't use non-numeric string as operand of "-"} {ARITH DOMAIN {non-numeric string}}
fails {expr {[list 1 2] + 1}} \
    {can't use non-numeric string as operand of "+"} {ARITH DOMAIN {non-numeric string}}

# Mistakes
fails -own {expr {}} {empty expression} {TCL PARSE EXPR EMPTY}
fails -own {expr {1 +}} {missing operand at the end of expression} {TCL PARSE EXPR MISSING}
fails -own {expr {1 2}} {missing operator at "2" in expression} {TCL PARSE EXPR MISSING}
fails -own {expr {(1}} {unbalanced open paren at the end of expression} {TCL PARSE EXPR UNBALANCED}
fails -own {expr {(1 2)}} {missing operator at "2)" in expression} {TCL PARSE EXPR MISSING}
fails -own {expr {1)}} {unbalanced close paren at ")" in expression} {TCL PARSE EXPR UNBALANCED}
fails -own {expr {1 ? 2}} {missing operator ":" at the end of expression} {TCL PARSE EXPR MISSING}
fails -own {expr {x}} {invalid bareword "x"} {TCL PARSE EXPR BAREWORD}
fails -own {expr {08}} {invalid bareword "08"} {TCL PARSE EXPR BAREWORD}
fails -own {expr {1 equal 2}} {missing operator at "equal 2" in expression} {TCL PARSE EXPR MISSING}
fails -own {expr {$}} {invalid character "$" in expression} {TCL PARSE EXPR BADCHAR}
fails -own {expr {1 + * 234567890123456789012345678901234567890}} \
    {missing operand at "* 23456789012345678901234" in expression} {TCL PARSE EXPR MISSING}
fails -own {expr {max(1, 2}} \
    {unbalanced open paren at the end of expression} {TCL PARSE EXPR UNBALANCED}
