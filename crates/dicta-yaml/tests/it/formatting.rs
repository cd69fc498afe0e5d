//! ytt's layout, and the formatter that is safe to write back.

use dicta_core::{Diagnostic, Meter, Source};
use proptest::prelude::*;

use crate::properties::{any_data, config, tricky_text};
use crate::{read, table};

fn as_ytt(text: &str) -> String {
    dicta_yaml::format_as_ytt(&Source::new("t.yml", text), &Meter::default()).unwrap()
}

fn format(text: &str) -> Result<String, Diagnostic> {
    dicta_yaml::format(&Source::new("t.yml", text), &Meter::default())
}

#[track_caller]
fn formats(text: &str, expected: &str) {
    assert_eq!(format(text).unwrap(), expected);
    assert_eq!(
        format(expected).unwrap(),
        expected,
        "a second run changed it"
    );
}

#[test]
fn ytts_layout_indents_lists_and_sets_commented_nodes_apart() {
    #[rustfmt::skip]
    table(as_ytt, &[
        ("ports: [80,  {tls: yes}, [~]]", "ports:\n  - 80\n  - tls: true\n  - - null\n"),
        ("a: 1\n#! why\nb:   \"x\"   #@ note\nc: 2", "a: 1\n\n#! why\nb: x #@ note\n\nc: 2\n"),
        ("a:\n  #! first\n  b: 1\nc: #@ code", "a:\n  #! first\n  b: 1\n\nc: #@ code\n"),
        ("a:\n  run: \"a\\nb\"", "a:\n  run: |-\n    a\n    b\n"),
        ("run: \"a\\nb\" #! c", "run: #! c\n  |-\n  a\n  b\n"),
        ("- #! c\n  a: 1", "- #! c\n  a: 1\n"),
        ("-\n  #! c\n  a: 1", "-\n  #! c\n  a: 1\n"),
        ("a: 1\n#! last", "a: 1\n\n#! last\n---\n"),
        ("--- #! c\na\n--- ~\n--- 1", "--- #! c\na\n---\n---\n1\n"),
    ]);
}

#[test]
fn ytts_layout_has_ytts_losses() {
    #[rustfmt::skip]
    table(as_ytt, &[
        ("a: &x {}\nb: *x\nc: !Ref d", "a:\nb:\nc: d\n"),
        ("{1: a, ~: b, no: c}", "%!s(int=1): a\n%!s(<nil>): b\n%!s(bool=false): c\n"),
        ("{1e6: a, !!binary aGk=: b}", "%!s(float64=1e+06): a\nhi: b\n"),
        ("9999999999999999999: a", "%!s(uint64=9999999999999999999): a\n"),
    ]);

    let source = Source::new("t.yml", "a: 1\n[b]: 2");
    let error = dicta_yaml::format_as_ytt(&source, &Meter::default()).unwrap_err();
    assert!(
        error
            .one_line()
            .starts_with("t.yml:2:1: ytt's layout has no form")
    );
}

#[test]
fn layout_changes_and_words_stay() {
    #[rustfmt::skip]
    table(|text| format(text).unwrap(), &[
        ("a:     &x {}\nb:\n    c: *x", "a: &x {}\nb:\n  c: *x\n"),
        ("on: [  \"q\", 0644, !Ref r, [] ]", "on:\n  - \"q\"\n  - 0644\n  - !Ref r\n  - []\n"),
        ("\n\na: 1\n\n \n# c\nb: 2", "a: 1\n\n# c\nb: 2\n"),
        ("d:\n-   - 1.0\n-\n    e:\n-\n  f\n-", "d:\n  - - 1.0\n  - e:\n  - f\n  -\n"),
        ("a:\n      b\nc:\n-\n      #! d\n      e", "a:\n  b\nc:\n  -\n    #! d\n    e\n"),
        ("- !t  &a [1]\n- &b  !t x\n- *b", "- !t &a\n  - 1\n- &b !t x\n- *b\n"),
        ("---\n!t\na: 1", "---\n!t\na: 1\n"),
        ("!t  : 1\n[a]:  2", "!t : 1\n[a]: 2\n"),
        ("?   a\n    b\n?  |\n   c\n:   1\n?\n: 2", "? a\n  b\n? |\n  c\n: 1\n?\n: 2\n"),
    ]);
}

