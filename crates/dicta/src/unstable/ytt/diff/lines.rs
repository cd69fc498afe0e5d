//! Old and new values as lines that start with `-`, `+` or a space.

use dicta_core::secret::HIDDEN;
use dicta_core::{Meter, Result, escape_controls, escape_controls_in_lines};
use dicta_yaml::to_yaml;
use similar::{Algorithm, ChangeTag, capture_diff_slices, group_diff_ops};

use super::node::Node;

/// How many unchanged lines stand around a changed one.
const CONTEXT_LINES: usize = 3;

/// What a change shows. It holds no control character but line breaks and tabs.
#[derive(Debug, Default)]
pub(super) struct Values {
    /// Whole lines, each with its sign.
    pub lines: String,
    /// The old and the new value, if neither takes more than a line. A missing one is empty.
    pub short: Option<[String; 2]>,
    /// Whether the lines are the names of a list's items, whose order has changed.
    pub is_order: bool,
}

impl Values {
    fn whole(old: &str, new: &str) -> Self {
        let mut values = Self::default();
        for (sign, text) in [('-', old), ('+', new)] {
            for line in text.split_terminator('\n') {
                values.push(sign, line);
            }
        }

        let both = [old, new].map(|text| text.strip_suffix('\n').unwrap_or(text));
        if !both.iter().any(|text| text.contains('\n')) {
            values.short = Some(both.map(str::to_owned));
        }
        values
    }

    /// Only the lines that differ, with a few around them.
    fn hunks(old: &[&str], new: &[&str]) -> Self {
        let mut values = Self::default();
        let runs = capture_diff_slices(Algorithm::Myers, old, new);

        for hunk in group_diff_ops(runs, CONTEXT_LINES) {
            let start = hunk.first().map_or(0, |run| run.new_range().start);
            if start > 0 {
                values.lines += &format!("@@ line {} @@\n", start + 1);
            }
            for change in hunk.iter().flat_map(|run| run.iter_changes(old, new)) {
                let sign = match change.tag() {
                    ChangeTag::Delete => '-',
                    ChangeTag::Insert => '+',
                    ChangeTag::Equal => ' ',
                };
                values.push(sign, change.value());
            }
        }
        values
    }

    fn push(&mut self, sign: char, line: &str) {
        self.lines += &format!("{sign}   {}\n", escape_controls_in_lines(line));
    }
}

pub(super) fn added(new: &Node, meter: &Meter) -> Result<Values> {
    Ok(Values::whole("", &to_yaml(&new.shown(), meter)?))
}

pub(super) fn removed(old: &Node, meter: &Meter) -> Result<Values> {
    Ok(Values::whole(&to_yaml(&old.shown(), meter)?, ""))
}

pub(super) fn replaced(old: &Node, new: &Node, meter: &Meter) -> Result<Values> {
    // What stands where a secret does is most likely an earlier or a later one.
    if old.is_masked || new.is_masked {
        return Ok(Values::whole(HIDDEN, HIDDEN));
    }

    if let (Some(old), Some(new)) = (old.as_str(), new.as_str())
        && (old.contains('\n') && new.contains('\n'))
    {
        meter.scan(old.len() + new.len())?;

        // A last line break on one side only shows as an empty line.
        let trimmed = old.strip_suffix('\n').zip(new.strip_suffix('\n'));
        let (old, new) = trimmed.unwrap_or((old, new));
        let [old, new] = [old, new].map(|text| text.split('\n').collect::<Vec<_>>());
        return Ok(Values::hunks(&old, &new));
    }

    let (old, new) = (to_yaml(&old.shown(), meter)?, to_yaml(&new.shown(), meter)?);
    Ok(Values::whole(&old, &new))
}

/// The names of the items of two lists.
pub(super) fn reordered(old: &[Node], new: &[Node], meter: &Meter) -> Result<Values> {
    let names = |items: &[Node]| -> Result<String> {
        let mut names = Vec::new();
        for item in items {
            names.push(match item.scalar("name") {
                Some(name) => word(name, meter)?,
                None => "(no name)".into(),
            });
        }
        Ok(names.join(", "))
    };
    Ok(Values {
        is_order: true,
        ..Values::whole(&names(old)?, &names(new)?)
    })
}

/// A key or a name on one line, without quotes.
pub(super) fn word(node: &Node, meter: &Meter) -> Result<String> {
    let shown = node.shown();
    Ok(match shown.as_str() {
        Some(text) => escape_controls(text).into_owned(),
        None => escape_controls(to_yaml(&shown, meter)?.trim_end()).into_owned(),
    })
}
