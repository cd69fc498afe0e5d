//! A side from a traced render.

use dicta_core::{Charge, Data, Location, Meter, Result, stack};

use super::environment::Environment;
use super::node::{Content, Input, Node, fingerprint_of};
use super::{Options, Side};
use crate::unstable::ytt::trace::{self, Action, Field, Tracing};
use crate::ytt::Project;
use crate::{Error, Host};

pub(super) fn side(project: &Project, host: &Host, options: Options) -> crate::Result<Side> {
    let traced = trace::trace(project, host, Tracing::Histories)?;
    let environment = match options.shows_values {
        true => None,
        false => Environment::of(project, host),
    };

    let builder = Builder {
        meter: host.meter(),
        environment,
        memory: Charge::default(),
    };
    let mut side = builder.side(&traced).map_err(Error)?;

    if !options.shows_values {
        side.documents.iter_mut().for_each(Node::mask_secrets);
    }
    Ok(side)
}

struct Builder {
    meter: Meter,
    environment: Option<Environment>,
    memory: Charge,
}

impl Builder {
    fn side(mut self, traced: &trace::Trace) -> Result<Side> {
        let documents = self.nodes(&traced.documents)?;
        let mut removed = self.nodes(&traced.removed)?;
        for (document, field) in removed.iter_mut().zip(&traced.removed) {
            document.place = remover(field);
        }

        Ok(Side {
            documents,
            removed,
            revision: None,
            _memory: self.memory,
        })
    }

    fn nodes(&mut self, fields: &[Field]) -> Result<Vec<Node>> {
        fields.iter().map(|field| self.node(field)).collect()
    }

    fn node(&mut self, field: &Field) -> Result<Node> {
        let mut node = stack::with_room(|| self.contents(field))?;
        node.place = field.place.clone();
        node.inputs = inputs(field);

        for (key, removed) in &field.removed {
            let name = match (&field.content, removed.get("name")) {
                (trace::Content::List(_), Some(name)) => name.to_data(),
                (trace::Content::List(_), None) => continue,
                _ => key.clone(),
            };
            if let Some(place) = remover(removed) {
                let name = Node::new(Content::Scalar(name), None);
                node.removals.insert(name.fingerprint, place);
            }
        }
        Ok(node)
    }

    fn contents(&mut self, field: &Field) -> Result<Node> {
        let content = match &field.content {
            trace::Content::Scalar(scalar) => {
                let mut node = self.scalar(scalar)?;
                if let Some(environment) = &self.environment {
                    node.is_masked = environment.is_behind_value(scalar, field);
                }
                return Ok(node);
            }
            trace::Content::List(items) => Content::List(self.nodes(items)?),
            trace::Content::Map(fields) => {
                let mut entries = Vec::with_capacity(fields.len());
                for (key, value) in fields {
                    let mut key_node = self.scalar(key)?;
                    if let Some(environment) = &self.environment {
                        key_node.is_masked = environment.is_behind_key(key, value);
                    }
                    entries.push((key_node, self.node(value)?));
                }
                Content::Map(entries)
            }
        };

        self.memory.add(&self.meter, size_of::<Node>())?;
        Ok(Node::new(content, None))
    }

    fn scalar(&mut self, scalar: &Data) -> Result<Node> {
        let bytes = size_of::<Node>() + scalar.as_str().map_or(0, str::len);
        self.meter.step(1)?;
        self.memory.add(&self.meter, bytes)?;
        Ok(Node::new(Content::Scalar(scalar.clone()), None))
    }
}

/// The line of the overlay that removed `field`.
fn remover(field: &Field) -> Option<Location> {
    let last = field.history.last()?;
    last.place
        .clone()
        .filter(|_| last.action == Action::Removed)
}

fn inputs(field: &Field) -> Vec<Input> {
    if let Some(copied) = field.data_value() {
        let input = |place: &Location| Input {
            place: place.clone(),
            fingerprint: None,
        };
        return copied.place.iter().map(input).collect();
    }

    let mut inputs = Vec::new();
    for read in field.links.all() {
        if let Some(place) = &read.place {
            let value = read.history.last().map(|step| &step.value);
            inputs.push(Input {
                place: place.clone(),
                fingerprint: Some(fingerprint_of((&read.path, value))),
            });
        }
    }
    inputs
}
