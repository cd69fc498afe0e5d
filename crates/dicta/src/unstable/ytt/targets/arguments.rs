//! A target's keys as the named arguments of a test's `render`, where `_` stands for `-`.

use dicta_core::{Data, Diagnostic, Result, did_you_mean};

use super::keys::{KEYS, Key, Scope, Shape};
use super::{Flag, Target};

impl Target {
    /// A target without a name, which has these keys.
    pub(crate) fn of_arguments(arguments: &[(String, Data)]) -> Result<Self> {
        let mut target = Self::default();
        for (name, value) in arguments {
            let key = key_named(name)?;
            let values = values_of(key, value).ok_or_else(|| {
                Diagnostic::error(format!(
                    "render: `{name}` takes {}",
                    key.shape.description()
                ))
            })?;

            target.flags.extend(values.into_iter().map(|value| Flag {
                key,
                value,
                location: None,
            }));
        }
        Ok(target)
    }
}

/// A test has no use for the keys of `render` and `check` alone, and must not write.
fn key_named(name: &str) -> Result<&'static Key> {
    let keys = || KEYS.iter().filter(|key| key.scope == Scope::Input);
    let spelling = |key: &Key| key.name.replace('-', "_");

    keys().find(|key| spelling(key) == name).ok_or_else(|| {
        let known = keys()
            .map(spelling)
            .chain(["target", "values"].map(String::from));
        Diagnostic::error(format!("render: unexpected keyword argument `{name}`"))
            .maybe_help(did_you_mean(name, known))
    })
}

/// The value of each flag that the key stands for, unless `value` has the wrong shape.
fn values_of(key: &Key, value: &Data) -> Option<Vec<Option<String>>> {
    match (key.shape, value) {
        (Shape::Switch, Data::Bool(true)) => Some(vec![None]),
        (Shape::Switch, Data::Bool(false)) => Some(Vec::new()),
        (Shape::Text | Shape::Amount, Data::Text(text)) => Some(vec![Some(text.clone())]),
        (Shape::Amount, Data::Int(number)) => Some(vec![Some(number.to_string())]),
        (Shape::List, Data::List(items)) => {
            let text = |item: &Data| item.as_str().map(|text| Some(text.to_owned()));
            items.iter().map(text).collect()
        }
        _ => None,
    }
}
