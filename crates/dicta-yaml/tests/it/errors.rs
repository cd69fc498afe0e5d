//! Syntax errors: each message, with its place and its advice.

use crate::{read, table};

/// The error's place and message, and then its help and its notes' places, each after a `;`.
fn error_of(text: &str) -> String {
    let Err(error) = read(text) else {
        return "no error".into();
    };

    let mut shown = error.one_line().replace("t.yml:", "");
    for help in &error.help {
        shown += &format!("; {}", help.message);
    }
    for note in &error.notes {
        let (line, column) = note.location.as_ref().unwrap().line_col();
        shown += &format!("; see {line}:{column}");
    }
    shown
}

/// Each row is a text and its error, in which ` ... ` stands for any middle part.
#[track_caller]
fn errors(rows: &[(&str, &str)]) {
    let abridged = |text: &str| {
        let shown = error_of(text);
        let (_, expected) = rows.iter().find(|(other, _)| *other == text).unwrap();
        match expected.split_once(" ... ") {
            Some((start, end)) if shown.starts_with(start) && shown.ends_with(end) => {
                expected.to_string()
            }
            _ => shown,
        }
    };
    table(abridged, rows);
}

#[test]
fn block_style() {
    #[rustfmt::skip]
    errors(&[
        ("a: b: c", "1:5: a map cannot start here; check the indentation; ... in quotes"),
        ("a: ? b", "1:4: a map cannot start here; if this is text, put the whole value in quotes"),
        ("a: - b", "1:4: a list cannot start on this line; move the `-` to a line of its own"),
        ("a: &x - b", "1:7: a list cannot start on this line; ... its own"),
        (": a", "1:1: this `:` has no key before it"),
        ("a: 1\n: b", "2:1: this `:` has no key before it"),
        ("a: 1\n- b", "2:1: expected the map's next key; check the indentation"),
        ("- a\nb: 1", "2:1: expected the list's next `-`; check the indentation"),
        ("- a\nb\n- c", "2:1: expected the list's next `-`; check the indentation; see 3:1"),
        ("a:\n    b: 1\n  c: 2", "3:3: this line is not in line ... key would start in column 1"),
        ("- - 'a'\n - b", "2:2: this line is not in line ... `-` would start in column 1"),
        ("a: 1\nb\nc: 2", "2:1: expected `key: value` on this line; ... above; see 3:1"),
        ("a: 1\n&x\nb: 2", "2:1: expected `key: value` on this line; ... above; see 3:1"),
        ("a: 1\n'b' c", "2:1: expected `key: value` on this line; ... the value above"),
        ("a: 'x' y", "1:8: unexpected text after the value; ... in quotes"),
        ("'x' y", "1:5: unexpected text after the value; ... in quotes"),
        ("'x'\ny", "2:1: the document has ended before this; ... `---` above"),
        ("x\n... y", "2:5: the document has ended before this; ... `---` above"),
        ("a: @b", "1:4: a value cannot start with `@`; ... in quotes"),
        ("a: ]", "1:4: a value cannot start with `]`; ... in quotes"),
        ("a: |x", "1:5: expected the line to end after `|`"),
        ("a: >--", "1:6: expected the line to end after `>`"),
        ("a: |+-", "1:6: expected the line to end after `|`"),
        ("a: |-+", "1:6: expected the line to end after `|`"),
        ("a: |11", "1:6: expected the line to end after `|`"),
        ("a: |0", "1:5: expected the line to end after `|`"),
    ]);
}

#[test]
fn a_key_without_a_question_mark_has_a_greatest_length() {
    let second_key = |letter: &str, length| format!("a: 1\n{}: 2", letter.repeat(length));
    let too_long = "2:1: a key of more than 1024 characters needs `? ` before it";

    errors(&[
        (&second_key("k", 1024), "no error"),
        (&second_key("é", 1024), "no error"),
        (&second_key("k", 1025), too_long),
        (&second_key("é", 1025), too_long),
    ]);
}

#[test]
fn tabs_and_control_characters() {
    #[rustfmt::skip]
    errors(&[
        ("a:\n\tb: 1", "2:1: a tab cannot indent YAML; indent with spaces"),
        ("a: b\n\tc", "2:1: a tab cannot indent YAML; indent with spaces"),
        ("a: |\n  b\n \tc", "3:2: a tab cannot indent YAML; indent with spaces"),
        ("'a'\n\tb", "2:1: a tab cannot indent YAML; indent with spaces"),
        ("\u{1}", "1:1: YAML cannot hold the character U+0001; ... `\\u0001` inside double quotes"),
        ("\u{7F}", "1:1: YAML cannot hold the character U+007F; ... quotes"),
        ("\u{9F}", "1:1: YAML cannot hold the character U+009F; ... quotes"),
        ("\u{FFFE}", "1:1: YAML cannot hold the character U+FFFE; ... quotes"),
        (&format!("{}\u{1F}", "x".repeat(70)), "1:71: YAML cannot hold ... quotes"),
    ]);
}

