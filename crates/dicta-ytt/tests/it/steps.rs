//! Each pass over the data values takes a step for each of them, so that a limit can stop it.

use dicta_core::Meter;
use dicta_ytt::{Format, Request, Task};

use crate::project::{Project, project};

const ITEMS: u64 = 500;

/// The steps of working out the data values, which are not written.
fn steps(project: Project) -> u64 {
    let request = Request {
        task: Task::InspectValues,
        format: Format::Files,
        ..(*project).clone()
    };
    let meter = Meter::default();
    dicta_ytt::render(&meter, request, |_| Ok(())).unwrap();
    meter.steps_taken()
}

#[track_caller]
fn assert_one_more_pass(with: Project, without: Project) {
    let extra = steps(with).saturating_sub(steps(without));
    assert_eq!((extra + ITEMS / 2) / ITEMS, 1, "{extra} more steps");
}

fn long_list(schema: &str) -> Project {
    let schema = format!("#@data/values-schema\n---\nother: 0\n{schema}");
    let list = format!("[{}]", "1,".repeat(ITEMS as usize));
    project(&[("s.yml", &schema)]).value("v", &list)
}

#[test]
fn checking_types_takes_steps() {
    assert_one_more_pass(
        long_list("v: [0]"),
        long_list("#@schema/type any=True\nv: [0]"),
    );
}

#[test]
fn validating_takes_steps() {
    let unchecked = long_list("v: [0]").with(|project| project.options.skip_validation = true);
    assert_one_more_pass(long_list("v: [0]"), unchecked);
}

#[test]
fn looking_for_edits_to_explain_takes_steps() {
    // Nothing has edited the list, so there is no more to write about it than about `other`.
    let list = "1,".repeat(ITEMS as usize);
    let values = format!("#@data/values\n---\nother: 0\nv: [{list}]");
    let explained = |path: &str| {
        project(&[("v.yml", &values)]).with(|project| project.explain = vec![path.into()])
    };
    assert_one_more_pass(explained("v"), explained("other"));
}

#[test]
fn marking_the_maps_of_a_values_file_takes_steps() {
    let entries: String = (0..ITEMS).map(|key| format!("k{key}: 1,")).collect();

    // What is inside a list replaces as a whole, and needs no marks.
    let marked = project(&[]).values_file(format!("v: {{w: {{{entries}}}}}"));
    let unmarked = project(&[]).values_file(format!("v: [{{{entries}}}]"));
    assert_one_more_pass(marked, unmarked);
}
