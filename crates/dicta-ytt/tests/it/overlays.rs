//! The main uses of overlays. `cases/overlays.txt` has the corners and the errors.

use dicta_ytt::{Format, OutputFile};

use crate::project::{Project, project, template};

/// `patch` applied to `base`, as JSON.
#[track_caller]
fn patched(base: &str, patch: &str) -> String {
    template(&format!(
        "---\n{base}\n#@overlay/match by=overlay.all\n---\n{patch}"
    ))
    .json()
}

#[test]
fn map_items_merge_replace_and_go() {
    let base = "{a: {x: 1, z: 2}, b: {x: 1}, c: 3, d: null}";
    let patch = "
a: {x: 9}
#@overlay/replace
b: [1]
#@overlay/remove
c:
d: {new: 1}
#@overlay/match missing_ok=True
e:
  #@overlay/remove
  whole: 1";
    assert_eq!(
        patched(base, patch),
        "{'a':{'x':9,'z':2},'b':[1],'d':{'new':1},'e':{'whole':1}}"
    );
}

#[test]
fn array_items_take_every_operation() {
    let patch = "
#@overlay/match by='k'
- {k: 1, v: merged}
#@overlay/match by=overlay.index(1)
#@overlay/insert before=True, after=True
- {k: 0}
#@overlay/match by=overlay.subset({'k': 2})
#@overlay/remove
-
#@overlay/match by=lambda i, left, right: i == 3
#@overlay/replace via=lambda left, right: [left['k'], right]
- via
- appended";
    assert_eq!(
        patched("[{k: 1, v: a}, {k: 2}, {k: 3}]", patch),
        "[{'k':1,'v':'merged'},{'k':0},{'k':0},[3,'via'],'appended']"
    );
}

#[test]
fn counts_are_checked_and_when_skips() {
    let with = |count: &str| {
        template(&format!(
            "--- [1, 1]\n#@overlay/match by=overlay.all\n---
#@overlay/match by=overlay.all, {count}\n- 2"
        ))
    };
    for count in [
        "expects=2",
        "expects='1+'",
        "expects=[0, 2]",
        "expects=lambda n: n == 2",
        "when=2",
    ] {
        assert_eq!(with(count).json(), "[2,2]", "{count}");
    }
    assert_eq!(with("when=1").json(), "[1,1]");
    with("missing_ok=True").fails_with(&["2 matches", "0 or 1", "t.yml:6"]);
    with("when=1, expects=2").fails_with(&["only one of"]);
}

#[test]
fn child_defaults_reach_all_the_way_down() {
    assert_eq!(
        patched(
            "a: {b: {}}",
            "#@overlay/match-child-defaults missing_ok=True\na: {b: {c: 1}}"
        ),
        "{'a':{'b':{'c':1}}}"
    );
}

#[test]
fn matchers_combine() {
    let by = "overlay.and_op(overlay.not_op(overlay.index(0)), \
        overlay.or_op(overlay.subset(1), overlay.subset([3])))";
    assert_eq!(
        patched(
            "[1, 1, 2, [3, 4]]",
            &format!("#@overlay/match by={by}, expects=2\n#@overlay/remove\n-")
        ),
        "[1,2]"
    );
    assert_eq!(
        template("--- #@ overlay.subset({'a': 1})(0, {'a': 1, 'b': 2}, None)").json(),
        "true"
    );
}

#[test]
fn assert_checks_without_changing() {
    assert_eq!(patched("a: 1", "#@overlay/assert\na: 1"), "{'a':1}");
    let text = "---\na: 1\n#@overlay/match by=overlay.all\n---
#@overlay/assert via=lambda l, r: (l > r, 'too small')\na: 5";
    template(text).fails_with(&["too small", "t.yml:7", "t.yml:3"]);
}

#[test]
fn a_key_can_be_renamed_but_not_doubled() {
    let rename = "#@overlay/match by=lambda key, l, r: key == 'a'\n#@overlay/replace";
    let text = |key| {
        format!("--- {{a: 1, b: 2}}\n#@overlay/match by=overlay.all\n---\n{rename}\n{key}: 3")
    };
    assert_eq!(template(&text("z")).output(), "z: 3\nb: 2\n");
    template(&text("b")).fails_with(&["second key `b`"]);
}

