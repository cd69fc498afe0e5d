//! Warnings about what ytt passes over in silence.

use crate::project::{project, template};

/// Asserts that the template has one warning, on `line`, that holds `part`. Line 1 is the prelude.
#[track_caller]
fn warns(text: &str, line: usize, part: &str) {
    let (_, warnings) = template(text).run();
    assert_eq!(warnings.lines().count(), 1, "{warnings}");
    assert!(
        warnings.starts_with(&format!("t.yml:{line}:")),
        "{warnings}"
    );
    assert!(warnings.contains(part), "{warnings}");
}

#[test]
fn a_misspelt_annotation_has_one_warning() {
    let overlay = "#@overlay/macth by=overlay.all\n---\n#@overlay/remove\na: 1";
    warns(overlay, 2, "no annotation `@overlay/macth`");
    for name in [
        "overlay/delete",
        "overlay.remove",
        "overlay/upsert",
        "overlays/match",
        "data/value",
        "data/values_schema",
        "schema/validate",
        "Schema/Nullable",
    ] {
        warns(&format!("#@{name}\n---\na: 1"), 2, name);
    }
}

#[test]
fn code_without_its_space_has_a_warning() {
    warns("name: #@data.values.name", 2, "its code does not run");
    warns("#@ port = 80\na: #@port", 3, "its code does not run");
    warns("#@load(\"a.star\",\"a\")\na: 1", 2, "its code does not run");
}

#[test]
fn a_misplaced_annotation_has_a_warning() {
    let matcher = "#@overlay/match by=overlay.all";
    warns(&format!("---\n{matcher}\na: 1"), 3, "it is on an item");
    warns(&format!("{matcher}\na: 1"), 2, "it is on an item");
    warns("a: 1\n#@overlay/remove\n---\nb: 1", 3, "no overlay");
    warns("#@schema/nullable\na: 1", 2, "outside a schema");
    warns(
        "#@data/values\n---\n#@schema/validation min=1\na: 1",
        4,
        "outside a schema",
    );
    warns(
        "#@ def f():\na: 1\n#@ end\n---\n#@overlay/remove\nb: 1",
        6,
        "no overlay",
    );
}

#[test]
fn a_tag_that_nothing_fills_in_has_a_warning() {
    warns("image: x:(@= tag @)", 2, "not filled in");
    warns(
        "#@yaml/text-templated-strings\na:\n  b: (@= \"1\" @)\nc: (@= \"2\" @)",
        5,
        "not filled in",
    );

    let (_, warnings) = project(&[("p.yml", "a: 1\n---\nb: (@= x @)")]).run();
    assert!(warnings.starts_with("p.yml:3:4"), "{warnings}");
}

#[test]
fn helm_braces_are_a_warning_in_plain_yaml_and_an_error_in_a_template() {
    let (result, warnings) = project(&[("p.yml", "a: {{ .Values.a }}")]).run();
    assert!(result.is_ok());
    assert!(warnings.contains("`{{ }}` is not ytt"), "{warnings}");

    template("a: {{ .Values.a }}").fails_with(&["t.yml:2:4", "`{{ }}` is not ytt"]);
}

#[test]
fn a_library_may_give_documents_for_use_as_overlays() {
    let (result, warnings) = template("--- #@ template.replace(library.get('l').eval())")
        .file("_ytt_lib/l/o.yml", "#@overlay/remove\na: 1")
        .run();
    assert!(result.is_ok());
    assert_eq!(warnings, "");
}

#[test]
fn what_is_deliberate_has_no_warning() {
    for text in [
        "#@acme/owner \"ops\"\n#@meta/values\n#@app/values\n#@doc\n---\na: 1",
        "#@schema/ui \"text\"\n#@schema/x-hidden\n#@overlay/x-note\na: #@required",
        "a: 1\n#@overlay/match by=overlay.all\n---\n#@overlay/remove\na:",
        "a: 1\n--- #@overlay/match by=overlay.all\n#@overlay/replace\na: 2",
        "#@ def f():\n#@ if True:\na: 1\n#@ end\n#@overlay/remove\nb:\n#@ end",
        "#@data/values\n---\n#@overlay/replace\na: 1",
        "a:\n#@overlay/match by='k'\n#@overlay/replace\n- k: 1",
        "a: 1\n#@overlay/match by=overlay.index(0)\n---\n#@overlay/remove\n---\nb: 1",
        "#@yaml/text-templated-strings\n---\na:\n- (@= \"1\" @)",
        "a: (@= \"1\" @) #@yaml/text-templated-strings",
        "a: |\n  #@yaml/text-templated-strings\n  b: (@= x @)\n",
        "a: \"{{ .Values.a }}\"\nb: {c: {}}",
    ] {
        let (result, warnings) = template(text).run();
        assert!(result.is_ok(), "{text}");
        assert_eq!(warnings, "", "{text}");
    }
}
