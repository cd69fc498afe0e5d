//! File marks, written `path:key=value`, which change how the matching files are treated.

use dicta_core::{Diagnostic, did_you_mean};
use dicta_starlark::{Result, error};

use super::file::FileType;
use super::{File, Language};

const KEYS: [&str; 5] = [
    "path",
    "exclude",
    "type",
    "for-output",
    "exclusive-for-output",
];

/// Each value of `type`, with its language and whether it is a template.
const TYPES: [(&str, Language, bool); 6] = [
    ("yaml-template", Language::Yaml, true),
    ("yaml-plain", Language::Yaml, false),
    ("text-template", Language::Text, true),
    ("text-plain", Language::Text, false),
    ("starlark", Language::Starlark, false),
    ("data", Language::Data, false),
];

/// What a mark does to the files that it matches.
enum Change<'m> {
    Rename(&'m str),
    Exclude,
    SetType(FileType),
    AddToOutput,
    /// No file without such a mark is in the output.
    AddToExclusiveOutput,
}

/// Applies `marks` in order. Each must match a file that earlier ones have left.
pub(super) fn apply(files: &mut Vec<File>, marks: &[String]) -> Result<()> {
    let mut exclusive_patterns = Vec::new();
    for mark in marks {
        let (pattern, key, value) =
            split(mark).ok_or_else(|| bad_mark(mark, "is not of the form `path:key=value`"))?;
        if !files.iter().any(|file| is_marked(pattern, file)) {
            return Err(bad_mark(mark, "matches no file").maybe_help(paths_help(pattern, files)));
        }

        let marked = files.iter_mut().filter(|file| is_marked(pattern, file));
        match change_of(mark, key, value)? {
            Change::Rename(path) => marked.for_each(|file| file.input.path = path.into()),
            Change::SetType(new) => marked.for_each(|file| file.marked_type = Some(new)),
            Change::AddToOutput => marked.for_each(|file| file.marked_for_output = Some(true)),
            Change::Exclude => files.retain(|file| !is_marked(pattern, file)),
            Change::AddToExclusiveOutput => exclusive_patterns.push(pattern),
        }
    }

    // These come last, since they win over `for-output` wherever it stands.
    if !exclusive_patterns.is_empty() {
        for file in files {
            let is_chosen = exclusive_patterns
                .iter()
                .any(|pattern| is_marked(pattern, file));
            file.marked_for_output = Some(is_chosen);
        }
    }
    Ok(())
}

/// The pattern, the key and the value.
fn split(mark: &str) -> Option<(&str, &str, &str)> {
    let (pattern, setting) = mark.split_once(':')?;
    let (key, value) = setting.split_once('=')?;
    Some((pattern, key, value))
}

fn change_of<'m>(mark: &str, key: &str, value: &'m str) -> Result<Change<'m>> {
    let unknown = |problem, choices: &[&str]| {
        bad_mark(mark, problem).help(format!("use one of {}", choices.join(", ")))
    };

    match (key, value) {
        ("path", _) => Ok(Change::Rename(value)),
        ("type", _) => match TYPES.iter().find(|(name, ..)| *name == value) {
            Some(&(_, language, is_template)) => Ok(Change::SetType(FileType {
                language,
                is_template,
            })),
            None => Err(unknown(
                "has an unknown type",
                &TYPES.map(|(name, ..)| name),
            )),
        },
        ("exclude", "true") => Ok(Change::Exclude),
        ("for-output", "true") => Ok(Change::AddToOutput),
        ("exclusive-for-output", "true") => Ok(Change::AddToExclusiveOutput),
        _ if KEYS.contains(&key) => Err(bad_mark(mark, "can only have the value `true`")),
        _ => Err(unknown("has an unknown key", &KEYS)),
    }
}

/// A path that `pattern` is a slip for, or else the most similar one as an example.
fn paths_help(pattern: &str, files: &[File]) -> Option<String> {
    let paths = files.iter().map(|file| &file.input.original_path);
    did_you_mean(pattern, paths.clone()).or_else(|| {
        let scored = paths.map(|path| (strsim::sorensen_dice(pattern, path), path));
        let (_, example) = scored.max_by(|(a, _), (b, _)| a.total_cmp(b))?;
        Some(format!(
            "a mark sees paths from inside the directory that was given, such as `{example}`; \
             it can have one `**/*` and one `*`"
        ))
    })
}

fn bad_mark(mark: &str, problem: &str) -> Diagnostic {
    error!("the file mark `{mark}` {problem}")
}

/// As in ytt, a mark never sees the path that an earlier one gave.
fn is_marked(pattern: &str, file: &File) -> bool {
    matches(pattern, &file.input.original_path)
}

/// As in ytt, the first `**/*` stands for any text, and the first other `*` for any text without
/// a `/`. Neither is ever empty, and further stars are themselves.
fn matches(pattern: &str, path: &str) -> bool {
    let Some((before, after)) = pattern.split_once("**/*") else {
        return matches_star(pattern, path);
    };

    // The side without the single star is plain text. Where the other side meets the `**/*` has
    // to be tried out.
    if before.contains('*') {
        let Some(rest) = path.strip_suffix(after) else {
            return false;
        };
        rest.char_indices()
            .any(|(start, _)| matches_star(before, &rest[..start]))
    } else {
        let Some(rest) = path.strip_prefix(before) else {
            return false;
        };
        rest.char_indices()
            .any(|(start, last)| matches_star(after, &rest[start + last.len_utf8()..]))
    }
}

/// Like [`matches()`], for a pattern without `**/*`.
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
    fn stars_match_within_and_across_directories() {
        let rows = [
            ("a.yml", "a.yml", true),
            ("a.yml", "b/a.yml", false),
            ("a/*.yml", "a/b.yml", true),
            ("a/*.yml", "a/b/c.yml", false),
            ("a*", "a", false),
            ("*.*", "a.*", true),
            ("*.*", "a.b", false),
            ("a/**/*", "a/é", true),
            ("a/**/*", "a/", false),
            ("a/**/*", "b/c", false),
            ("a/**/*.yml", "a/b/c.yml", true),
            ("*/**/*", "a/b/c", true),
            ("*/**/*", "a/", false),
            ("*/**/*.yml", "a/b.txt", false),
            ("**/*-*.yml", "a/b-c.yml", true),
            ("**/*-*.yml", "a-b/c.yml", false),
        ];
        let found = rows.map(|(pattern, path, _)| (pattern, path, matches(pattern, path)));
        assert_eq!(found, rows);
    }
}
