# Writing and reading dates. The tests of embedding cover the time now.

gives {clock format 0 -gmt 1} {Thu Jan 01 00:00:00 GMT 1970}
gives {clock format 1709208245 -gmt yes -format {%Y-%m-%d %H:%M:%S %j %a %b %Z}} \
    {2024-02-29 12:04:05 060 Thu Feb GMT}
gives {clock format 1709208245 -gmt 1 -format {%D|%x|%X|%N|%%D}} \
    {02/29/2024|02/29/2024|12:04:05| 2|%D}
gives {clock format 1709208245 -gmt 1 -format %+} {Thu Feb 29 12:04:05 GMT 2024}
gives {lmap t {1704067200 1719792000} {clock format $t -timezone :Europe/Prague -format {%H %Z}}} \
    {{01 CET} {02 CEST}}
gives {lmap z {+0130 -05:00 +02 UTC} {clock format 0 -timezone $z -format %H:%M}} \
    {01:30 19:00 02:00 00:00}
gives -own {clock format 0 -timezone +0100 -gmt 0 -format %H} 01
fails {clock format 0 -timezone :Nowhere/City} {time zone ":Nowhere/City" not found}
fails {clock format x} {expected integer but got "x"}
fails -own {clock format 999999999999999 -gmt 1} \
    {parameter 'Unix timestamp seconds' is not in the required range of\
        -377705023201..=253402207200} {CLOCK badInput}
fails -own {clock format 0 -gmt} \
    {wrong # args: should be "clock format clockval ?-format string? ?-gmt boolean? ?-timezone\
        zone?"} {TCL WRONGARGS}
fails -own {clock format 0 -bad 1} \
    {bad option "-bad": must be -format, -gmt, or -timezone} {TCL LOOKUP INDEX option -bad}
gives {clock scan {2024-02-29 12:04:05} -format {%Y-%m-%d %H:%M:%S} -gmt 1} 1709208245
gives {clock scan { 2024-02-29 } -format %Y-%m-%d -timezone :Europe/Prague} 1709161200
gives {
    lmap z {-05:00 +0100 Z UTC GMT} {
        clock scan "1970-01-02 $z" -format {%Y-%m-%d %z} -timezone +0900
    }
} {104400 82800 86400 86400 86400}
gives {clock scan 12345 -format %s} 12345
fails {clock scan x -format %Y} {input string does not match supplied format} {CLOCK badInputString}
fails -own {clock scan tomorrow} \
    {"clock scan without -format" is unsupported: dicta runs the data side of Tcl} {TCL UNSUPPORTED}
fails {clock clicks -bad} \
    {bad option "-bad": must be -milliseconds or -microseconds} {TCL LOOKUP INDEX option -bad}
fails -own {clock add 0 1 day} \
    {"clock add" is unsupported: dicta runs the data side of Tcl} {TCL UNSUPPORTED}
