//! Libraries and `load`. `cases/libraries.txt` has the corners and the errors.

use crate::project::{Project, template};

/// `text`, with a library `app` that renders its values.
fn with_app(text: &str) -> Project {
    template(text)
        .file(
            "_ytt_lib/app/values.yml",
            "#@data/values\n---\n{name: default, size: 1}",
        )
        .template("_ytt_lib/app/out.yml", "--- #@ data.values")
        .file(
            "_ytt_lib/app/names.star",
            "load('@ytt:data', 'data')\nupper = data.values.name.upper()\n_hidden = 1",
        )
}

#[test]
fn a_library_runs_only_when_asked_and_with_its_own_values() {
    assert_eq!(with_app("--- 1").json(), "1");
    let text = "#@ app = library.get('app')
--- #@ template.replace(app.with_data_values({'size': 2}).eval())
--- #@ [app.export('upper'), app.data_values().size]";
    assert_eq!(
        with_app(text).json(),
        "{'name':'default','size':2}['DEFAULT',1]"
    );
    with_app("--- #@ library.get('app').export('_hidden')").fails_with(&["private"]);
}

#[test]
fn references_send_values_to_a_library_by_path_or_alias() {
    let text = "#@ for/end alias in ['a', 'b']:
--- #@ library.get('app', alias=alias).with_data_values({'size': 5}).data_values()";
    let late = "#@library/ref '@app~a'\n#@data/values after_library_module=True\n---\nsize: 7";
    let project = with_app(text)
        .file("late.yml", late)
        .value("@~b:name", "bee")
        .value("@app:size", "3");
    assert_eq!(
        project.json(),
        "{'name':'default','size':7}{'name':'bee','size':5}"
    );
    with_app("--- 1")
        .value("@ap:size", "3")
        .fails_with(&["`@ap`", "no template uses"]);
}

#[test]
fn values_pass_through_to_a_nested_library() {
    let project = template("--- #@ template.replace(library.get('outer').eval())")
        .template(
            "_ytt_lib/outer/t.yml",
            "--- #@ template.replace(library.get('inner').eval())",
        )
        .template(
            "_ytt_lib/outer/_ytt_lib/inner/t.yml",
            "--- #@ data.values.word",
        );
    assert_eq!(
        project.value("@outer@inner:word", "deep").output(),
        "deep\n"
    );
}

#[test]
fn a_schema_can_be_given_in_code() {
    let text = "--- #@ library.get('bare').with_data_values_schema({'a': 1, 'b': 2})\
        .with_data_values({'b': 3}, plain=True).data_values()";
    assert_eq!(
        template(text).file("_ytt_lib/bare/t.yml", "").json(),
        "{'a':1,'b':3}"
    );
}

#[test]
fn paths_start_at_the_file_or_at_the_root_of_its_library() {
    let text = "#@ load('a.star', 'a'); load('/b.star', 'b'); load('@lib:c.star', 'c')
--- #@ [a, b, c, data.read('/note'), data.list()]";
    let project = Project::default()
        .template("sub/t.yml", text)
        .file("sub/a.star", "a = 1")
        .file("b.star", "b = 2")
        .file("note", "text")
        .file("sub/_ytt_lib/lib/c.star", "load('/b.star', 'b')\nc = b")
        .file("sub/_ytt_lib/lib/b.star", "b = 3");
    assert_eq!(project.json(), "[1,2,3,'text',['t.yml','a.star']]");
}

#[test]
fn nothing_outside_the_inputs_can_be_read() {
    for path in [
        "../t.yml",
        "/../t.yml",
        "/etc/passwd",
        "_ytt_lib/app/values.yml",
        "Cargo.toml",
    ] {
        with_app(&format!("--- #@ data.read('{path}')"))
            .fails_with(&["t.yml:2", path.trim_start_matches('/')]);
    }
}

#[test]
fn a_module_without_effects_runs_once() {
    let chain = (0..60).fold(
        template("#@ load('0.star', 'a')\n--- #@ a"),
        |project, n| {
            project.file(
                &format!("{n}.star"),
                format!(
                    "load('{0}.star', x='a')\nload('{0}.star', y='a')\na = x + y",
                    n + 1
                ),
            )
        },
    );
    let limited = chain
        .file("60.star", "a = 1")
        .with(|request| request.limits.steps = Some(10_000));
    assert_eq!(limited.output(), format!("{}\n", 1u64 << 60));
}

#[test]
fn each_load_has_its_own_changeable_state() {
    let module = "load('@ytt:struct', 'struct')\nstate = struct.make(seen=[])";
    let user = "#@ load('m.star', 'state')\n#@ state.seen.append(1)\n--- #@ state.seen";
    assert_eq!(
        template(user)
            .template("u.yml", user)
            .file("m.star", module)
            .json(),
        "[1][1]"
    );
    let (_, printed) = template("#@ load('m.star', 'a')")
        .file("m.star", "print('ran')\na = 1")
        .run();
    assert_eq!(printed, "ran\nran\n");
    template("#@ load('m.star', 'a')\n#@ a.append(1)")
        .file("m.star", "a = []")
        .fails_with(&["frozen"]);
}

#[test]
fn a_cycle_of_loads_is_named() {
    let project = Project::default()
        .file("a.star", "load('b.star', 'b')")
        .file("b.star", "load('a.star', 'a')");
    project.fails_with(&["a.star -> b.star -> a.star", "b.star:1"]);
}

#[test]
fn only_yaml_and_text_can_be_marked_for_output() {
    let marked = |path: &str| {
        let mut project = Project::default().file(path, "");
        project.file_marks.push(format!("{path}:for-output=true"));
        project
    };
    marked("a.star").fails_with(&["a.star is marked for output, but is Starlark"]);
    marked("a.dat").fails_with(&["neither YAML, text nor Starlark", "a.dat:type=text-plain"]);
}

#[test]
fn data_values_apply_in_the_order_of_the_inputs_and_not_of_their_directories() {
    let project = template("--- #@ data.values.list")
        .file("sub/first.yml", "#@data/values\n--- {list: [first]}")
        .file("second.yml", "#@data/values\n--- {list: [second]}");
    assert_eq!(project.json(), "['first','second']");
}
