//! Code between YAML. `cases/templates.txt` has the corners and the errors.

use crate::project::{project, template};

#[test]
fn code_runs_between_items() {
    let text = "
#@ for n in range(3):
#@ if n == 0:
- zero
#@ elif n == 1:
- one: #@ n
#@ else:
- #@ [n, None]
#@ end
#@ end
#@ if/end False:
- never
#@ for/end word in ['a', 'b']:
- #@ word
";
    assert_eq!(template(text).json(), "['zero',{'one':1},[2,null],'a','b']");
}

#[test]
fn children_of_a_key_that_is_switched_off_join_the_map_around_it() {
    assert_eq!(
        template("a: 1\n#@ if False:\nb:\n#@ end\n  c: 2").output(),
        "a: 1\nc: 2\n"
    );
}

#[test]
fn written_empty_documents_are_dropped_and_computed_ones_are_not() {
    assert_eq!(
        template("--- {}\n--- []\n---\n--- #@ {}\n--- #@ []").output(),
        "{}\n---\n[]\n"
    );
    assert_eq!(
        template("a:\n  #@ if/end False:\n  b: 1").output(),
        "a: {}\n"
    );
}

#[test]
fn a_function_returns_its_yaml() {
    let text = "
#@ def f(mode):
#@ if mode == 'early':
#@   return
#@ end
#@ if/end mode != 'empty':
name: web
#@ if mode == 'value':
#@   return 7
#@ end
#@ end
---
- #@ [f('early'), f('value'), f('all'), len(f('empty')), type(f('all')), f('all')['name']]
";
    assert_eq!(
        template(text).json(),
        "[[null,7,{'name':'web'},0,'yamlfragment','web']]"
    );
}

#[test]
fn a_fragment_gives_back_what_code_computed_as_a_dict() {
    let text =
        "#@ def f():\na: #@ {'k': 1}\nb: {k: 1}\n#@ end\n--- #@ [type(f()[key]) for key in f()]";
    assert_eq!(template(text).json(), "['dict','yamlfragment']");
}

#[test]
fn replace_splices_maps_arrays_and_documents() {
    let text = "
a: 1
_: #@ template.replace({'a': 2, 'b': 3})
c:
- 0
- #@ template.replace([1, 2])
--- #@ template.replace([{'d': 1}, 'e'])
---
#@ template.replace(['on a line of its own'])
";
    assert_eq!(
        template(text).json(),
        "{'a':2,'b':3,'c':[0,1,2]}{'d':1}'e''on a line of its own'"
    );
}

#[test]
fn a_repeated_key_needs_leave_in_a_template_only() {
    assert_eq!(
        project(&[("p.yml", "a: 1\nb: 2\na: 3")]).output(),
        "a: 3\nb: 2\n"
    );
    assert_eq!(
        template("a: 1\nb: 2\n#@yaml/map-key-override\na: 3").output(),
        "b: 2\na: 3\n"
    );
    let repeats = template("m:\n  a: 1\n  b: 2\n  a: 3");
    repeats.clone().fails_with(&["t.yml:5:3", "t.yml:3:3"]);
    assert_eq!(
        repeats
            .with(|request| request.options.implicit_map_key_overrides = true)
            .output(),
        "m:\n  b: 2\n  a: 3\n"
    );
}

#[test]
fn strings_are_templates_only_below_the_annotation() {
    let text = r#"
#@ name = "db"
plain: (@= name @)
#@yaml/text-templated-strings
(@= name @)-config:
  hosts: |
    (@ for n in range(2): -@)
    (@= name @)(@= str(n) @)
    (@ end -@)
"#;
    assert_eq!(
        template(text).output(),
        "plain: (@= name @)\ndb-config:\n  hosts: |\n    db0\n    db1\n"
    );
}

#[test]
fn a_function_in_a_text_template_gives_a_string() {
    let files = template("#@ load('greet.lib.txt', 'greet')\n--- #@ greet('you')").file(
        "greet.lib.txt",
        "(@ def greet(who): -@)\n  hello (@= who @)\n(@- end @)",
    );
    assert_eq!(files.output(), "hello you\n");
}

#[test]
fn ordinary_comments_need_a_flag_in_a_template() {
    let commented = template("# why\na: 1");
    commented.clone().fails_with(&["t.yml:2:1", "#!"]);
    assert_eq!(
        commented
            .with(|request| request.options.ignore_unknown_comments = true)
            .output(),
        "a: 1\n"
    );
    assert_eq!(
        project(&[("p.yml", "# why\na: '#@ text'")]).output(),
        "a: '#@ text'\n"
    );
}

#[test]
fn code_may_span_lines_end_in_a_comment_and_pass() {
    let text = "#@ x = [\n#@   1,\n#@ ]\n#@ for _ in x:\n#@   pass\n#@ end\na: #@ x #! one item";
    assert_eq!(template(text).output(), "a:\n- 1\n");
}

#[test]
fn a_failed_function_leaves_no_yaml_behind() {
    let text = "#@ def f():\nbad: #@ 1 // 0\n#@ end\n---\na: #@ assert.try_to(f)[0]\nb: 2";
    assert_eq!(template(text).output(), "a: null\nb: 2\n");
}

#[test]
fn what_yaml_cannot_hold_is_refused() {
    template("a: #@ len").fails_with(&["t.yml:2", "cannot be YAML"]);
    template("a: #@ 1 << 64").fails_with(&["t.yml:2", "64 bits"]);
    template("a: 1 #@ 2").fails_with(&["t.yml:2", "both"]);
    template("1: a")
        .with(|request| request.format = dicta_ytt::Format::Json)
        .fails_with(&["t.yml:2:1", "key"]);
}
