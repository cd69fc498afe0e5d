//! Text near a syntax error that only looks like YAML, and is then the likely cause.

/// How far from the error the search reaches, since a line can be as long as its file.
const REACH_BYTES: usize = 200;

/// What to do about the error at `offset`, if its line or the one before it explains it.
pub(super) fn help_for(text: &str, offset: usize) -> Option<&'static str> {
    let offset = text.floor_char_boundary(offset);
    let before = &text[text.floor_char_boundary(offset.saturating_sub(REACH_BYTES))..offset];
    let after = &text[offset..text.floor_char_boundary(offset + REACH_BYTES)];

    // A line that is not what it seems often fails only at the next one.
    let start = before
        .rmatch_indices('\n')
        .nth(1)
        .map_or(0, |(at, _)| at + 1);
    let end = after.find('\n').unwrap_or(after.len());
    let lines = &text[offset - before.len() + start..offset + end];

    lines.lines().rev().find_map(|line| {
        if has_no_break_space(line) {
            Some("a no-break space (U+00A0) stands where YAML needs an ordinary space")
        } else if has_template_tag(line) {
            Some("`{{ }}` is for Helm or Jinja, and is not YAML; ytt's code follows `#@ `")
        } else {
            None
        }
    })
}

fn has_no_break_space(line: &str) -> bool {
    let content = line.trim_start_matches([' ', '-']);
    content.starts_with('\u{A0}') || content.contains(":\u{A0}")
}

/// Whether `{{` starts the line's content or its value. Further in, it is part of a string.
fn has_template_tag(line: &str) -> bool {
    let Some((before, after)) = line.split_once("{{") else {
        return false;
    };
    let before = before.trim_matches([' ', '-']);
    (before.is_empty() || before.ends_with(':')) && after.contains("}}")
}
