package require json
package require json::write

set text {{"name": "caf\u00e9 \"Z\"\n", "tags": ["a b", "\u007b", ""], "n": -1.5e3, "big": 123456789012345678901234567890,
  "ok": true, "none": null, "nested": {"list": [[], {}, [1, [2, [3]]]], "path": "c:\\dir\/x", "odd": "$x [y]"}}}
set parsed [json::json2dict $text]
puts $parsed
puts [dict get $parsed nested odd]
puts [json::many-json2dict {{"a": 1} [2, 3] {"b": {"c": 4}}}]
puts [list [json::validate $text] [json::validate {{"a": tru}}]]
foreach bad {{{"a" 1}} {[1, 2} {{"a": 1,, "b"}}} {
    puts [list [catch {json::json2dict $bad} message options] $message [dict get $options -errorcode]]
}

foreach indented {1 0} aligned {1 0} {
    json::write indented $indented
    json::write aligned $aligned
    puts [json::write object name [json::write string "tab\there \"q\" \\ \x01 é"] \
        numbers [json::write array 1 2.5] empty [json::write object] words [json::write array-strings a {b c}]]
}
puts [list [catch {json::write string} message] $message]
