# `file`, `source` and reading channels. `files` has what they read.

gives {lmap p {a/b/c a /a / {} a/b/ a//b} {file dirname $p}} {a/b . / / . a a}
gives {lmap p {a/b.c a/b/ / {} a} {file tail $p}} {b.c b {} {} a}
gives {lmap p {a.b.c a.b/c a .a a.} {list [file rootname $p] [file extension $p]}} \
    {{a.b .c} {a.b/c {}} {a {}} {{} .a} {a .}}
gives {lmap p {/a//b/ a/./b {} /} {file split $p}} {{/ a b} {a . b} {} /}
gives {
    list [file join a b/ c] [file join a /b c] [file join / a] [file join {} a] [file join a//b]
} {a/b/c /b/c /a a a/b}
gives {list [file pathtype /a] [file pathtype a] [file separator]} {absolute relative /}
gives {list [file normalize /no/a/../b/./c] [file normalize {}]} {/no/b/c {}}
gives {string equal [file normalize nothing] [file join [pwd] nothing]} 1
gives {
    lmap test {exists isfile isdirectory readable} {lmap p {files files/lines.txt nothing} {
        file $test $p}
    }
} {{1 1 0} {0 1 0} {1 0 0} {1 1 0}}

# source
gives {list [source files/answer.tcl] $sourced} {42 files/answer.tcl}
gives {source -encoding utf-8 files/answer.tcl} 42
gives {info script before; source files/answer.tcl; info script} before
gives {catch {source files/failing.tcl}; lrange [split $::errorInfo \n] 0 3} \
    {no {    while executing} {"error no"} {    (file "files/failing.tcl" line 2)}}
fails {source nothing.tcl} \
    {couldn't read file "nothing.tcl": no such file or directory} {POSIX ENOENT {no such file or\
        directory}}
fails {source files} \
    {couldn't read file "files": illegal operation on a directory} {POSIX EISDIR {illegal\
        operation on a directory}}
fails -own {source -encoding cp1252 files/answer.tcl} \
    {"source -encoding cp1252" is unsupported: dicta runs the data side of Tcl} {TCL UNSUPPORTED}
fails {source a b} {wrong # args: should be "source ?-encoding name? fileName"} {TCL WRONGARGS}

# Reading
gives {
    set f [open files/lines.txt]
    list [gets $f] [eof $f] [gets $f l] $l [gets $f l] [gets $f l] [eof $f] [gets $f l] [eof $f]
} {one 0 3 twé 0 4 0 -1 1}
gives {
    set f [open files/lines.txt r]
    list [read $f 2] [read $f 0] [read $f 4] [eof $f] [read $f] [eof $f]
} "on {} {e\ntw} 0 {é\n\nlast\n} 1"
gives {read -nonewline [open files/lines.txt RDONLY]} "one\ntwé\n\nlast"
gives {string equal [open files/lines.txt] [open files/lines.txt]} 0
gives {
    set f [open files/lines.txt]
    fconfigure $f -encoding utf-8 -translation auto -buffering none
    gets $f
} one
gives {set f [open files/lines.txt]; list [close $f] [catch {gets $f}]} {{} 1}
fails {read [open files/lines.txt] -1} \
    {expected non-negative integer but got "-1"} {TCL VALUE NUMBER}
fails -own {read stdin 1 2} \
    {wrong # args: should be "read ?-nonewline? channelId ?numChars?"} {TCL WRONGARGS}
fails {open nothing.txt} \
    {couldn't open "nothing.txt": no such file or directory} {POSIX ENOENT {no such file or\
        directory}}
fails -own {open files/lines.txt a+} \
    {"open fileName a+" is unsupported: dicta runs the data side of Tcl} {TCL UNSUPPORTED}
fails -own {open |true} \
    {"open |command" is unsupported: dicta runs the data side of Tcl} {TCL UNSUPPORTED}

# Channels that cannot do what is asked
fails {gets nothing} {can not find channel named "nothing"} {TCL LOOKUP CHANNEL nothing}
fails {close nothing} {can not find channel named "nothing"} {TCL LOOKUP CHANNEL nothing}
fails {flush nothing} {can not find channel named "nothing"} {TCL LOOKUP CHANNEL nothing}
fails {fconfigure nothing -buffering line} \
    {can not find channel named "nothing"} {TCL LOOKUP CHANNEL nothing}
fails {gets stdout} {channel "stdout" wasn't opened for reading}
fails {puts stdin a} {channel "stdin" wasn't opened for writing}
fails {puts a b c} {wrong # args: should be "puts ?-nonewline? ?channelId? string"} {TCL WRONGARGS}
fails -own {close stdout} \
    {"close stdout" is unsupported: dicta runs the data side of Tcl} {TCL UNSUPPORTED}
gives {list [eof stdout] [flush stdout] [fconfigure stdout -translation lf]} {0 {} {}}
fails -own {fconfigure stdin -translation lf} \
    {"fconfigure -translation lf" is unsupported: channels are UTF-8 text} {TCL UNSUPPORTED}
fails -own {fconfigure stdout -buffering bad} \
    {bad value for -buffering "bad": must be full, line, or none} {TCL LOOKUP INDEX value for\
        -buffering bad}
