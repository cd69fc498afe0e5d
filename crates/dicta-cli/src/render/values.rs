//! The flags that give data values.

use std::env;
use std::ffi::OsString;

use dicta::unstable::ytt::{ValuesExt, split_library};
use dicta::ytt::Values;
use dicta::{Error, Result};

use super::file_names;
use super::inputs::{Argument, Inputs, Place, is_yaml_name};

#[derive(clap::Args)]
#[command(next_help_heading = "Data values (all repeatable; a later kind wins; \
                         @LIB: in front aims at a library)")]
pub(crate) struct ValueFlags {
    /// Take values from a plain YAML file, a directory of them, a URL or -
    #[arg(long, value_name = "PATH", value_parser = file_names::parser())]
    data_values_file: Vec<String>,

    /// Take strings from variables such as PREFIX_db__host, which sets db.host
    #[arg(long, value_name = "PREFIX")]
    data_values_env: Vec<String>,

    /// Like --data-values-env, but read each variable as YAML
    #[arg(long, value_name = "PREFIX")]
    data_values_env_yaml: Vec<String>,

    /// Set a value to a string, as in db.host=localhost
    #[arg(short = 'v', long, value_name = "KEY=TEXT")]
    data_value: Vec<OsString>,

    /// Set a value to YAML, as in replicas=3
    #[arg(long, value_name = "KEY=YAML")]
    data_value_yaml: Vec<OsString>,

    /// Set a value to the contents of a file, a URL or -
    #[arg(long, value_name = "KEY=PATH")]
    data_value_file: Vec<String>,

    /// Do not run the schema's validations
    #[arg(long)]
    pub dangerous_data_values_disable_validation: bool,
}

impl ValueFlags {
    /// All the values. The labels show in `-o pos`, so they are spelled as ytt spells them.
    pub(super) fn collect(&self, inputs: &mut Inputs) -> Result<Vec<Values>> {
        let mut all = Vec::new();
        for argument in &self.data_values_file {
            all.extend(values_files(argument, inputs)?);
        }

        for prefix in &self.data_values_env {
            let values = Values::environment(prefix, environment());
            all.push(values.with_label("--data-values-env", "(data-values-env arg)"));
        }
        for prefix in &self.data_values_env_yaml {
            let values = Values::yaml_environment(prefix, environment());
            all.push(values.with_label("--data-values-env-yaml", "(data-values-env-yaml arg)"));
        }

        for pair in &self.data_value {
            let (key, text) = split_pair("--data-value", pair.as_encoded_bytes())?;
            all.push(Values::text(&key, text).with_label("--data-value", "(data-value arg)"));
        }
        for pair in &self.data_value_yaml {
            let (key, yaml) = split_pair("--data-value-yaml", pair.as_encoded_bytes())?;
            let values = Values::yaml(&key, yaml);
            all.push(values.with_label("--data-value-yaml", "(data-value-yaml arg)"));
        }
        for pair in &self.data_value_file {
            let values = file_contents(pair, inputs)?;
            all.push(values.with_label("--data-value-file", "(data-value-file arg)"));
        }
        Ok(all)
    }

    /// The arguments that name files, in the form that `-f` takes.
    pub(super) fn file_arguments(&self) -> Vec<&str> {
        let mut arguments = Vec::new();
        for argument in &self.data_values_file {
            let (_, path) = split_library(argument);
            arguments.push(path);
        }
        for pair in &self.data_value_file {
            if let Some((_, path)) = pair.split_once('=') {
                arguments.push(path);
            }
        }
        arguments
    }
}

/// The files that one `--data-values-file` names.
fn values_files(argument: &str, inputs: &mut Inputs) -> Result<Vec<Values>> {
    let (library, path) = split_library(argument);
    let mut all = Vec::new();
    for file in inputs.open(path)? {
        // ytt passes over other kinds of file only in subdirectories.
        if !is_yaml_name(file.path()) && file.original_path().contains('/') {
            continue;
        }

        let values = Values::file(file);
        all.push(match library {
            Some(library) => values.for_library(library),
            None => values,
        });
    }
    Ok(all)
}

/// The value that one `--data-value-file` sets.
fn file_contents(pair: &str, inputs: &mut Inputs) -> Result<Values> {
    let (key, path) = split_pair("--data-value-file", pair.as_bytes())?;
    let path = String::from_utf8_lossy(path);
    check_has_key(&key, &path)?;

    match inputs.open(&path)?.as_slice() {
        [file] => Ok(Values::contents(&key, file.clone())),
        _ => Err(Error::new(format_args!(
            "--data-value-file needs a file, but {path} is a directory"
        ))),
    }
}

/// A URL without a key splits inside its query, which would then be shown as a missing file.
fn check_has_key(key: &str, path: &str) -> Result<()> {
    let can_be_opened = || match Argument::parse(path).map(|argument| argument.place) {
        Ok(Place::Local(path)) => path.exists(),
        Ok(Place::Stdin | Place::Url(_)) => true,
        Err(_) => false,
    };
    if key.contains("://") && !can_be_opened() {
        return Err(Error::new("--data-value-file needs `KEY=` before a URL"));
    }
    Ok(())
}

/// Splits `KEY=VALUE`. The value stays bytes, since a string in a template can hold any.
fn split_pair<'a>(flag: &str, pair: &'a [u8]) -> Result<(String, &'a [u8])> {
    let Some(equals) = pair.iter().position(|&byte| byte == b'=') else {
        // It may be a value that has lost its key, so it is not quoted.
        return Err(Error::new(format_args!(
            "{flag} needs KEY=VALUE, but its argument of length {} has no `=`",
            pair.len()
        )));
    };
    let key = String::from_utf8_lossy(&pair[..equals]).into_owned();
    Ok((key, &pair[equals + 1..]))
}

/// Unlike [`env::vars`], this does not panic on a variable that is not Unicode.
fn environment() -> impl Iterator<Item = (String, Vec<u8>)> {
    env::vars_os().map(|(name, value)| {
        let name = name.to_string_lossy().into_owned();
        (name, value.into_encoded_bytes())
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_url_without_a_key_is_refused_without_its_query() {
        for rest in ["SECRET", "SECRET&a=SECRET&b=SECRET"] {
            let error = check_has_key("http://h/a?token", rest).unwrap_err();
            assert!(!error.to_string().contains("SECRET"));
        }
        assert!(check_has_key("key", "missing").is_ok());
        assert!(check_has_key("links.http://h", "-").is_ok());
    }
}
