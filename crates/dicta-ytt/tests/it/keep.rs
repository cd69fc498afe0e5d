//! Comments, tags and spellings in the output.

use dicta_ytt::Keep;

use crate::project::{Project, project, template};

fn keeping(project: Project, keep: Keep) -> String {
    project.with(|request| request.keep = keep).output()
}

const COMMENTS: Keep = Keep {
    comments: true,
    tags: false,
    scalars: false,
};

#[test]
fn comments_follow_their_nodes_through_functions_loops_and_overlays() {
    let text = "
#@ def port(n):
# the port
port: #@ n
#@ end
---
#! private
replicas: 1 # at least one
ports:
#@ for/end n in [1, 2]:
- #@ port(n)
#@overlay/match by=overlay.all
---
replicas: 3
# added
#@overlay/match missing_ok=True
zone: a
";
    let expected = "replicas: 3 # at least one\nports:\n# the port\n- port: 1\n# the port
- port: 2\n# added\nzone: a\n";
    let unindented = |text: String| {
        text.lines()
            .filter(|line| *line != "-")
            .map(|line| line.trim_start_matches([' ', '-']).to_owned())
            .collect::<Vec<_>>()
    };
    assert_eq!(
        unindented(keeping(template(text), COMMENTS)),
        unindented(expected.into())
    );
}

#[test]
fn a_plain_file_keeps_its_first_and_last_comments() {
    let text = "# first\na: 1\n# last\n";
    assert_eq!(keeping(project(&[("p.yml", text)]), COMMENTS), text);
}

#[test]
fn no_flag_changes_what_a_template_encodes() {
    let text = "#@ def f():\na: 0x10 # hex\n#@ end\n--- #@ yaml.encode(f())";
    assert_eq!(
        keeping(
            template(text),
            Keep {
                comments: true,
                tags: true,
                scalars: true
            }
        ),
        "|\n  a: 16\n"
    );
}

#[test]
fn tags_are_kept_or_dropped_with_a_warning() {
    let tagged = project(&[(
        "p.yml",
        "a: !Ref x\nb: !Ref z\nc: !reference [d]\ne: !!str 1\n",
    )]);
    let kept = keeping(
        tagged.clone(),
        Keep {
            tags: true,
            ..Keep::default()
        },
    );
    assert_eq!(kept, "a: !Ref x\nb: !Ref z\nc: !reference\n- d\ne: \"1\"\n");
    let (_, warnings) = tagged.run();
    assert_eq!(
        warnings.lines().map(|line| &line[..9]).collect::<Vec<_>>(),
        ["p.yml:1:4", "p.yml:3:4"]
    );
}

#[test]
fn only_scalars_that_no_code_computed_keep_their_spelling() {
    let text = "---\non: 0644\nb: \"x\"\nc: 1.0\nd: #@ 1.0\ne: 'old'
#@overlay/match by=overlay.all\n---\ne: \"new\"";
    assert_eq!(
        keeping(
            template(text),
            Keep {
                scalars: true,
                ..Keep::default()
            }
        ),
        "on: 0644\nb: \"x\"\nc: 1.0\nd: 1\ne: \"new\"\n"
    );
}
