//! The keys of a target. Users store them, so one that has been released never goes or changes.

use std::path::Path;

use dicta_ytt::split_library;

/// Which commands heed a key.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scope {
    /// All of them: it says what to render, or within which limits.
    Input,
    /// Only `render`. Each key that has something written is of this kind.
    Render,
    /// Only `check`.
    Check,
}

/// What a key takes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Shape {
    Switch,
    Text,
    /// A string or a whole number.
    Amount,
    List,
}

impl Shape {
    pub(super) fn description(self) -> &'static str {
        match self {
            Self::Switch => "true or false",
            Self::Text => "a string",
            Self::Amount => "a string or a whole number",
            Self::List => "a list of strings",
        }
    }
}

/// Where in a value there is a path.
#[derive(Clone, Copy)]
pub(super) enum Meaning {
    NoPath,
    Path,
    /// `[NAME=]PLACE`, where a place is a path, a URL or `-`.
    Input,
    /// `[@LIBRARY:][NAME=]PLACE`
    LibraryInput,
    /// `KEY=[NAME=]PLACE`
    KeyedInput,
}

pub(super) struct Key {
    pub name: &'static str,
    pub shape: Shape,
    pub meaning: Meaning,
    pub scope: Scope,
}

#[rustfmt::skip]
pub(super) const KEYS: &[Key] = {
    use {Meaning::*, Shape::*};
    const fn key(scope: Scope, name: &'static str, shape: Shape, meaning: Meaning) -> Key {
        Key { name, shape, meaning, scope }
    }

    &[
        key(Scope::Input, "file", List, Input),
        key(Scope::Input, "file-mark", List, NoPath),
        key(Scope::Input, "strict", Switch, NoPath),
        key(Scope::Input, "ignore-unknown-comments", Switch, NoPath),
        key(Scope::Input, "implicit-map-key-overrides", Switch, NoPath),
        key(Scope::Input, "keep-comments", Switch, NoPath),
        key(Scope::Input, "keep-tags", Switch, NoPath),
        key(Scope::Input, "keep-scalars", Switch, NoPath),
        key(Scope::Input, "show-values", Switch, NoPath),
        key(Scope::Input, "data-values-file", List, LibraryInput),
        key(Scope::Input, "data-values-env", List, NoPath),
        key(Scope::Input, "data-values-env-yaml", List, NoPath),
        key(Scope::Input, "data-value", List, NoPath),
        key(Scope::Input, "data-value-yaml", List, NoPath),
        key(Scope::Input, "data-value-file", List, KeyedInput),
        key(Scope::Input, "dangerous-data-values-disable-validation", Switch, NoPath),
        key(Scope::Input, "allow-symlink-destination", List, Path),
        key(Scope::Input, "dangerous-allow-all-symlink-destinations", Switch, NoPath),
        key(Scope::Input, "url-timeout", Amount, NoPath),
        key(Scope::Input, "url-size-limit", Amount, NoPath),
        key(Scope::Input, "step-limit", Amount, NoPath),
        key(Scope::Input, "memory-limit", Amount, NoPath),
        key(Scope::Input, "time-limit", Amount, NoPath),

        key(Scope::Render, "bulk-in", Text, NoPath),
        key(Scope::Render, "bulk-out", Switch, NoPath),
        key(Scope::Render, "output", List, NoPath),
        key(Scope::Render, "output-files", Text, Path),
        key(Scope::Render, "dangerous-emptied-output-directory", Text, Path),
        key(Scope::Render, "watch", Switch, NoPath),
        key(Scope::Render, "explain", Text, NoPath),
        key(Scope::Render, "files-inspect", Switch, NoPath),
        key(Scope::Render, "data-values-inspect", Switch, NoPath),
        key(Scope::Render, "data-values-schema-inspect", Switch, NoPath),
        key(Scope::Render, "debug", Switch, NoPath),

        key(Scope::Check, "schemas", List, Path),
        key(Scope::Check, "allow", List, NoPath),
        key(Scope::Check, "deny-warnings", Switch, NoPath),
    ]
};

impl Meaning {
    /// The path that `value` ends with, if it has one.
    pub(super) fn path(self, value: &str) -> Option<&str> {
        let path = match self {
            Self::NoPath => None,
            Self::Path => Some(value),
            Self::Input => local_path(value),
            Self::LibraryInput => local_path(split_library(value).1),
            Self::KeyedInput => value.split_once('=').and_then(|(_, rest)| local_path(rest)),
        };

        // An empty path must not turn into the project's folder, which could then be emptied.
        path.filter(|path| !path.is_empty())
    }

    /// `value` with its path, if it has a relative one, leading through `folder`.
    pub(super) fn start_at(self, folder: &Path, value: &str) -> String {
        match self.path(value) {
            Some(path) => {
                let before = &value[..value.len() - path.len()];
                format!("{before}{}", folder.join(path).display())
            }
            None => value.into(),
        }
    }
}

/// The path at the end of `[NAME=]PLACE`, unless the place is a URL or standard input.
fn local_path(input: &str) -> Option<&str> {
    let is_url = |text: &str| text.starts_with("http://") || text.starts_with("https://");
    let place = input.split_once('=').map_or(input, |(_, place)| place);
    (!is_url(input) && !is_url(place) && place != "-").then_some(place)
}
