//! `yaml-boolean`: a word such as `on` or `no` that YAML 1.1 reads as a boolean.

use dicta_core::{Result, Severity};
use dicta_yaml::{Node, Resolved};

use super::Walk;
use crate::analysis::{Finding, Rule};

/// The rule for a boolean that does not look like one.
pub static YAML_BOOLEAN: Rule = Rule {
    code: "yaml-boolean",
    severity: Severity::Warning,
    summary: "a word such as `on` or `no` that comes out as `true` or `false`",
    reason: "ytt reads YAML 1.1, so a workflow's `on:` becomes `true:`, and the country `NO` `false`.",
    example: &[("workflow.yml", "on: push\n")],
};

pub(super) fn check_key(walk: &mut Walk<'_>, key: &Node<'_>) -> Result<()> {
    let Some((word, truth)) = disguised_boolean(walk, key) else {
        return Ok(());
    };

    let place = walk.file.source.locate(key.span);
    let message = format!("the key `{word}` comes out as `{truth}`");
    walk.report(Finding::at(&YAML_BOOLEAN, place, message).help(format!("write `\"{word}\"`")))
}

pub(super) fn check_value(walk: &mut Walk<'_>, value: &Node<'_>) -> Result<()> {
    if disguised_boolean(walk, value).is_none() {
        return Ok(());
    }

    // It may be a data value, so the message does not say which word it is.
    let place = walk.file.source.locate(value.span);
    let finding = Finding::at(&YAML_BOOLEAN, place, "this word comes out as a boolean");
    walk.report(finding.help("put it in quotes if it is text, or else write `true` or `false`"))
}

fn disguised_boolean<'n>(walk: &Walk<'_>, node: &'n Node<'_>) -> Option<(&'n str, bool)> {
    // `true` and `false` are longer than all their other spellings.
    let word = &*node.as_scalar()?.value;
    if word.len() >= "true".len() || walk.file.settings.keeps_scalars {
        return None;
    }

    // A tag says what is meant, and an alias is reported at its anchor.
    match node.resolve()? {
        Resolved::Bool(truth) if node.tag().is_none() && node.alias().is_none() => {
            Some((word, truth))
        }
        _ => None,
    }
}
