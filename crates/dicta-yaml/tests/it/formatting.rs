//! ytt's layout, and the formatter that is safe to write back.

use dicta_core::{Diagnostic, Meter, Source};
use proptest::prelude::*;

use crate::properties::{any_data, config, tricky_text};
use crate::read;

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
    let text =
        "ports: [80,  {tls: yes}]\n#! why\nname:   \"web\"   #@ note\nrun: \"a\\nb\"\n#! last\n";
    let expected = "ports:\n  - 80\n  - tls: true\n\n#! why\nname: web #@ note\n\nrun: |-\n  a\n  b\n\n#! last\n---\n";
    assert_eq!(as_ytt(text), expected);
}

#[test]
fn ytts_layout_has_ytts_losses() {
    assert_eq!(
        as_ytt("a: &x {}\nb: *x\nc: !Ref d\n1: e"),
        "a:\nb:\nc: d\n%!s(int=1): e\n"
    );
}

#[test]
fn layout_changes_and_words_stay() {
    formats(
        "a:     &x {}\nb:\n    c: *x\n    on: [  \"q\", 0644, !Ref r, [] ]\n\n\n\nd:\n-   - 1.0\n-\n    <<: *x\n    e:",
        "a: &x {}\nb:\n  c: *x\n  on:\n    - \"q\"\n    - 0644\n    - !Ref r\n    - []\n\nd:\n  - - 1.0\n  - <<: *x\n    e:\n",
    );
}

#[test]
fn scalars_of_many_lines_move_whole() {
    formats(
        "a:\n      b: >-   # why\n            one\n\n              two\n      c: |4+\n            x\n\n      d: 'p\n          q'\n",
        "a:\n  b: >- # why\n    one\n\n      two\n  c: |2+\n      x\n\n  d: 'p\n    q'\n",
    );
    formats(
        "a:   |\n    no last line break",
        "a: |\n  no last line break",
    );
}

#[test]
fn an_end_lines_up_with_its_block() {
    formats(
        "list:\n#@ for x in xs:\n- #@ x\n#@ end\nmap:\n    a: 1\n    #! b: 2\n#! next\nlast: 1\n#@ y = 2\n",
        "list:\n  #@ for x in xs:\n  - #@ x\n  #@ end\nmap:\n  a: 1\n  #! b: 2\n#! next\nlast: 1\n#@ y = 2\n",
    );
}

#[test]
fn brackets_stay_where_comments_depend_on_them() {
    formats(
        "a:\n      b: [\n        1, #! one\n        2,\n      ]\n",
        "a:\n  b: [\n    1, #! one\n    2,\n  ]\n",
    );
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