/// ytt's fragments are references, and projects can depend on it.
#[test]
fn an_edit_of_a_fragment_shows_wherever_it_stands() {
    let define = "#@ def f():\nk: {v: 1}\n#@ end\n#@ x = f()\n---\n";
    let both = format!(
        "{define}a: #@ x\nb: #@ x\nc: #@ f()\n#@overlay/match by=overlay.all\n---
a: {{k: {{v: 2}}}}"
    );
    assert_eq!(
        template(&both).json(),
        "{'a':{'k':{'v':2}},'b':{'k':{'v':2}},'c':{'k':{'v':1}}}"
    );
    let part = format!("{define}a: #@ overlay.apply(x['k'], {{'v': 3}})\nb: #@ x");
    assert_eq!(template(&part).json(), "{'a':{'v':3},'b':{'k':{'v':3}}}");
}

#[test]
fn a_fragment_cannot_be_made_to_hold_itself() {
    let text = "#@ x = overlay.apply({'a': 1})\n#@ def patch():
#@overlay/replace via=lambda l, r: x\na:\n#@ end\n--- #@ overlay.apply(x, patch())";
    assert_eq!(template(text).json(), "{'a':{'a':1}}");
}

#[test]
fn an_index_sees_edits_that_come_through_a_shared_fragment() {
    let text = "
#@ meta = overlay.apply({'team': 'red'})
#@ for/end n in range(20):
--- #@ {'id': n, 'meta': meta}
#@ for/end _ in range(3):
#@overlay/match by=overlay.subset({'meta': {'team': 'red'}}), expects=20
--- {}
#@overlay/match by=overlay.index(0)
--- {meta: {team: blue}}
#@overlay/match by=overlay.subset({'meta': {'team': 'blue'}}), expects=20
#@overlay/remove
---";
    assert_eq!(template(text).output(), "");
}

/// Each output file as `path: text`.
fn files_of(mut project: Project) -> Vec<String> {
    project.format = Format::Files;
    let files = project.run().0.unwrap().files;
    let describe = |file: &OutputFile| format!("{}: {}", file.path, file.bytes.escape_ascii());
    files.iter().map(describe).collect()
}

#[test]
fn new_documents_go_to_the_files_that_ytt_puts_them_in() {
    let overlays = "
#@overlay/match by=overlay.all
#@overlay/append
--- appended
#@overlay/match by=overlay.subset('none'), missing_ok=True
#@overlay/replace or_add=True
--- added
#@overlay/match by=overlay.subset('c')
#@overlay/insert before=True
--- inserted
#@overlay/match by=overlay.subset('b'), missing_ok=True
#@overlay/remove
---";
    let inputs = project(&[("a.yml", "a"), ("b.yml", "b\n--- b2"), ("c.yml", "c")]);
    assert_eq!(
        files_of(inputs.template("o.yml", overlays)),
        [
            r"a.yml: a\n---\nadded\n",
            r"b.yml: b2\n",
            r"c.yml: inserted\n---\nc\n---\nappended\n",
        ]
    );
}

#[test]
fn without_any_document_a_new_one_is_in_the_overlays_file() {
    let append = "#@overlay/match by=overlay.all\n#@overlay/append\n--- new";
    let inputs = project(&[("blank.yml", "")]).template("o.yml", append);
    assert_eq!(files_of(inputs), [r"o.yml: new\n"]);
}

#[test]
fn overlays_apply_in_the_order_of_the_inputs_and_not_of_their_directories() {
    let append = |word| format!("#@overlay/match by=overlay.all\n--- [{word}]");
    let inputs = project(&[("base.yml", "[base]")])
        .template("sub/first.yml", &append("first"))
        .template("second.yml", &append("second"));
    assert_eq!(inputs.json(), "['base','first','second']");
}
