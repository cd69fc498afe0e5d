//! Pairing the documents of two sides.

use std::collections::HashMap;

use dicta_core::{Data, Meter, Result};

use super::fields::Comparison;
use super::lines::word;
use super::node::{Content, Fingerprint, Node};
use super::pairing::Pairing;
use super::report::{Diff, Fate, ResourceChange};
use super::{Options, Side};

pub(super) fn compare(old: &Side, new: &Side, meter: &Meter, options: Options) -> Result<Diff> {
    let (old_resources, new_resources) = (resources(&old.documents), resources(&new.documents));
    let pairing = pair(&old_resources, &new_resources, options);

    let mut comparison = Comparison::new(old, new, meter);
    let mut changes = Vec::new();
    let mut report = |resource: &Resource<'_>, fate, fields: Vec<_>| -> Result<()> {
        changes.push(ResourceChange {
            title: resource.title(meter)?,
            fate,
            fields,
        });
        Ok(())
    };

    for (partner, resource) in pairing.pairs() {
        match partner {
            Some(partner) if partner.node.fingerprint == resource.node.fingerprint => {}
            Some(partner) => {
                comparison.changed(partner.node, resource.node)?;
                report(resource, Fate::Changed, comparison.take_changes())?;
            }
            None => {
                comparison.added(resource.node)?;
                report(resource, Fate::Added, comparison.take_changes())?;
            }
        }
    }

    let removers: HashMap<_, _> = resources(&new.removed)
        .iter()
        .filter_map(|resource| Some((resource.identity(), resource.node.place.as_ref()?)))
        .collect();
    for (_, resource) in pairing.removed() {
        let remover = removers.get(&resource.identity()).copied();
        comparison.removed(resource.node, remover)?;
        report(resource, Fate::Removed, comparison.take_changes())?;
    }
    Ok(Diff { changes })
}

fn pair<'r, 'n>(
    old: &'r [Resource<'n>],
    new: &'r [Resource<'n>],
    options: Options,
) -> Pairing<'r, Resource<'n>> {
    // Where an identity repeats, equal documents pair first, and then those of one API.
    let api = |resource: &Resource<'_>| fingerprint(resource.node.scalar("apiVersion"));
    let pairing = Pairing::new(old, new)
        .by(|resource| Some(resource.node.fingerprint))
        .by(|resource| Some((resource.identity(), api(resource))))
        .by(|resource| Some(resource.identity()));

    if !options.crosses_namespaces {
        return pairing;
    }
    pairing.by(|resource| Some((fingerprint(resource.kind), fingerprint(resource.name))))
}

/// A document, or an item of a Kubernetes `List`.
struct Resource<'n> {
    node: &'n Node,
    /// Its position among the resources of its side, counted from 1.
    number: usize,
    kind: Option<&'n Node>,
    namespace: Option<&'n Node>,
    name: Option<&'n Node>,
}

impl Resource<'_> {
    fn identity(&self) -> [Option<Fingerprint>; 3] {
        [self.kind, self.namespace, self.name].map(fingerprint)
    }

    /// Such as `Deployment/web in shop`.
    fn title(&self, meter: &Meter) -> Result<String> {
        let mut title = match self.kind {
            Some(kind) => word(kind, meter)?,
            None => "document".into(),
        };
        title += &match self.name {
            Some(name) => format!("/{}", word(name, meter)?),
            None => format!(" #{}", self.number),
        };
        if let Some(namespace) = self.namespace {
            title += &format!(" in {}", word(namespace, meter)?);
        }
        Ok(title)
    }
}

fn fingerprint(node: Option<&Node>) -> Option<Fingerprint> {
    node.map(|node| node.fingerprint)
}

fn resources(documents: &[Node]) -> Vec<Resource<'_>> {
    let mut resources = Vec::new();
    let mut waiting: Vec<&Node> = documents.iter().rev().collect();

    while let Some(node) = waiting.pop() {
        if let Some(items) = listed_resources(node) {
            waiting.extend(items.iter().rev());
        } else if !is_blank(node) {
            let metadata = |key| node.get("metadata")?.scalar(key);
            resources.push(Resource {
                node,
                number: resources.len() + 1,
                kind: node.scalar("kind"),
                namespace: metadata("namespace"),
                name: metadata("name"),
            });
        }
    }
    resources
}

/// The items of a `List`, a `SecretList` or the like. With a name, it is a resource itself.
fn listed_resources(node: &Node) -> Option<&[Node]> {
    let name = node.get("metadata").and_then(|inner| inner.scalar("name"));
    if !node.kind()?.ends_with("List") || name.is_some() {
        return None;
    }
    match &node.get("items")?.content {
        Content::List(items) => Some(items),
        _ => None,
    }
}

/// A render leaves such documents out.
fn is_blank(document: &Node) -> bool {
    match &document.content {
        Content::Scalar(scalar) => *scalar == Data::Null,
        Content::Map(entries) => entries.is_empty(),
        Content::List(items) => items.is_empty(),
    }
}