#[test]
fn brackets_and_quotes() {
    #[rustfmt::skip]
    errors(&[
        ("a: 1\nb: [1,\n  2\n", "2:4: this `[` is never closed; see 4:1"),
        ("{a: 1,\n---\n}", "1:1: this `{` is never closed; see 2:1"),
        ("a: 'x\n  y\n", "1:4: this `'` is never closed; see 3:1"),
        ("\"x\n...\n\"", "1:1: this `\"` is never closed; see 2:1"),
        ("\"x\\", "1:1: this `\"` is never closed; see 1:4"),
        ("[a}", "1:3: expected `,` or `]`; see 1:1"),
        ("{'a' b}", "1:6: expected `,` or `}`; see 1:1"),
        ("[a\n: b]", "2:1: expected `,` or `]`; see 1:1"),
        ("[a,,]", "1:4: expected a value; see 1:1"),
        ("[- a]", "1:2: expected a value; see 1:1"),
        ("é: \"\\/\"", "1:5: `\\/` is not an escape; ... single quotes"),
        ("\"\\x4g\"", "1:2: `\\x` needs 2 hexadecimal digits"),
        ("\"\\ud800\"", "1:2: U+D800 is not a Unicode character; ... eight digits"),
    ]);
}

#[test]
fn anchors_and_aliases() {
    #[rustfmt::skip]
    errors(&[
        ("a: *.example", "1:4: `*` needs a name of letters, digits, `-` and `_`; ... quotes"),
        ("a: &b.c 1", "1:4: `&` needs a name ... quotes"),
        ("a: & 1", "1:4: `&` needs a name ... quotes"),
        ("[&name 1, *nme]", "1:11: there is no anchor `&nme` ... did you mean `name`?"),
        ("- &a 1\n---\n- *a", "3:3: there is no anchor `&a` above this in the document"),
        ("&a [*a]", "1:5: the value of `&a` cannot hold itself"),
        ("&a &b 1", "1:4: a value can have only one anchor"),
        ("[&a 1, !t *a]", "1:11: an alias cannot have a tag or an anchor"),
        ("<<: 1", "1:5: the value of `<<` must be a map"),
        ("<<: [{}]", "1:5: the value of `<<` must be a map; give each map a `<<` of its own"),
        ("- &e []\n- <<: *e", "2:7: the value of `<<` must be a map; ... its own"),
    ]);
}

#[test]
fn tags_and_directives() {
    #[rustfmt::skip]
    errors(&[
        ("!a\n!b 1", "2:1: a value can have only one tag"),
        ("!a{} 1", "1:3: expected a space after the tag; if this is text, put it in quotes"),
        ("!<> 1", "1:3: expected a tag name and `>`"),
        ("!<a 1", "1:4: expected a tag name and `>`"),
        ("!! 1", "1:1: expected a tag name after `!!`"),
        ("!a%4 1", "1:2: the `%` escapes in this tag are not valid"),
        ("!a%+4 1", "1:2: the `%` escapes in this tag are not valid"),
        ("!a%FF 1", "1:2: the `%` escapes in this tag are not valid"),
        ("!!null x", "1:1: this value is tagged `!!null` but is not null"),
        ("!!bool 1", "1:1: this value is tagged `!!bool` but is not a boolean"),
        ("!!int 1.5", "1:1: this value is tagged `!!int` but is not an integer"),
        ("!!float x", "1:1: this value is tagged `!!float` but is not a float"),
        ("!!binary '*'", "1:1: this value is tagged `!!binary` but is not base64"),
        ("!!timestamp 2001-02-30", "1:1: this value is tagged `!!timestamp` but is not a date"),
        ("%TAG !e! x\n--- 1\n--- !e!y 2", "3:5: no `%TAG` line defines `!e!`"),
        ("%TAG ! x\n%TAG ! y\n---", "2:6: `!` is defined twice"),
        ("%TAG !e!\n---", "1:6: expected `%TAG !handle! prefix`"),
        ("%TAG !e!x\n---", "1:6: expected `%TAG !handle! prefix`"),
        ("%TAG ! x{\n---", "1:6: expected `%TAG !handle! prefix`"),
        ("%TAG! x\n---", "1:1: a line can start with `%` only for ... in quotes"),
        ("%YAML 1.2\n---", "1:7: only YAML 1.1 is supported; remove the `%YAML` line"),
        ("%YAML 1.1\n%YAML 1.1\n---", "2:1: a document can have only one `%YAML`"),
        ("%YAML 1.1 x\n---", "1:11: expected the line to end after the directive"),
        ("%YAML 1.1\na", "2:1: expected `---` after the directives"),
    ]);
}
