//! `--file-mark path:key=value`.

use dicta_core::{Diagnostic, did_you_mean};
use dicta_starlark::{Result, error};

use super::{File, Language};

const KEYS: [&str; 5] = [
    "path",
    "exclude",
    "type",
    "for-output",
    "exclusive-for-output",
];

const TYPES: [(&str, Language, bool); 6] = [
    ("yaml-template", Language::Yaml, true),
    ("yaml-plain", Language::Yaml, false),
    ("text-template", Language::Text, true),
    ("text-plain", Language::Text, false),
    ("starlark", Language::Starlark, false),
    ("data", Language::Data, false),
];

pub(crate) fn apply(files: &mut Vec<File>, marks: &[String]) -> Result<()> {
    let mut exclusive = Vec::new();
    for mark in marks {
        let bad = |problem: &str| error!("the file mark `{mark}` {problem}");
        let (pattern, (key, value)) = mark
            .split_once(':')
            .and_then(|(pattern, setting)| Some((pattern, setting.split_once('=')?)))
            .ok_or_else(|| bad("is not of the form `path:key=value`"))?;
        let is_marked = |file: &File| matches(pattern, &file.input.original_path);
        if !files.iter().any(is_marked) {
            let paths = files.iter().map(|file| &file.input.original_path);
            return Err(bad("matches no file").maybe_help(did_you_mean(pattern, paths)));
        }
        let marked = files.iter_mut().filter(|file| is_marked(file));
        match (key, value) {
            ("path", _) => marked.for_each(|file| file.input.path = value.into()),
            ("type", _) => {
                let &(_, language, is_template) = (TYPES.iter().find(|(name, ..)| *name == value))
                    .ok_or_else(|| {
                        one_of(bad("has an unknown type"), &TYPES.map(|(name, ..)| name))
                    })?;
                marked.for_each(|file| file.marked_type = Some((language, is_template)));
            }
            ("exclude", "true") => files.retain(|file| !is_marked(file)),
            ("for-output", "true") => marked.for_each(|file| file.marked_for_output = Some(true)),
            ("exclusive-for-output", "true") => exclusive.push(pattern),
            _ if KEYS.contains(&key) => return Err(bad("can only have the value `true`")),
            _ => return Err(one_of(bad("has an unknown key"), &KEYS)),
        }
    }
    if !exclusive.is_empty() {
        for file in files {
            file.marked_for_output = Some(
                exclusive
                    .iter()
                    .any(|pattern| matches(pattern, &file.input.original_path)),
            );
        }
    }
    Ok(())
}

fn one_of(error: Diagnostic, choices: &[&str]) -> Diagnostic {
    error.help(format!("use one of {}", choices.join(", ")))
}

/// The first `**/*` stands for any text, and the first other `*` for any text without a `/`.
/// Neither is ever empty, and further stars are themselves.
fn matches(pattern: &str, path: &str) -> bool {
    let Some((before, after)) = pattern.split_once("**/*") else {
        return matches_star(pattern, path);
    };
    let cuts = path.char_indices().map(|(at, _)| at);
    if before.contains('*') {
        let Some(path) = path.strip_suffix(after) else {
            return false;
        };
        cuts.take_while(|&at| at < path.len())
            .any(|at| matches_star(before, &path[..at]))
    } else {
        let mut ends = cuts.chain([path.len()]).filter(|&at| at > before.len());
        path.starts_with(before) && ends.any(|at| matches_star(after, &path[at..]))
    }
}

fn matches_star(pattern: &str, path: &str) -> bool {
    let Some((before, after)) = pattern.split_once('*') else {
        return pattern == path;
    };
    let middle = path
        .strip_prefix(before)
        .and_then(|rest| rest.strip_suffix(after));
    middle.is_some_and(|middle| !middle.is_empty() && !middle.contains('/'))
}

#[cfg(test)]
mod tests {
    use super::matches;

    #[test]
    fn stars_match_within_and_across_folders() {
        assert!(
            matches("a/*.yml", "a/b.yml")
                && !matches("a/*.yml", "a/b/c.yml")
                && !matches("a*", "a")
        );
        assert!(
            matches("a/**/*", "a/b")
                && matches("a/**/*.yml", "a/b/c.yml")
                && !matches("a/**/*", "a/")
        );
        assert!(matches("*/**/*", "a/b/c") && !matches("*/**/*", "a"));
        assert!(matches("**/*-*.yml", "a/b-c.yml") && !matches("**/*-*.yml", "a-b/c.yml"));
    }
}
