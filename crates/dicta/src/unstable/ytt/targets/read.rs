//! From the text of `dicta.toml` to its targets.

use std::ops::Range;
use std::sync::Arc;

use dicta_core::{Diagnostic, Location, Result, Source, Span, did_you_mean};
use toml::Spanned;
use toml::de::{DeString, DeTable, DeValue};

use super::keys::{KEYS, Key, Shape};
use super::{Flag, Target, key_names};

/// The parser takes no meter, and builds a few hundred bytes for each value.
const MAX_FILE_BYTES: usize = 1 << 20;

type Name<'t> = Spanned<DeString<'t>>;
type Value<'t> = Spanned<DeValue<'t>>;

pub(super) fn targets(source: &Arc<Source>) -> Result<Vec<Target>> {
    if source.text().len() > MAX_FILE_BYTES {
        let message = format!("{} is larger than 1 MiB", source.name());
        return Err(Diagnostic::error(message));
    }

    let mut reader = Reader {
        source: Source::new(source.name(), without_values(source.text())),
        targets: Vec::new(),
        errors: Vec::new(),
    };
    let root = DeTable::parse(source.text()).map_err(|error| {
        let message = format!("this is not TOML: {}", error.message());
        reader.error(error.span().unwrap_or_default(), message)
    })?;
    for (name, value) in root.get_ref() {
        if let Err(error) = reader.section(name, value) {
            reader.errors.push(error);
        }
    }

    match Diagnostic::combine(reader.errors) {
        Some(error) => Err(error),
        None => Ok(reader.targets),
    }
}

/// `text` with a `*` for each byte that may be a data value or a URL's password.
///
/// It goes by lines and not by TOML's grammar, since it is for a file that may be broken.
fn without_values(text: &str) -> String {
    let mut masked = String::with_capacity(text.len());
    let mut is_in_long_string = false;

    for line in text.split('\n') {
        let shown = if is_in_long_string {
            0
        } else {
            harmless_length(line)
        };
        masked += &line[..shown];
        masked += &"*".repeat(line.len() - shown);
        masked.push('\n');

        let quotes = line.matches("\"\"\"").count() + line.matches("'''").count();
        is_in_long_string ^= quotes % 2 == 1;
    }
    masked
}

/// How much of a line comes before the value of a `KEY=VALUE`, a URL's host, or the files in JSON.
fn harmless_length(line: &str) -> usize {
    let is_in_key = |c: char| c.is_alphanumeric() || " \t-_.".contains(c);
    let after_key = line.trim_start_matches(is_in_key);
    let value = after_key.strip_prefix('=').unwrap_or(after_key);

    let end_of = |sign: &str| value.find(sign).map(|at| at + sign.len());
    let first_sign = ["=", "://", "{"].into_iter().filter_map(end_of).min();

    // A data value that lacks its `KEY=` may be all value.
    let key = line[..line.len() - after_key.len()].trim_end();
    let is_data_value = key.ends_with("data-value") || key.ends_with("data-value-yaml");
    let without_sign = match value.find(['"', '\'']) {
        Some(quote) if is_data_value => quote + 1,
        _ => value.len(),
    };
    line.len() - value.len() + first_sign.unwrap_or(without_sign)
}

struct Reader {
    /// The file as errors show it.
    source: Arc<Source>,
    targets: Vec<Target>,
    errors: Vec<Diagnostic>,
}

impl Reader {
    /// Reads what is under a key at the top of the file.
    fn section(&mut self, name: &Name<'_>, value: &Value<'_>) -> Result<()> {
        const FORM: &str = "a target is a table such as `[target.staging]`, with its keys below";

        let text = &**name.get_ref();
        if text != "target" {
            let help = did_you_mean(text, ["target"]).unwrap_or_else(|| FORM.into());
            let error = self.error(name.span(), format!("unknown key `{text}`"));
            return Err(error.help(help));
        }
        let DeValue::Table(targets) = value.get_ref() else {
            return Err(self.error(name.span(), "a target needs a name").help(FORM));
        };

        for (name, keys) in targets {
            let DeValue::Table(keys) = keys.get_ref() else {
                let message = format!("`{}` is not a target", name.get_ref());
                return Err(self.error(name.span(), message).help(FORM));
            };
            self.target(name, keys)?;
        }
        Ok(())
    }

    fn target(&mut self, name: &Name<'_>, keys: &DeTable<'_>) -> Result<()> {
        // `TARGET@REVISION` must have one meaning.
        let text = &**name.get_ref();
        if text.is_empty() || text.contains(|c: char| c == '@' || c.is_control()) {
            let message = "a target's name cannot be empty, or hold `@` or a control character";
            return Err(self.error(name.span(), message));
        }

        let mut flags = Vec::new();
        for (key, value) in keys {
            match self.key(key).and_then(|key| self.flags(key, value)) {
                Ok(more) => flags.extend(more),
                Err(error) => self.errors.push(error),
            }
        }
        self.targets.push(Target {
            name: text.into(),
            flags,
        });
        Ok(())
    }

    fn key(&self, name: &Name<'_>) -> Result<&'static Key> {
        let text = &**name.get_ref();
        if let Some(key) = KEYS.iter().find(|key| key.name == text) {
            return Ok(key);
        }

        let respelt = text.trim_start_matches('-').replace('_', "-");
        let help = if key_names().any(|known| known == respelt) {
            format!("did you mean `{respelt}`?")
        } else {
            did_you_mean(&respelt, key_names())
                .unwrap_or_else(|| "a key is a long flag of `render` or `check`".into())
        };
        let error = self.error(name.span(), format!("unknown key `{text}`"));
        Err(error.help(help))
    }

    /// The flags that one key stands for.
    fn flags(&self, key: &'static Key, value: &Value<'_>) -> Result<Vec<Flag>> {
        let flag = |text: Option<String>, place: &Value<'_>| Flag {
            key,
            value: text,
            location: Some(self.locate(place.span())),
        };

        match (key.shape, value.get_ref()) {
            (Shape::Switch, DeValue::Boolean(true)) => Ok(vec![flag(None, value)]),
            (Shape::Switch, DeValue::Boolean(false)) => Ok(Vec::new()),
            (Shape::Text | Shape::Amount, DeValue::String(text)) => {
                Ok(vec![flag(Some(text.to_string()), value)])
            }
            (Shape::Amount, DeValue::Integer(digits)) => {
                let number = u64::from_str_radix(digits.as_str(), digits.radix())
                    .map_err(|_| self.error(value.span(), "this number is out of range"))?;
                Ok(vec![flag(Some(number.to_string()), value)])
            }
            (Shape::List, DeValue::Array(items)) => items
                .iter()
                .map(|item| match item.get_ref() {
                    DeValue::String(text) => Ok(flag(Some(text.to_string()), item)),
                    _ => Err(self.wrong_shape(key, item)),
                })
                .collect(),
            _ => Err(self.wrong_shape(key, value)),
        }
    }

    fn wrong_shape(&self, key: &Key, value: &Value<'_>) -> Diagnostic {
        let expected = key.shape.description();
        let example = match key.shape {
            Shape::Switch => "true",
            Shape::Text | Shape::Amount => r#""…""#,
            Shape::List => r#"["…"]"#,
        };
        self.error(value.span(), format!("`{}` takes {expected}", key.name))
            .help(format!("write `{} = {example}`", key.name))
    }

    fn locate(&self, range: Range<usize>) -> Location {
        self.source.locate(Span::new(range.start, range.end))
    }

    fn error(&self, range: Range<usize>, message: impl Into<String>) -> Diagnostic {
        Diagnostic::error(message).at(self.locate(range))
    }
}
