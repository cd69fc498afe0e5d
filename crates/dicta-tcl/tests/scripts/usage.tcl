# Each built-in with one argument too few, or else one too many.

fails {array exists} {wrong # args: should be "array exists arrayName"} {TCL WRONGARGS}
fails {array get} {wrong # args: should be "array get arrayName ?pattern?"} {TCL WRONGARGS}
fails {array names} \
    {wrong # args: should be "array names arrayName ?mode? ?pattern?"} {TCL WRONGARGS}
fails {array set x} {wrong # args: should be "array set arrayName list"} {TCL WRONGARGS}
fails {array size} {wrong # args: should be "array size arrayName"} {TCL WRONGARGS}
fails {array unset} {wrong # args: should be "array unset arrayName ?pattern?"} {TCL WRONGARGS}
fails -own {close} {wrong # args: should be "close channelId"} {TCL WRONGARGS}
fails {eof} {wrong # args: should be "eof channelId"} {TCL WRONGARGS}
fails -own {fconfigure x x} \
    {wrong # args: should be "fconfigure channelId option value ?option value ...?"} {TCL WRONGARGS}
fails {flush} {wrong # args: should be "flush channelId"} {TCL WRONGARGS}
fails {gets} {wrong # args: should be "gets channelId ?varName?"} {TCL WRONGARGS}
fails -own {open} {wrong # args: should be "open fileName ?access?"} {TCL WRONGARGS}
fails {puts} {wrong # args: should be "puts ?-nonewline? ?channelId? string"} {TCL WRONGARGS}
fails -own {read} {wrong # args: should be "read ?-nonewline? channelId ?numChars?"} {TCL WRONGARGS}
fails -own {clock clicks x x} \
    {wrong # args: should be "clock clicks ?-milliseconds|-microseconds?"} {TCL WRONGARGS}
fails -own {clock format} \
    {wrong # args: should be "clock format clockval ?-format string? ?-gmt boolean? ?-timezone\
        zone?"} {TCL WRONGARGS}
fails {clock microseconds x} {wrong # args: should be "clock microseconds"} {TCL WRONGARGS}
fails {clock milliseconds x} {wrong # args: should be "clock milliseconds"} {TCL WRONGARGS}
fails -own {clock scan} \
    {wrong # args: should be "clock scan string ?-format string? ?-gmt boolean? ?-timezone\
        zone?"} {TCL WRONGARGS}
fails {clock seconds x} {wrong # args: should be "clock seconds"} {TCL WRONGARGS}
fails {break x} {wrong # args: should be "break"} {TCL WRONGARGS}
fails {continue x} {wrong # args: should be "continue"} {TCL WRONGARGS}
fails {eval} {wrong # args: should be "eval arg ?arg ...?"} {TCL WRONGARGS}
fails {exit x x} {wrong # args: should be "exit ?returnCode?"} {TCL WRONGARGS}
fails {expr} {wrong # args: should be "expr arg ?arg ...?"} {TCL WRONGARGS}
fails {for x x x} {wrong # args: should be "for start test next command"} {TCL WRONGARGS}
fails {foreach x x} \
    {wrong # args: should be "foreach varList list ?varList list ...? command"} {TCL WRONGARGS}
fails -own {if x} \
    {wrong # args: should be "if expr ?then? body ?elseif expr body ...? ?else body?"} {TCL\
        WRONGARGS}
fails {lmap x x} \
    {wrong # args: should be "lmap varList list ?varList list ...? command"} {TCL WRONGARGS}
fails {subst} \
    {wrong # args: should be "subst ?-nobackslashes? ?-nocommands? ?-novariables? string"} {TCL\
        WRONGARGS}
fails {time} {wrong # args: should be "time command ?count?"} {TCL WRONGARGS}
fails {while x} {wrong # args: should be "while test command"} {TCL WRONGARGS}
fails {dict append x} \
    {wrong # args: should be "dict append dictVarName key ?value ...?"} {TCL WRONGARGS}
fails {dict exists x} \
    {wrong # args: should be "dict exists dictionary key ?key ...?"} {TCL WRONGARGS}
fails {dict filter x} \
    {wrong # args: should be "dict filter dictionary filterType ?arg ...?"} {TCL WRONGARGS}
fails -own {dict for x x} \
    {wrong # args: should be "dict for varNames dictionary script"} {TCL WRONGARGS}
fails {dict get} {wrong # args: should be "dict get dictionary ?key ...?"} {TCL WRONGARGS}
fails -own {dict getdef x x} \
    {wrong # args: should be "dict getdef dictionary ?key ...? key default"} {TCL WRONGARGS}
fails -own {dict getwithdefault x x} \
    {wrong # args: should be "dict getwithdefault dictionary ?key ...? key default"} {TCL WRONGARGS}
fails {dict incr x} \
    {wrong # args: should be "dict incr dictVarName key ?increment?"} {TCL WRONGARGS}
fails {dict info} {wrong # args: should be "dict info dictionary"} {TCL WRONGARGS}
fails {dict keys} {wrong # args: should be "dict keys dictionary ?pattern?"} {TCL WRONGARGS}
fails {dict lappend x} \
    {wrong # args: should be "dict lappend dictVarName key ?value ...?"} {TCL WRONGARGS}
fails -own {dict map x x} \
    {wrong # args: should be "dict map varNames dictionary script"} {TCL WRONGARGS}
fails {dict remove} {wrong # args: should be "dict remove dictionary ?key ...?"} {TCL WRONGARGS}
fails {dict replace} \
    {wrong # args: should be "dict replace dictionary ?key value ...?"} {TCL WRONGARGS}
fails {dict set x x} \
    {wrong # args: should be "dict set dictVarName key ?key ...? value"} {TCL WRONGARGS}
fails {dict size} {wrong # args: should be "dict size dictionary"} {TCL WRONGARGS}
fails {dict unset x} \
    {wrong # args: should be "dict unset dictVarName key ?key ...?"} {TCL WRONGARGS}
fails {dict update x x x} \
    {wrong # args: should be "dict update dictVarName key varName ?key varName ...? script"} {TCL\
        WRONGARGS}
fails {dict values} {wrong # args: should be "dict values dictionary ?pattern?"} {TCL WRONGARGS}
fails {dict with x} \
    {wrong # args: should be "dict with dictVarName ?key ...? script"} {TCL WRONGARGS}
fails {namespace ensemble} \
    {wrong # args: should be "namespace ensemble subcommand ?arg ...?"} {TCL WRONGARGS}
fails -own {assert_eq x} {wrong # args: should be "assert_eq received expected"} {TCL WRONGARGS}
fails {catch} \
    {wrong # args: should be "catch script ?resultVarName? ?optionVarName?"} {TCL WRONGARGS}
fails {error} {wrong # args: should be "error message ?errorInfo? ?errorCode?"} {TCL WRONGARGS}
fails {throw x} {wrong # args: should be "throw type message"} {TCL WRONGARGS}
fails {try} {wrong # args: should be "try body ?handler ...? ?finally script?"} {TCL WRONGARGS}
fails {file dirname} {wrong # args: should be "file dirname name"} {TCL WRONGARGS}
fails {file exists} {wrong # args: should be "file exists name"} {TCL WRONGARGS}
fails {file extension} {wrong # args: should be "file extension name"} {TCL WRONGARGS}
fails {file isdirectory} {wrong # args: should be "file isdirectory name"} {TCL WRONGARGS}
fails {file isfile} {wrong # args: should be "file isfile name"} {TCL WRONGARGS}
fails {file join} {wrong # args: should be "file join name ?name ...?"} {TCL WRONGARGS}
fails {file normalize} {wrong # args: should be "file normalize name"} {TCL WRONGARGS}
fails {file pathtype} {wrong # args: should be "file pathtype name"} {TCL WRONGARGS}
fails {file readable} {wrong # args: should be "file readable name"} {TCL WRONGARGS}
fails {file rootname} {wrong # args: should be "file rootname name"} {TCL WRONGARGS}
fails -own {file separator x} {wrong # args: should be "file separator"} {TCL WRONGARGS}
fails {file split} {wrong # args: should be "file split name"} {TCL WRONGARGS}
fails {file tail} {wrong # args: should be "file tail name"} {TCL WRONGARGS}
fails {pwd x} {wrong # args: should be "pwd"} {TCL WRONGARGS}
fails {source} {wrong # args: should be "source ?-encoding name? fileName"} {TCL WRONGARGS}
fails {format} {wrong # args: should be "format formatString ?arg ...?"} {TCL WRONGARGS}
fails {info args} {wrong # args: should be "info args procname"} {TCL WRONGARGS}
fails {info body} {wrong # args: should be "info body procname"} {TCL WRONGARGS}
fails -own {info cmdtype} {wrong # args: should be "info cmdtype command"} {TCL WRONGARGS}
fails {info commands x x} {wrong # args: should be "info commands ?pattern?"} {TCL WRONGARGS}
fails {info complete} {wrong # args: should be "info complete command"} {TCL WRONGARGS}
fails {info default x x} \
    {wrong # args: should be "info default procname arg varname"} {TCL WRONGARGS}
fails {info exists} {wrong # args: should be "info exists varName"} {TCL WRONGARGS}
fails {info functions x x} {wrong # args: should be "info functions ?pattern?"} {TCL WRONGARGS}
fails {info globals x x} {wrong # args: should be "info globals ?pattern?"} {TCL WRONGARGS}
fails {info level x x} {wrong # args: should be "info level ?number?"} {TCL WRONGARGS}
fails {info locals x x} {wrong # args: should be "info locals ?pattern?"} {TCL WRONGARGS}
fails {info patchlevel x} {wrong # args: should be "info patchlevel"} {TCL WRONGARGS}
fails {info procs x x} {wrong # args: should be "info procs ?pattern?"} {TCL WRONGARGS}
fails {info script x x} {wrong # args: should be "info script ?filename?"} {TCL WRONGARGS}
fails {info tclversion x} {wrong # args: should be "info tclversion"} {TCL WRONGARGS}
fails {info vars x x} {wrong # args: should be "info vars ?pattern?"} {TCL WRONGARGS}
fails {join} {wrong # args: should be "join list ?joinString?"} {TCL WRONGARGS}
fails {lappend} {wrong # args: should be "lappend varName ?value ...?"} {TCL WRONGARGS}
fails {lassign} {wrong # args: should be "lassign list ?varName ...?"} {TCL WRONGARGS}
fails {lindex} {wrong # args: should be "lindex list ?index ...?"} {TCL WRONGARGS}
fails {linsert x} {wrong # args: should be "linsert list index ?element ...?"} {TCL WRONGARGS}
fails {llength} {wrong # args: should be "llength list"} {TCL WRONGARGS}
fails {lrange x x} {wrong # args: should be "lrange list first last"} {TCL WRONGARGS}
fails {lrepeat} {wrong # args: should be "lrepeat count ?value ...?"} {TCL WRONGARGS}
fails {lreplace x x} \
    {wrong # args: should be "lreplace list first last ?element ...?"} {TCL WRONGARGS}
fails {lreverse} {wrong # args: should be "lreverse list"} {TCL WRONGARGS}
fails {lset x} {wrong # args: should be "lset listVar ?index? ?index ...? value"} {TCL WRONGARGS}
fails {split} {wrong # args: should be "split string ?splitChars?"} {TCL WRONGARGS}
fails -own {tcl::mathfunc::atan2 x} \
    {wrong # args: should be "tcl::mathfunc::atan2 y x"} {TCL WRONGARGS}
fails -own {tcl::mathfunc::max} \
    {wrong # args: should be "tcl::mathfunc::max x ?x ...?"} {TCL WRONGARGS}
fails -own {tcl::mathfunc::rand x} {wrong # args: should be "tcl::mathfunc::rand"} {TCL WRONGARGS}
fails -own {tcl::mathfunc::srand} \
    {wrong # args: should be "tcl::mathfunc::srand seed"} {TCL WRONGARGS}
fails {tcl::mathop::!} {wrong # args: should be "tcl::mathop::! boolean"} {TCL WRONGARGS}
fails {tcl::mathop::~} {wrong # args: should be "tcl::mathop::~ integer"} {TCL WRONGARGS}
fails {tcl::mathop::-} {wrong # args: should be "tcl::mathop::- value ?value ...?"} {TCL WRONGARGS}
fails {tcl::mathop::/} {wrong # args: should be "tcl::mathop::/ value ?value ...?"} {TCL WRONGARGS}
fails {tcl::mathop::% x} {wrong # args: should be "tcl::mathop::% integer integer"} {TCL WRONGARGS}
fails {tcl::mathop::<< x} {wrong # args: should be "tcl::mathop::<< integer shift"} {TCL WRONGARGS}
fails {tcl::mathop::>> x} {wrong # args: should be "tcl::mathop::>> integer shift"} {TCL WRONGARGS}
fails {tcl::mathop::!= x} {wrong # args: should be "tcl::mathop::!= value value"} {TCL WRONGARGS}
fails {tcl::mathop::ne x} {wrong # args: should be "tcl::mathop::ne value value"} {TCL WRONGARGS}
fails {tcl::mathop::in x} {wrong # args: should be "tcl::mathop::in value list"} {TCL WRONGARGS}
fails {tcl::mathop::ni x} {wrong # args: should be "tcl::mathop::ni value list"} {TCL WRONGARGS}
fails {namespace children x x x} \
    {wrong # args: should be "namespace children ?name? ?pattern?"} {TCL WRONGARGS}
fails {namespace code} {wrong # args: should be "namespace code arg"} {TCL WRONGARGS}
fails {namespace current x} {wrong # args: should be "namespace current"} {TCL WRONGARGS}
fails -own {namespace eval x} \
    {wrong # args: should be "namespace eval name arg ?arg ...?"} {TCL WRONGARGS}
fails {namespace exists} {wrong # args: should be "namespace exists name"} {TCL WRONGARGS}
fails -own {namespace inscope x} \
    {wrong # args: should be "namespace inscope name arg ?arg ...?"} {TCL WRONGARGS}
fails {namespace origin} {wrong # args: should be "namespace origin name"} {TCL WRONGARGS}
fails {namespace parent x x} {wrong # args: should be "namespace parent ?name?"} {TCL WRONGARGS}
fails {namespace path x x} {wrong # args: should be "namespace path ?pathList?"} {TCL WRONGARGS}
fails {namespace qualifiers} {wrong # args: should be "namespace qualifiers string"} {TCL WRONGARGS}
fails {namespace tail} {wrong # args: should be "namespace tail string"} {TCL WRONGARGS}
fails {namespace upvar} \
    {wrong # args: should be "namespace upvar ns ?otherVar myVar ...?"} {TCL WRONGARGS}
fails -own {namespace which} \
    {wrong # args: should be "namespace which ?-command|-variable? name"} {TCL WRONGARGS}
fails {package ifneeded x} \
    {wrong # args: should be "package ifneeded package version ?script?"} {TCL WRONGARGS}
fails {package names x} {wrong # args: should be "package names"} {TCL WRONGARGS}
fails {package present} \
    {wrong # args: should be "package present ?-exact? package ?requirement ...?"} {TCL WRONGARGS}
fails {package provide} \
    {wrong # args: should be "package provide package ?version?"} {TCL WRONGARGS}
fails {package require} \
    {wrong # args: should be "package require ?-exact? package ?requirement ...?"} {TCL WRONGARGS}
fails {package vcompare x} \
    {wrong # args: should be "package vcompare version1 version2"} {TCL WRONGARGS}
fails {package versions} {wrong # args: should be "package versions package"} {TCL WRONGARGS}
fails -own {package vsatisfies x} \
    {wrong # args: should be "package vsatisfies version requirement ?requirement ...?"} {TCL\
        WRONGARGS}
fails {apply} {wrong # args: should be "apply lambdaExpr ?arg ...?"} {TCL WRONGARGS}
fails {proc x x} {wrong # args: should be "proc name args body"} {TCL WRONGARGS}
fails {rename x} {wrong # args: should be "rename oldName newName"} {TCL WRONGARGS}
fails {uplevel} {wrong # args: should be "uplevel ?level? command ?arg ...?"} {TCL WRONGARGS}
fails {regexp x} \
    {wrong # args: should be "regexp ?-option ...? exp string ?matchVar? ?subMatchVar ...?"} {TCL\
        WRONGARGS}
fails {regsub x x} \
    {wrong # args: should be "regsub ?-option ...? exp string subSpec ?varName?"} {TCL WRONGARGS}
fails {scan x} {wrong # args: should be "scan string format ?varName ...?"} {TCL WRONGARGS}
fails {lsearch x} \
    {wrong # args: should be "lsearch ?-option value ...? list pattern"} {TCL WRONGARGS}
fails {lsort} {wrong # args: should be "lsort ?-option value ...? list"} {TCL WRONGARGS}
fails {string compare x} \
    {wrong # args: should be "string compare ?-nocase? ?-length int? string1 string2"} {TCL\
        WRONGARGS}
fails {string equal x} \
    {wrong # args: should be "string equal ?-nocase? ?-length int? string1 string2"} {TCL WRONGARGS}
fails {string first x} \
    {wrong # args: should be "string first needleString haystackString ?startIndex?"} {TCL\
        WRONGARGS}
fails {string index x} {wrong # args: should be "string index string charIndex"} {TCL WRONGARGS}
fails -own {string last x} \
    {wrong # args: should be "string last needleString haystackString ?lastIndex?"} {TCL WRONGARGS}
fails {string length} {wrong # args: should be "string length string"} {TCL WRONGARGS}
fails {string map x} {wrong # args: should be "string map ?-nocase? charMap string"} {TCL WRONGARGS}
fails {string match x} \
    {wrong # args: should be "string match ?-nocase? pattern string"} {TCL WRONGARGS}
fails {string range x x} {wrong # args: should be "string range string first last"} {TCL WRONGARGS}
fails {string repeat x} {wrong # args: should be "string repeat string count"} {TCL WRONGARGS}
fails {string replace x x} \
    {wrong # args: should be "string replace string first last ?string?"} {TCL WRONGARGS}
fails {string reverse} {wrong # args: should be "string reverse string"} {TCL WRONGARGS}
fails {string tolower} \
    {wrong # args: should be "string tolower string ?first? ?last?"} {TCL WRONGARGS}
fails {string totitle} \
    {wrong # args: should be "string totitle string ?first? ?last?"} {TCL WRONGARGS}
fails {string toupper} \
    {wrong # args: should be "string toupper string ?first? ?last?"} {TCL WRONGARGS}
fails {string trim} {wrong # args: should be "string trim string ?chars?"} {TCL WRONGARGS}
fails {string trimleft} {wrong # args: should be "string trimleft string ?chars?"} {TCL WRONGARGS}
fails {string trimright} {wrong # args: should be "string trimright string ?chars?"} {TCL WRONGARGS}
fails {string wordend x} {wrong # args: should be "string wordend string index"} {TCL WRONGARGS}
fails {string wordstart x} {wrong # args: should be "string wordstart string index"} {TCL WRONGARGS}
fails {string is x} \
    {wrong # args: should be "string is class ?-strict? ?-failindex var? str"} {TCL WRONGARGS}
fails -own {switch x} \
    {wrong # args: should be "switch ?-option ...? string pattern ?body ...?"} {TCL WRONGARGS}
fails {append} {wrong # args: should be "append varName ?value ...?"} {TCL WRONGARGS}
fails {incr} {wrong # args: should be "incr varName ?increment?"} {TCL WRONGARGS}
fails {set} {wrong # args: should be "set varName ?newValue?"} {TCL WRONGARGS}
fails {upvar x} \
    {wrong # args: should be "upvar ?level? otherVar localVar ?otherVar localVar ...?"} {TCL\
        WRONGARGS}
