//! Pairing and reporting, on files of rendered YAML.

use super::{diff_files, differences, fields, trouble};
use crate::project::Project;

fn report(old: &str, new: &str) -> String {
    differences(diff_files(old, new, &[]))
}

#[test]
fn resources_are_changed_added_or_removed() {
    let old = "kind: A\nmetadata: {name: a}\nsize: 1\ngone: x\n---\nkind: B\nmetadata: {name: b}\n";
    let new = "kind: C\n---\nkind: A\nmetadata: {name: a}\nsize: '1'\n";
    let expected = r#"added C #1
  the document  (new.yml:1)
+   kind: C

changed A/a
  size  (new.yml:5)
-   1
+   "1"
  gone  (was old.yml:4)
-   x

removed B/b
  the document  (was old.yml:6)
-   kind: B
-   metadata:
-     name: b

1 changed, 1 added, 1 removed
"#;
    assert_eq!(report(old, new), expected);
}

#[test]
fn spelling_blank_documents_and_lists_of_resources_are_no_change() {
    let old = "---\n---\nkind: A\nsize: 2.0\nbase: &b {x: 1}\nmore: {<<: *b}\n--- {}\n";
    let new = r#"{kind: List, items: [{more: {x: 0x1}, base: {"x": 1}, size: 2, kind: A}]}"#;
    assert_eq!(diff_files(old, new, &[]).output(), "");
}

#[test]
fn values_of_different_types_differ() {
    let values = ["null", "false", "0", "''", "[]", "{}"];
    for (position, old) in values.iter().enumerate() {
        for new in &values[position + 1..] {
            report(&format!("a: {old}"), &format!("a: {new}"));
        }
    }
}

#[test]
fn a_namespace_is_part_of_an_identity_unless_asked() {
    let [old, new] =
        ["x", "y"].map(|ns| format!("kind: A\nmetadata: {{name: a, namespace: {ns}}}"));
    assert!(report(&old, &new).ends_with("0 changed, 1 added, 1 removed\n"));

    let across = differences(diff_files(&old, &new, &["--across-namespaces"]));
    assert_eq!(fields(&across), ["metadata.namespace  (new.yml:2)"]);
}

#[test]
fn repeated_identities_pair_by_content_and_then_by_api() {
    let document = |api, size| format!("--- {{apiVersion: {api}, kind: A, size: {size}}}\n");
    let old = document("a", 1) + &document("b", 2) + &document("b", 3);
    let new = document("b", 3) + &document("b", 5) + &document("a", 4);
    let report = report(&old, &new);
    assert!(report.contains("-   2\n+   5\n") && report.contains("-   1\n+   4\n"));
    assert!(report.ends_with("2 changed, 0 added, 0 removed\n"));
}

#[test]
fn items_pair_by_name_or_by_their_neighbours() {
    for (old, new, expected) in [
        (
            "[{name: a, v: 1}]",
            "[{name: z}, {name: a, v: 2}]",
            &["l[name=z]", "l[name=a].v"][..],
        ),
        ("[a, b, c]", "[a, x, b, c]", &["l[1]"]),
        (
            "[a, {p: 1}, c, d]",
            "[x, a, {p: 2}, c]",
            &["l[0]", "l[2].p", "l[3]"],
        ),
        (
            "[{name: a, v: 1}, {name: a, v: 2}]",
            "[{name: a, v: 2}, {name: a, v: 2}]",
            &["l[0].v"],
        ),
        (
            "[{name: a, v: 1}, {name: a, v: 2}]",
            "[{name: a, v: 2}]",
            &["l[0]"],
        ),
        (
            "[{name: a}, {name: b}]",
            "[{name: b}, {name: a}]",
            &["the order of l"],
        ),
        ("{a.b/c: 1}", "{a.b/c: 2}", &["l[\"a.b/c\"]"]),
    ] {
        let report = report(&format!("l: {old}"), &format!("l: {new}"));
        let paths = fields(&report).into_iter();
        let paths: Vec<_> = paths
            .map(|line| line.split("  (").next().unwrap())
            .collect();
        assert_eq!(paths, expected, "{report}");
    }
}

#[test]
fn a_long_string_shows_only_what_changed() {
    let lines: String = (1..=50)
        .map(|number| format!("  line {number}\n"))
        .collect();
    let old = format!("script: |\n{lines}");
    let expected = concat!(
        "  script  (new.yml:1)\n@@ line 17 @@\n    line 17\n    line 18\n    line 19\n",
        "-   line 20\n+   twenty\n    line 21\n    line 22\n    line 23\n\n"
    );
    assert!(report(&old, &old.replace("line 20", "twenty")).contains(expected));
    assert!(report(&old, &old.replace('|', "|-")).contains("    line 50\n-   \n"));
}

#[test]
fn text_stays_text() {
    let old = "kind: \"<b>\\e[2J\"\n\"a|b\\n\": '`x`'\ns: \"```\\n1\\n\"\n";
    let new = "kind: \"<b>\\e[2J\"\n\"a|b\\n\": <i>|\ns: \"```\\n\\e\\n\"\n";
    assert!(!report(old, new).contains('\x1b'));

    let expected = r#"**1 changed, 0 added, 0 removed**

### `<b>\u{1b}[2J #1` changed

| Field | Old | New | Cause |
| --- | --- | --- | --- |
| <code>\["a\|b\\n"\]</code> | <code>'\`x\`'</code> | <code>&lt;i&gt;\|</code> | `new.yml:2` |

`s` (`new.yml:3`):

````diff
    ```
-   1
+   \u{1b}
````
"#;
    assert_eq!(
        differences(diff_files(old, new, &["--format", "markdown"])),
        expected
    );
}

#[test]
fn one_side_can_be_standard_input() {
    let project = Project::new(&[("a.yml", "a: 1"), ("dicta.toml", "not TOML")]);
    let report = differences(project.run_with_stdin(&["diff", "a.yml", "-"], "a: 2"));
    assert_eq!(fields(&report), ["a  (<stdin>:1)"]);
    assert!(trouble(project.run(&["diff", "-", "-"])).contains("only once"));
}

#[test]
fn limits_hold_and_deep_documents_are_no_crash() {
    let nested = |leaf| format!("{}{leaf}{}", "[".repeat(400), "]".repeat(400));
    assert!(report(&nested(1), &nested(2)).contains("-   1\n+   2\n"));
    let stopped = trouble(diff_files(&nested(1), &nested(2), &["--step-limit", "50"]));
    assert!(stopped.contains("--step-limit"), "{stopped}");
}