#[test]
fn a_key_near_the_longest_gets_a_question_mark() {
    let has_mark = |length| {
        format(&format!("{}: 1", "k".repeat(length)))
            .unwrap()
            .starts_with('?')
    };
    assert_eq!([1000, 1001].map(has_mark), [false, true]);
}

#[test]
fn scalars_of_many_lines_move_whole() {
    #[rustfmt::skip]
    table(|text| format(text).unwrap(), &[
        ("b: >-   # why\n      one\n\n        two\n", "b: >- # why\n  one\n\n    two\n"),
        ("a:\n   c: |4+\n         x\n\n", "a:\n  c: |2+\n      x\n\n"),
        ("a:\n      d: 'p\n          q'\n", "a:\n  d: 'p\n    q'\n"),
        ("a:   |\n    no last line break", "a: |\n  no last line break"),
    ]);
}

#[test]
fn an_end_lines_up_with_its_block() {
    formats(
        "a:\n#@ for x in xs:\n- #@ x\n#@ end\nb: 1\n",
        "a:\n  #@ for x in xs:\n  - #@ x\n  #@ end\nb: 1\n",
    );
    formats(
        "a:\n#@ if x:\n- 1\n#@ if y: z()\n- 2\n#@ else:\n#@ end\n#@ z()\nb: 1\n",
        "a:\n  #@ if x:\n  - 1\n  #@ if y: z()\n  - 2\n  #@ else:\n  #@ end\n#@ z()\nb: 1\n",
    );
    formats(
        "a:\n  #@ if x:\n  b: 1\nc: |\n  text\n#@ end\n",
        "a:\n  #@ if x:\n  b: 1\nc: |\n  text\n#@ end\n",
    );
}

#[test]
fn a_comment_stays_with_the_collection_that_it_was_indented_like() {
    formats(
        "map:\n    a: 1\n    #! b: 2\n#! next\nlast: 1\n#@ y = 2\n",
        "map:\n  a: 1\n  #! b: 2\n#! next\nlast: 1\n#@ y = 2\n",
    );
}

#[test]
fn brackets_stay_where_comments_depend_on_them() {
    formats(
        "a:\n      b: [\n        1, #! one\n\n        2,\n      ]\n",
        "a:\n  b: [\n    1, #! one\n\n    2,\n  ]\n",
    );
    formats("a: {b: 1,\n  c: 2} #! c\n", "a: {b: 1,\n  c: 2} #! c\n");
    formats("a: [1,\n  2]\nb: 3 #! c\n", "a:\n  - 1\n  - 2\nb: 3 #! c\n");
}

#[test]
fn documents_keep_their_markers_and_directives() {
    let text =
        "#@ load(\"a\", \"b\")\n\n--- #@ b\n...\n%TAG !e! tag:e,1: # why\n---\n? - !e!k 1\n: 2\n";
    formats(text, text);
}

#[test]
fn a_file_whose_meaning_would_change_is_refused() {
    // Joined to its key's line, the comment would pass from `c` to `a`.
    let error = format("a:\n  &x #@overlay/remove\n  c: 1\n").unwrap_err();
    assert_eq!(
        error.one_line(),
        "t.yml:1:1: formatting t.yml would change its meaning"
    );
    assert!(
        format("#@ if/end x:\u{2028}a: 1\n")
            .unwrap_err()
            .message
            .contains("line break")
    );
}

proptest! {
    #![proptest_config(config())]

    #[test]
    fn all_output_can_be_formatted(data in any_data(true)) {
        let yaml = crate::to_yaml(&data);
        prop_assume!(!yaml.contains(['\u{2028}', '\u{2029}']));
        let formatted = format(&yaml).unwrap();
        prop_assert_eq!(read(&formatted).unwrap(), [data]);
        prop_assert_eq!(format(&formatted).unwrap(), formatted);
    }

    #[test]
    fn formatting_keeps_values_and_comments(text in tricky_text(12)) {
        if let Ok(formatted) = format(&text) {
            prop_assert_eq!(read(&formatted).unwrap(), read(&text).unwrap());
            prop_assert_eq!(formatted.matches('#').count(), text.matches('#').count());
        }
    }
}
