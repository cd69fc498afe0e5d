# `format`.

gives {format {a%%b %s %s} x {y z}} {a%b x y z}
gives {format {%5s|%-5s|%05s|%.2s|%5.1s|%1s|%.0s|} é é a éab xy abc a} \
    {    é|é    |0000a|éa|    x|abc||}
gives {format {%c%c|%3c|%.0c} 65 233 66 67} {Aé|  B|C}
gives {scan [format %c -1] %c} 65533

# Integers
gives {format {%d %i %d %+d % d %+ d % +d %+d} 1 0x10 -3 4 5 6 7 -8} {1 16 -3 +4  5 +6 +7 -8}
gives {format {%5d|%-5d|%05d|%-05d|%.3d|%6.3d|%06.3d|%+05d} 1 2 -3 4 5 -6 7 8} \
    {    1|2    |-0003|00004|005|  -006|   007|+0008}
gives {format {%x %X %o %b %u} 255 255 8 5 7} {ff FF 10 101 7}
gives {format {%#x %#X %#o %#b %#d %#o %#.3o %#06x %+x} 255 255 8 5 1 0 8 255 1} \
    {0xff 0XFF 010 0b101 1 0 010 0x00ff 1}
gives {format {%x %u %hx %hd %hu %ld} -1 -1 -1 65535 65537 5} \
    {ffffffffffffffff 18446744073709551615 ffff -1 1 5}
gives {
    format {%d %lld %llx %llx %+llx} 18446744073709551621 18446744073709551621 \
        18446744073709551621 -255 1
} {5 18446744073709551621 10000000000000005 -ff +1}
fails {format %llu 1} {unsigned bignum format is invalid} {TCL FORMAT BADUNSIGNED}
fails {format %d 1.5} {expected integer but got "1.5"}

# Floats
gives {format {%f %.2f %.0f %#.0f %8.2f|%-8.2f|%08.2f|%+.1f|%-06.1f|} 1.5 2.345 2.5 3 1 1 -1 1 1} \
    {1.500000 2.35 2 3.     1.00|1.00    |-0001.00|+1.0|1.0   |}
gives {format {%e %.2E %.0e %#.0e %e} 12345.678 0.00012 15 1 0} \
    {1.234568e+04 1.20E-04 2e+01 1.e+00 0.000000e+00}
gives {format {%g %g %g %g %g %g %G} 100000 1000000 0.0001 0.00001 1.5 0 1e-10} \
    {100000 1e+06 0.0001 1e-05 1.5 0 1E-10}
gives {format {%.3g %.0g %#g %.3g %.10g %g} 1234.5 15 1.5 999.9 0.1 1.25e10} \
    {1.23e+03 2e+01 1.50000 1e+03 0.1 1.25e+10}
gives {format {%f %E %05f %f} Inf -Inf Inf -0.0} {inf -INF   inf -0.000000}
gives {list [string length [format %.1200f 0.5]] [string range [format %.1200e 0.5] end-6 end]} \
    {1202 000e-01}
fails {format %f x} {expected floating-point number but got "x"} {TCL VALUE NUMBER}

# Choosing the arguments
gives {format {%*d|%*d|%.*f|%.*f} 4 1 -4 2 1 2.25 -1 2.25} {   1|2   |2.2|2}
gives {format {%2$s %1$s %2$s} a b} {b a b}
gives {format {%1$*d} 3 1} {  1}
fails {format %s} {not enough arguments for all format specifiers} {TCL FORMAT FIELDVARMISMATCH}
fails {format {%3$s} a} {"%n$" argument index out of range} {TCL FORMAT INDEXRANGE}
fails {format {%0$s} a} {"%n$" argument index out of range} {TCL FORMAT INDEXRANGE}
fails {format {%1$s %s} a b} \
    {cannot mix "%" and "%n$" conversion specifiers} {TCL FORMAT MIXEDSPECTYPES}
fails {format {%s %1$s} a b} \
    {cannot mix "%" and "%n$" conversion specifiers} {TCL FORMAT MIXEDSPECTYPES}
fails {format %y a} {bad field specifier "y"} {TCL FORMAT BADTYPE}
fails {format % a} {format string ended in middle of field specifier} {TCL FORMAT INCOMPLETE}
fails -own {format %2147483647s a} {max size for a Tcl value exceeded} {TCL FORMAT OVERFLOW}
