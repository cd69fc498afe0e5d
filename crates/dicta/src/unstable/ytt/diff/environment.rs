//! Which parts of a render come from environment variables, where CI keeps its secrets.
//!
//! A field's links miss what goes through code. So the project is rendered again with decoys in
//! the variables: a scalar that the second render lacks may be made from a real one.

use std::collections::HashSet;

use dicta_core::{Data, Location, Meter, Source, stack};
use dicta_ytt::{Format, Notation, Task, ValuesKind};

use crate::Host;
use crate::unstable::ytt::trace::{DataValue, Field, Links};
use crate::ytt::Project;

/// How much of a line is searched for a literal, beyond the literal's own length.
const MAX_LEAD_BYTES: usize = 200;

/// What is known about a project's variables.
pub(super) struct Environment {
    /// What places in the environment have for a file's name.
    source_names: Vec<&'static str>,
    /// Every scalar and key of the render with decoys. There are none if that fails.
    independent: HashSet<Data>,
}

impl Environment {
    /// Nothing, if no variable gives `project` a value.
    pub(super) fn of(project: &Project, host: &Host) -> Option<Self> {
        let meter = host.meter();
        let mut request = project.request(Task::Render, Format::Data);
        request.options.skip_validation = true;

        let mut source_names = Vec::new();
        for input in &mut request.values {
            if let ValuesKind::Environment {
                variables,
                notation,
                ..
            } = &mut input.kind
            {
                for (_, value) in variables {
                    *value = decoy(value, *notation, &meter);
                    source_names.push(input.label.source_name);
                }
            }
        }
        source_names.dedup();
        if source_names.is_empty() {
            return None;
        }

        let mut independent = HashSet::new();
        if let Ok(rendered) = dicta_ytt::render(&meter, request, |_| Ok(())) {
            collect_scalars(rendered.documents, &mut independent);
        }
        Some(Self {
            source_names,
            independent,
        })
    }

    /// Whether `scalar`, the value of `field`, may be made from a variable.
    pub(super) fn is_behind_value(&self, scalar: &Data, field: &Field) -> bool {
        if self.holds(field.place.as_ref()) || self.is_linked(&field.links) {
            return true;
        }

        // A variable may only have chosen the branch in which a harmless value stands.
        let is_written = |place: Option<&Location>| is_written_at(scalar, place);
        !self.independent.contains(scalar) && !is_written(field.source())
    }

    /// Whether `key`, the key of `field`, may be made from a variable.
    pub(super) fn is_behind_key(&self, key: &Data, field: &Field) -> bool {
        !self.independent.contains(key) && !is_written_at(key, field.place.as_ref())
    }

    fn holds(&self, place: Option<&Location>) -> bool {
        place.is_some_and(|place| self.source_names.contains(&place.source.name()))
    }

    fn is_linked(&self, links: &Links) -> bool {
        let is_variable = |value: &DataValue| {
            self.holds(value.place.as_ref()) || stack::with_room(|| self.is_linked(&value.links))
        };
        links.all().iter().any(|value| is_variable(value))
    }
}

/// Whether the line at `place` spells `scalar` out, before any code.
fn is_written_at(scalar: &Data, place: Option<&Location>) -> bool {
    let Some(Location { source, span }) = place else {
        return false;
    };
    let spelling = match scalar {
        Data::Text(text) => text.clone(),
        Data::Int(int) => int.to_string(),
        Data::Bool(truth) => truth.to_string(),
        _ => return false,
    };

    let line = source.text().get(span.range()).unwrap_or_default();
    let line = &line[..line.floor_char_boundary(spelling.len() + MAX_LEAD_BYTES)];
    let before_code = line.split_once("#@").map_or(line, |(before, _)| before);
    before_code.contains(&spelling)
}

fn collect_scalars(mut waiting: Vec<Data>, scalars: &mut HashSet<Data>) {
    while let Some(data) = waiting.pop() {
        match data {
            Data::List(items) => waiting.extend(items),
            Data::Dict(dict) => waiting.extend(dict.into_iter().flat_map(<[Data; 2]>::from)),
            scalar => drop(scalars.insert(scalar)),
        }
    }
}

/// Another value of the same shape, so that templates are likely to accept it.
fn decoy(value: &[u8], notation: Notation, meter: &Meter) -> Vec<u8> {
    let text = String::from_utf8_lossy(value);
    if notation == Notation::Yaml
        && let Ok(documents) = dicta_yaml::read_data(&Source::new("", &*text), meter)
        && let Some(document) = documents.into_iter().next()
        && let Ok(yaml) = dicta_yaml::to_exact_yaml(&decoy_data(document), meter)
    {
        return yaml.into();
    }
    decoy_text(&text).into()
}

fn decoy_data(data: Data) -> Data {
    stack::with_room(|| match data {
        Data::Int(int) => Data::Int(int.wrapping_add(1)),
        Data::BigInt(int) => Data::BigInt(int - 1),
        Data::Float(float) => Data::Float(float * 2.0 + 0.5),
        Data::Text(text) => Data::Text(decoy_text(&text)),
        Data::Bytes(bytes) => Data::Bytes(bytes.iter().map(|byte| !byte).collect()),
        Data::List(items) => Data::List(items.into_iter().map(decoy_data).collect()),
        Data::Dict(dict) => {
            let entries = dict.into_iter();
            Data::Dict(
                entries
                    .map(|(key, value)| (key, decoy_data(value)))
                    .collect(),
            )
        }
        // A switch holds no secret, and turning it would change whole branches.
        Data::Null | Data::Bool(_) => data,
    })
}

/// Every letter and digit changes, so that no word cut from the text is the same.
fn decoy_text(text: &str) -> String {
    let next = |character: char| match character {
        'z' => 'a',
        'Z' => 'A',
        '9' => '1',
        _ if character.is_ascii_alphanumeric() => char::from(character as u8 + 1),
        _ if character.is_ascii() => character,
        _ => 'x',
    };
    let mut decoy: String = text.chars().map(next).collect();
    if decoy == text && !text.is_empty() {
        decoy.push('x');
    }
    decoy
}
