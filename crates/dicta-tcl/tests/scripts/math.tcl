# The commands in `tcl::mathfunc` and `tcl::mathop`.

gives {lmap x {-2 2 0 -1.5 -0.0 0x10 -99999999999999999999} {expr {abs($x)}}} \
    {2 2 0 1.5 0.0 16 99999999999999999999}
gives {
    lmap f {sin cos tan asin acos atan sinh cosh tanh exp log log10 sqrt} {
        format %.4f [expr ${f}(0.5)]
    }
} {0.4794 0.8776 0.5463 0.5236 1.0472 0.4636 0.5211 1.1276 0.4621 1.6487 -0.6931 -0.3010 0.7071}
gives {
    list [format %.4f [expr {atan2(1, 2)}]] [expr {hypot(3, 4)}] [expr {pow(2, 3)}] [expr \
        {fmod(-7, 4)}]
} {0.4636 5.0 8.0 -3.0}
gives {
    lmap x {1.5 -1.5 2.5 2 0.4} {
        list [expr {ceil($x)}] [expr {floor($x)}] [expr {round($x)}] [expr {int($x)}]
    }
} {{2.0 1.0 2 1} {-1.0 -2.0 -2 -1} {3.0 2.0 3 2} {2.0 2.0 2 2} {1.0 0.0 0 0}}
gives {
    list [expr {ceil(2 ** 53 + 1)}] [expr {floor(2 ** 53 + 3)}] [expr {floor(2 ** 53 + 1)}] [expr \
        {ceil(2 ** 53 + 3)}]
} {9007199254740994.0 9007199254740994.0 9007199254740992.0 9007199254740996.0}
gives {
    list [expr {entier(-2.7)}] [expr {entier(1e20)}] [expr {round(1e19)}] [expr {entier(2 ** 70)}]
} {-2 100000000000000000000 10000000000000000000 1180591620717411303424}
gives {list [expr {wide(2 ** 64 + 5)}] [expr {wide(2 ** 63)}] [expr {int(-(2 ** 64) - 5)}]} \
    {5 -9223372036854775808 -5}
gives {list [expr {double(3)}] [expr {bool(5)}] [expr {bool("off")}]} {3.0 1 0}
gives {
    list [expr {isqrt(17)}] [expr {isqrt(0)}] [expr {isqrt(15.9)}] [expr {isqrt(10 ** 40)}] [expr \
        {sqrt(10 ** 400)}]
} {4 0 3 100000000000000000000 1e+200}
gives {
    list [expr {max(1, 2.5, 2)}] [expr {min(3, -1, 2)}] [expr {max(1)}] [expr {max(1, 1.0)}] \
        [expr {sqrt(Inf)}]
} {2.5 -1 1 1 Inf}
gives {list [expr {srand(1)}] [expr {rand()}] [expr {rand()}]} \
    {7.826369259425611e-6 0.13153778814316625 0.7556053221950332}
gives {list [expr {srand(0)}] [expr {srand(2147483647)}] [expr {srand(-5)}]} \
    {0.24257829889775176 0.7574217011022483 0.9999686945229623}
gives {expr {rand() != rand()}} 1
fails {expr {sqrt(-1)}} \
    {domain error: argument not in valid range} {ARITH DOMAIN {domain error: argument not in\
        valid range}}
fails -own {expr {isqrt(-1)}} \
    {domain error: argument not in valid range} {ARITH DOMAIN {domain error: argument not in\
        valid range}}
fails {expr {int(Inf)}} \
    {integer value too large to represent} {ARITH IOVERFLOW {integer value too large to represent}}
fails {expr {abs("x")}} {expected number but got "x"} {TCL VALUE NUMBER}
fails {expr {sin("x")}} {expected floating-point number but got "x"} {TCL VALUE NUMBER}
fails {expr {sin("NaN")}} {floating point value is Not a Number} {TCL VALUE DOUBLE NAN}
fails {expr {srand(1.5)}} {expected integer but got "1.5"} {TCL VALUE INTEGER}
fails -own {expr {sin(1, 2)}} {wrong # args: should be "tcl::mathfunc::sin x"} {TCL WRONGARGS}
fails {expr {nothing(1)}} \
    {invalid command name "tcl::mathfunc::nothing"} {TCL LOOKUP COMMAND tcl::mathfunc::nothing}
gives {proc tcl::mathfunc::twice x {expr {2 * $x}}; expr {twice(4)}} 8
gives {namespace import tcl::mathfunc::max; max 1 2} 2

# Operators
gives {
    namespace path tcl::mathop
    list [+] [+ 1 2 3] [*] [* 2 3 4] [- 5] [- 10 1 2] [/ 4] [/ 24 2 3] [% 7 4]
} {0 6 1 24 -5 7 0.25 4 3}
gives {namespace path tcl::mathop; list [&] [& 7 6 3] [|] [| 1 3 4] [^] [^ 1 3 4] [~ 0] [! 0]} \
    {-1 2 0 7 0 6 -1 1}
gives {namespace path tcl::mathop; list [**] [** 2 3 2] [<< 1 4] [>> 16 2]} {1 512 16 4}
gives {
    lmap op {< <= > >= == eq} {lmap l {{} {1 2 3} {1 1} {3 2 1} {2 1 3} {1 1.0}} {
        tcl::mathop::$op {*}$l}
    }
} {{1 1 0 0 0 0} {1 1 1 0 0 1} {1 0 0 1 0 0} {1 0 1 1 0 1} {1 0 1 0 0 1} {1 0 1 0 0 0}}
gives {namespace import tcl::mathop::*; list [!= 1 1.0] [ne 1 1.0] [in a {a b}] [ni a {a b}]} \
    {0 1 1 0}
fails {tcl::mathop::+ 1 x} \
    {can't use non-numeric string as operand of "+"} {ARITH DOMAIN {non-numeric string}}
