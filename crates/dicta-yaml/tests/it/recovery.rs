//! Reading on after an error.

use dicta_core::{Meter, Source};
use dicta_yaml::{Documents, Kind, Node, read_recovering};
use proptest::prelude::*;

use crate::properties::{config, tricky_text};
use crate::table;

fn sketch(node: &Node<'_>) -> String {
    match &node.kind {
        Kind::Scalar(scalar) => scalar.value.to_string(),
        Kind::Sequence(list) => {
            let items: Vec<_> = list.items.iter().map(|item| sketch(&item.value)).collect();
            format!("[{}]", items.join(","))
        }
        Kind::Mapping(map) => {
            let entries = map.entries.iter();
            let entries = entries.map(|entry| sketch(&entry.key) + "=" + &sketch(&entry.value));
            format!("{{{}}}", entries.collect::<Vec<_>>().join(","))
        }
    }
}

/// Each document with its comments, and then the line of each error.
fn recovered(text: &str) -> String {
    let source = Source::new("t.yml", text);
    let read = read_recovering(&source, &Meter::default()).unwrap();

    let mut parts = Vec::new();
    for document in &read.documents {
        parts.push(sketch(&document.root));
        parts.extend(document.comments.iter().map(|it| format!("#{}", it.text)));
    }
    for error in &read.errors {
        parts.push(format!(
            "!{}",
            error.location.as_ref().unwrap().line_col().0
        ));
    }
    parts.join(" ")
}

#[test]
fn reading_goes_on_at_the_next_line_that_fits() {
    table(
        recovered,
        &[
            ("a: @x\nb: 2\nc: `y\nd: 4", "{a=,b=2,c=,d=4} !1 !3"),
            ("a: \"open\nb: 2\n", "{a=,b=2} !1"),
            ("a: [1, {x: y\nb: 2\n", "{a=,b=2} !2"),
            ("a: [\n  @,\n]\nb: 2\n", "{a=,b=2} !2"),
            ("a:\n    b: 1\n  c: 2\n  d: 3\ne: 4", "{a={b=1},e=4} !3"),
            ("a: 1\nstray\nb: 2\n", "{a=1,b=2} !2"),
            ("a: 'x'\n\tb: 2\nc: 3\n", "{a=x,c=3} !2"),
            ("l:\n- @\n- 2\nm: 3\n", "{l=[,2],m=3} !2"),
            ("- 1\nk: v\n- 2\n", "[1,2] !2"),
            ("@a: 1\nb: 2\n", "{b=2} !1"),
            ("a: &x @\nb: *x\nc: 1\n", "{a=,b=,c=1} !1"),
        ],
    );
}

#[test]
fn later_documents_and_all_comments_are_kept() {
    table(
        recovered,
        &[
            ("  a: 1\nb: 2\n#z\n---\nc: 3\n", "{a=1} #z {c=3} !2"),
            ("a: 1\n%BAD\n---\nb: 2\n", "{a=1} {b=2} !2"),
            (
                "#1\na: [ #2\n  #3\n  @ #4\nb: 2 #5",
                "{a=,b=2} #1 #2 #3 #4 #5 !4",
            ),
            ("a: @ \"no #comment\"\n", "{a=} !1"),
        ],
    );
}

#[test]
fn the_number_of_errors_is_bounded() {
    let source = Source::new("t.yml", "a: @\n".repeat(5000));
    let read = read_recovering(&source, &Meter::default()).unwrap();
    assert_eq!(read.errors.len(), 101);
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 5000, ..config() })]

    #[test]
    fn recovery_agrees_with_plain_reading_up_to_the_first_error(text in tricky_text(40)) {
        let source = Source::new("t.yml", text);
        let meter = Meter::default();
        let read = read_recovering(&source, &meter).unwrap();

        let mut first_error = None;
        for (position, document) in Documents::new(&source, &meter).enumerate() {
            match document {
                Ok(document) => {
                    prop_assert_eq!(format!("{:?}", document.root), format!("{:?}", read.documents[position].root));
                    prop_assert_eq!(&document.comments, &read.documents[position].comments);
                }
                Err(error) => first_error = Some(error.one_line()),
            }
        }
        prop_assert_eq!(read.errors.first().map(|error| error.one_line()), first_error);

        let comments = read.documents.iter().flat_map(|document| &document.comments);
        prop_assert!(comments.is_sorted_by(|left, right| left.span.end <= right.span.start));
    }

    #[test]
    fn a_broken_value_costs_only_itself(
        values in prop::collection::vec(prop::sample::select(&["1", "@", "[a", "{", "a: b", "- x"][..]), 1..12),
    ) {
        let line = |(number, value)| format!("k{number}: {value} #{number}\n");
        let source = Source::new("t.yml", values.iter().enumerate().map(line).collect::<String>());
        let read = read_recovering(&source, &Meter::default()).unwrap();

        let document = &read.documents[0];
        prop_assert_eq!(document.root.as_mapping().unwrap().entries.len(), values.len());
        prop_assert_eq!(document.comments.len(), values.len());
        prop_assert_eq!(read.errors.is_empty(), values.iter().all(|value| *value == "1"));
    }
}
