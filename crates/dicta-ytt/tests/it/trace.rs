//! The traced output.

use dicta_core::Data;
use dicta_ytt::trace::{Action, Links, Trace, Tracing};

use crate::project::{Project, template};

fn trace(mut project: Project, tracing: Tracing) -> Trace {
    project.tracing = Some(tracing);
    let rendered = dicta_ytt::render(&Default::default(), (*project).clone(), |_| Ok(()));
    rendered.unwrap().trace.unwrap()
}

#[test]
fn a_field_has_its_value_its_place_and_on_request_its_history() {
    let project = template("a: 1\nb: #@ {'c': 2}")
        .template("o.yml", "#@overlay/match by=overlay.all\n---\na: 3");

    let places = trace(project.clone(), Tracing::Places);
    let a = places.documents[0].get("a").unwrap();
    assert_eq!(a.to_data(), Data::Int(3));
    assert_eq!(a.source().unwrap().to_string(), "o.yml:4:1");
    assert!(a.history.is_empty());

    let c = places.documents[0].get("b").unwrap().get("c").unwrap();
    assert_eq!(c.source().unwrap().to_string(), "t.yml:3:1");

    let histories = trace(project, Tracing::Histories);
    let history = &histories.documents[0].get("a").unwrap().history;
    let steps: Vec<_> = history
        .iter()
        .map(|step| (step.action, &*step.value))
        .collect();
    assert_eq!(steps, [(Action::Set, "1"), (Action::Changed, "3")]);
}

/// Two values are equal, so that no link can be found by comparing.
fn with_values(text: &str) -> Project {
    let values = "#@data/values\n---\na: 1\nb: 1\nname: web\nlist: [1, 2]\napps: [{port: 1}]";
    template(text).file("values.yml", values)
}

/// The links of the field `out`, in a template that starts with `code`.
fn links(code: &str, expression: &str) -> String {
    let lines: String = code.lines().map(|line| format!("#@ {line}\n")).collect();
    let project = with_values(&format!("{lines}out: #@ {expression}"));

    let traced = trace(project, Tracing::Places);
    let links = &traced.documents[0].get("out").unwrap().links;
    let paths: Vec<_> = links.all().iter().map(|value| &*value.path).collect();
    match links {
        Links::None => "none".into(),
        Links::Copy(_) => format!("is {}", paths[0]),
        Links::Reads(_) => format!("reads {}", paths.join(" ")),
    }
}

#[test]
fn a_data_value_is_followed_through_code() {
    let second = "def second(x, y=1):\nreturn y\nend";
    for (code, expression, expected) in [
        ("", "data.values.b", "is b"),
        ("", "data.values['b']", "is b"),
        ("", "data.values.apps[0].port", "is apps[0].port"),
        ("", "data.values.list", "is list"),
        ("", "data.values.a and data.values.b", "is b"),
        ("", "data.values.a if False else data.values.b", "is b"),
        ("v = data.values\nx = v.b\ny = x", "y", "is b"),
        (
            "x = data.values.b\ndef get():\nreturn x\nend",
            "get()",
            "is b",
        ),
        (second, "second(data.values.a, data.values.b)", "is b"),
        (second, "second(y=data.values.a, x=data.values.b)", "is a"),
        (
            second,
            "second(0, second(data.values.a, data.values.b))",
            "is b",
        ),
        ("", "data.values.a + data.values.b", "reads a b"),
        ("", "data.values.name.upper()", "reads name"),
        ("", "base64.encode(data.values.name)", "reads name"),
        ("x = data.values.a\nx += data.values.b", "x", "reads a b"),
    ] {
        assert_eq!(links(code, expression), expected, "{code}\n{expression}");
    }
}

#[test]
fn an_equal_value_is_never_taken_for_a_copy() {
    let second = "def second(x, y=1):\nreturn y\nend";
    let through_lambda = format!("{second}\nf = lambda x, y: second(1, 1)");
    for (code, expression, expected) in [
        ("", "1 if data.values.a else 0", "reads a"),
        ("", "data.values.a * 1", "reads a"),
        ("", "max(1, data.values.a)", "reads a"),
        ("x = data.values.a\nx = 1", "x", "none"),
        ("x = data.values.a\nx, y = 1, 1", "x", "none"),
        ("x = data.values.a\nfor x in [1]:\npass\nend", "x", "none"),
        ("x = data.values.a", "[x for x in [1]][0]", "none"),
        (
            "x = data.values.a\ndef f(x):\nreturn x\nend",
            "f(1)",
            "none",
        ),
        ("x = data.values.list\nx.append(3)", "x", "reads list"),
        (second, "second(data.values.a)", "reads a"),
        (second, "second(*[1, 1])", "none"),
        (
            &through_lambda,
            "f(data.values.a, data.values.b)",
            "reads a b",
        ),
    ] {
        assert_eq!(links(code, expression), expected, "{code}\n{expression}");
    }
}

#[test]
fn a_source_is_found_through_fragments_libraries_and_overlays() {
    let outer = "#@ def given(port):
port: #@ port
#@ end
--- #@ template.replace(library.get('web').with_data_values(given(data.values.b)).eval())
#@overlay/match by=overlay.all
---
list: #@ data.values.list";
    let project = with_values(outer)
        .file("_ytt_lib/web/values.yml", "#@data/values\n---\nport: 0")
        .template("_ytt_lib/web/web.yml", "port: #@ data.values.port\nlist:")
        .values_file("list:\n- 7\n- 8");

    for tracing in [Tracing::Places, Tracing::Histories] {
        let traced = trace(project.clone(), tracing);
        let port = traced.documents[0].get("port").unwrap();
        assert_eq!(port.source().unwrap().to_string(), "values.yml:4:1");

        let list = &traced.documents[0].get("list").unwrap().content;
        let dicta_ytt::trace::Content::List(items) = list else {
            panic!("{list:?}");
        };
        assert_eq!(items[1].data_value().unwrap().path, "list[1]");
        assert_eq!(items[1].source().unwrap().line_col().0, 3);
    }
}

#[test]
fn a_templated_string_reads_its_data_values() {
    let text =
        "#@yaml/text-templated-strings\nurl: (@= data.values.name @):(@= str(data.values.a) @)";
    let traced = trace(with_values(text), Tracing::Places);
    let links = traced.documents[0].get("url").unwrap().links.all();
    assert_eq!([&links[0].path, &links[1].path], ["name", "a"]);
}
