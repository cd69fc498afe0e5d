//! Many small cases as one snapshot, so that a failure shows every row that differs.

use dicta_core::{Layout, Style};
use dicta_ytt::Format;

use crate::project::Project;

/// Each case, followed by what its project gives in `format`, or by its errors.
pub(crate) fn transcript(
    cases: &[&str],
    format: Format,
    project_for: impl Fn(&str) -> Project,
) -> String {
    let short = Style {
        layout: Layout::Short,
        ..Style::default()
    };

    let mut text = String::new();
    for case in cases {
        let (result, _) = project_for(case)
            .with(|project| project.format = format)
            .run();
        let outcome = match result {
            Ok(rendered) => String::from_utf8(rendered.stream).unwrap(),
            Err(error) => error.render(short),
        };
        text += &format!(
            "{case}\n=> {}\n\n",
            outcome.trim_end().replace('\n', "\n   ")
        );
    }
    text
}
