# `scan`.

gives {scan {12 -3 +4} {%d %d %d}} {12 -3 4}
gives {scan {ff 0x1F 17 101 0b11 0xg} {%x %X %o %b %b %x}} {255 31 15 5 3 0}
gives {scan {0x10 010 10 010} {%i %i %i %d}} {16 8 10 10}
gives {scan {-1 5} {%u %u}} {18446744073709551615 5}
gives {scan {1.5 -2e3 .5 7 1e} {%f %e %g %G %E}} {1.5 -2000.0 0.5 7.0 1.0}
gives {scan {ab  éd} {%s%s}} {ab éd}
gives {scan {é b} {%c%c%c}} {233 32 98}
gives {scan 12345abcd {%2d%3d%2s%0s}} {12 345 ab cd}
gives {scan {1 2 3} {%d %*d %d}} {1 3}
gives -own {scan {éb 12} {%s%n %d%n}} {éb 2 12 5}
gives {scan {a=5%} {a=%d%%}} 5
gives {scan {1 2} {%2$d %1$d}} {2 1}
gives {scan 1 {%3$d}} {{} {} 1}
gives {scan {1 2 3} {%ld %Ld %hd}} {1 2 3}
gives {lmap f {%d %lld} {scan 99999999999999999999999 $f}} \
    {9223372036854775807 99999999999999999999999}
gives {lmap s {18446744073709551615 -99999999999999999999999} {scan $s %d}} \
    {-1 -9223372036854775808}

# Sets
gives {scan abcxyz {%[a-c]%[^z]}} {abc xy}
gives {scan {]-a b} {%[]a-]}} {\]-a}
gives {scan {bca} {%[c-a]}} bca
gives {scan { a} {%[a]}} {{}}

# Stopping early
gives {
    list [scan {} %d] [scan { } %d] [scan x %d] [scan 1 {%d %d}] [scan - %d] [scan . %f] [scan b \
        a%d] [scan {} a%d]
} {{} {} {{}} {1 {}} {} {} {{}} {}}
gives {list [scan {1 x} {%d %d} a b] $a [info exists b]} {1 1 0}
gives {list [scan {} %d a] [scan x %d a] [scan 1 %*d%d a] [scan NaN %f a]} {-1 0 0 0}
gives {list [scan {1 2} {%2$d %1$d} a b] $a $b} {2 2 1}

# Mistakes
fails {scan 1 %y} {bad scan conversion character "y"} {TCL FORMAT BADTYPE}
fails {scan 1 %2c} {field width may not be specified in %c conversion} {TCL FORMAT BADWIDTH}
fails {scan 1 %ls} {field size modifier may not be specified in %s conversion} {TCL FORMAT BADSIZE}
fails {scan 1 %llu} {unsigned bignum scans are invalid} {TCL FORMAT BADUNSIGNED}
fails {scan 1 {%[a}} {unmatched [ in format string} {TCL FORMAT BRACKET}
fails {scan 1 {%[a-}} {unmatched [ in format string} {TCL FORMAT BRACKET}
fails {scan 1 {%d %d} a} \
    {different numbers of variable names and field specifiers} {TCL FORMAT FIELDVARMISMATCH}
fails {scan 1 %d a b} \
    {variable is not assigned by any conversion specifiers} {TCL FORMAT UNASSIGNED}
fails {scan 1 {%3$d} a} {"%n$" argument index out of range} {TCL FORMAT INDEXRANGE}
fails {scan 1 {%1$d %1$d}} \
    {variable is assigned by multiple "%n$" conversion specifiers} {TCL FORMAT POLYASSIGNED}
fails {scan 1 {%1$d %d}} \
    {cannot mix "%" and "%n$" conversion specifiers} {TCL FORMAT MIXEDSPECTYPES}
