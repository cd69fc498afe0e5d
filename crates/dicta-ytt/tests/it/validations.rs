//! The rules of `@schema/validation`, and what a broken one says.

use dicta_ytt::{Format, Task};

use crate::project::Project;
use crate::transcript::transcript;

/// Each case is `rules <- value`.
fn verdicts(cases: &[&str]) -> String {
    transcript(cases, Format::Json, |case| {
        let (rules, value) = case.split_once(" <- ").unwrap();
        let schema = format!(
            "#@data/values-schema\n---\n#@schema/type any=True\n#@schema/validation {rules}\nv:"
        );
        Project::default()
            .template("s.yml", &schema)
            .value("v", value)
            .with(|project| project.task = Task::InspectValues)
    })
}

#[test]
fn bounds_include_their_ends() {
    insta::assert_snapshot!(verdicts(&[
        "min=2, max=2 <- 2",
        "min=2 <- 1",
        "max=2 <- 3",
        "min=2 <- two",
        "min=[1, 2] <- [1, 3]",
        "min_len=2, max_len=2 <- ab",
        "min_len=2 <- [a]",
        "max_len=1 <- {a: 1, b: 2}",
        "max_len=0 <- ''",
        "max_len=1.9 <- ab",
        "min_len=1 <- 7",
    ]));
}

#[test]
fn null_passes_all_but_not_null() {
    insta::assert_snapshot!(verdicts(&[
        "min=1, one_of=[1] <- null",
        "not_null=False <- null",
        "min=1, not_null=True <- null",
        "not_null=True <- false",
    ]));
}

#[test]
fn choices_and_keys() {
    insta::assert_snapshot!(verdicts(&[
        "one_of=('a', 'b') <- b",
        "one_of=['a'] <- b",
        "one_of=[{'k': 1}] <- {k: 1}",
        "one_not_null=True <- {a: null, b: 0}",
        "one_not_null=True <- {a: 1, b: 2}",
        "one_not_null=True <- {a: null}",
        "one_not_null=True <- [1]",
        "one_not_null=['a', 'z'] <- {a: 1, b: 2}",
    ]));
}

#[test]
fn functions_and_conditions() {
    insta::assert_snapshot!(verdicts(&[
        "('truthy', lambda v: 1) <- 1",
        "('calm', lambda v: fail('too loud')) <- 1",
        "('small', assert.max(0)) <- 1",
        "('big', assert.min(2)) <- 1",
        "('listed', assert.one_of([2])) <- 1",
        "('never', lambda v: False), one_of=[1], max=1, min=9 <- 5",
        "min=9, when=lambda v: False <- 1",
        "min=9, when=bool <- 0",
        "min=9, when=lambda v, c: c.parent['v'] == c.root['v'] <- 1",
        "min=9, when=lambda v: 1 <- 1",
        "min=9, when=lambda: True <- 1",
        "min=9, when=lambda v: v.nope <- 1",
    ]));
}

#[test]
fn malformed_rules_are_refused() {
    insta::assert_snapshot!(verdicts(&[
        " <- 1",
        "lambda v: True <- 1",
        "('no function', 1) <- 1",
        "(1, bool) <- 1",
        "min_len='1' <- 1",
        "max_len=float('inf') <- 1",
        "one_of='ab' <- 1",
        "one_not_null=False <- 1",
        "one_not_null=1 <- 1",
        "minimum=1 <- 1",
    ]));
}

#[test]
fn each_broken_rule_names_the_path_of_its_value() {
    let schema = "#@data/values-schema
#@schema/validation ('small', lambda all: len(all) < 2)
---
hosts:
-
  #@schema/validation min=1
  port: 0
#@schema/validation min_len=1
name: ''";
    let project = Project::default()
        .file("s.yml", schema)
        .value("hosts", "[{port: 1}, {port: 0}]");

    let error = project.error();
    let others = error.others.iter();
    let messages: Vec<_> = [&error]
        .into_iter()
        .chain(others)
        .map(|error| &error.message)
        .collect();
    assert_eq!(
        messages,
        [
            "the whole data value is not valid; it must be: small",
            "data value `hosts[1].port` is not valid; it must be: a value >= 1",
            "data value `name` is not valid; it must be: length >= 1",
        ]
    );
}
