//! The flags that give data values.

use std::env;
use std::ffi::OsString;

use dicta_core::Diagnostic;
use dicta_ytt::{ValuesInput, split_library};

use super::inputs::{Inputs, is_yaml_name};

#[derive(clap::Args)]
#[command(
    next_help_heading = "Data values (all repeatable; a later kind wins; @LIB: in front aims at a library)"
)]
pub(crate) struct ValueFlags {
    /// Take values from a plain YAML file, a folder of them, a URL or -
    #[arg(long, value_name = "PATH")]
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
    /// All the values, in the order in which they apply.
    pub(crate) fn collect(&self, inputs: &mut Inputs) -> Result<Vec<ValuesInput>, Diagnostic> {
        let mut values = Vec::new();
        for argument in &self.data_values_file {
            let (library, path) = split_library(argument);
            // ytt passes over other kinds of file only in subfolders.
            let files = inputs.open(path)?.into_iter();
            let files =
                files.filter(|file| is_yaml_name(&file.path) || !file.original_path.contains('/'));
            values.extend(files.map(|file| ValuesInput::File {
                library: library.map(str::to_owned),
                file,
            }));
        }
        for (prefixes, yaml) in [
            (&self.data_values_env, false),
            (&self.data_values_env_yaml, true),
        ] {
            values.extend(prefixes.iter().map(|prefix| ValuesInput::Environment {
                prefix: prefix.clone(),
                variables: variables_with(split_library(prefix).1),
                yaml,
            }));
        }
        for (flag, pairs, yaml) in [
            ("--data-value", &self.data_value, false),
            ("--data-value-yaml", &self.data_value_yaml, true),
        ] {
            for pair in pairs {
                let (key, value) = split_pair(flag, pair.as_encoded_bytes())?;
                values.push(ValuesInput::Value {
                    key,
                    value: value.to_vec(),
                    yaml,
                });
            }
        }
        for pair in &self.data_value_file {
            let (key, _) = split_pair("--data-value-file", pair.as_bytes())?;
            let path = &pair[key.len() + 1..];
            let Ok([file]) = <[_; 1]>::try_from(inputs.open(path)?) else {
                return Err(Diagnostic::error(format!(
                    "--data-value-file needs a file, but {path} is a folder"
                )));
            };
            values.push(ValuesInput::Contents { key, file });
        }
        Ok(values)
    }

    /// The arguments that name files, in the form that `-f` takes.
    pub(crate) fn file_arguments(&self) -> impl Iterator<Item = &str> {
        let whole_files = self
            .data_values_file
            .iter()
            .map(|argument| split_library(argument).1);
        whole_files.chain(
            self.data_value_file
                .iter()
                .filter_map(|pair| Some(pair.split_once('=')?.1)),
        )
    }
}

fn split_pair<'a>(flag: &str, pair: &'a [u8]) -> Result<(String, &'a [u8]), Diagnostic> {
    match pair.iter().position(|&byte| byte == b'=') {
        Some(at) => Ok((
            String::from_utf8_lossy(&pair[..at]).into_owned(),
            &pair[at + 1..],
        )),
        None => {
            let pair = String::from_utf8_lossy(pair);
            Err(Diagnostic::error(format!(
                "{flag} needs KEY=VALUE, but `{pair}` has no `=`"
            )))
        }
    }
}

/// The engine gets no more of the environment than it was asked to read.
fn variables_with(prefix: &str) -> Vec<(String, Vec<u8>)> {
    env::vars_os()
        .map(|(name, value)| {
            (
                name.to_string_lossy().into_owned(),
                value.into_encoded_bytes(),
            )
        })
        .filter(|(name, _)| name.starts_with(prefix))
        .collect()
}
