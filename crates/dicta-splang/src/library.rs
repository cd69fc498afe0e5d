//! Reads a rule, and the files in its folder that it includes.

use std::cell::Cell;
use std::rc::Rc;
use std::sync::Arc;

use dicta_core::stack::with_room;
use dicta_core::{Diagnostic, Dict, Files, Location, Meter, Source, Span, join_path};
use dicta_yaml::{Documents, Kind, Node, ScalarStyle};

use crate::fault::{Fault, MAX_DEPTH, Outcome};
use crate::syntax::{Body, Syntax};

/// About what a node takes in memory, in the YAML reader's tree and in ours.
const NODE_SIZE: usize = 256;

/// The part of a `define:` wrapper to compile. Any other rule is compiled whole.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Section {
    /// `predicate:`, or else `parse:`.
    #[default]
    Either,
    /// `parse:`, for lines of text.
    Parse,
    /// `predicate:`, for events.
    Predicate,
}

impl Section {
    fn keys(self) -> &'static [&'static str] {
        match self {
            Section::Either => &["predicate", "parse"],
            Section::Parse => &["parse"],
            Section::Predicate => &["predicate"],
        }
    }
}

pub(crate) struct Library<'c> {
    files: &'c dyn Files,
    meter: &'c Meter,
    /// The rule's folder with its last slash, or nothing.
    root: String,
    loaded: Dict<String, Rc<Syntax>>,
    /// The files being read, outermost first, by their paths below the root.
    open: Vec<String>,
    /// The size of all the files read.
    pub bytes_read: usize,
    /// About what their trees take.
    pub tree_size: usize,
}

/// One file as it is being resolved.
struct File<'s> {
    source: &'s Arc<Source>,
    /// The anchored nodes, by where their content stands.
    anchored: Dict<Span, Rc<Syntax>>,
}

impl<'c> Library<'c> {
    pub(crate) fn new(rule: &Source, files: &'c dyn Files, meter: &'c Meter) -> Self {
        let (root, name) = rule.name().split_at(
            rule.name()
                .rfind(std::path::is_separator)
                .map_or(0, |at| at + 1),
        );
        Library {
            files,
            meter,
            root: root.to_owned(),
            loaded: Dict::new(),
            open: vec![name.to_owned()],
            bytes_read: 0,
            tree_size: 0,
        }
    }

    /// The expressions of the rule, one for each YAML document.
    pub(crate) fn rule(
        &mut self,
        source: &Arc<Source>,
        section: Section,
    ) -> Outcome<Vec<Rc<Syntax>>> {
        let documents = self.documents(source)?;
        let mut file = File {
            source,
            anchored: Dict::new(),
        };
        documents
            .iter()
            .map(|root| self.resolve(unwrap(root, section, source)?, &mut file, 0))
            .collect()
    }

    /// The file `name`, from the root if it starts with `/`, and otherwise beside the one being read.
    pub(crate) fn include(
        &mut self,
        name: &str,
        at: &Location,
        depth: usize,
    ) -> Outcome<Rc<Syntax>> {
        let path = self.path_of(name).map_err(|fault| fault.at(at))?;
        if let Some(start) = self.open.iter().position(|open| *open == path) {
            let cycle = self.open[start..].join(" -> ");
            return Err(
                Fault::new(format!("these files include each other: {cycle} -> {path}")).at(at),
            );
        }
        if let Some(loaded) = self.loaded.get(&path) {
            return Ok(loaded.clone());
        }
        let full_path = format!("{}{path}", self.root);
        let bytes = self.files.read(&full_path);
        let bytes = bytes
            .map_err(|error| Fault::new(format!("cannot read {full_path}: {error}")).at(at))?;
        let source = Source::from_bytes(full_path, bytes)?;
        let [root] = &self.documents(&source)?[..] else {
            return Err(
                Fault::new(format!("{path} must hold one YAML document to be included")).at(at),
            );
        };
        self.open.push(path.clone());
        let syntax = self.resolve(
            root,
            &mut File {
                source: &source,
                anchored: Dict::new(),
            },
            depth + 1,
        )?;
        self.open.pop();
        syntax.is_shared.set(true);
        self.loaded.insert(path, syntax.clone());
        Ok(syntax)
    }

    fn path_of(&self, name: &str) -> Outcome<String> {
        let from = self
            .open
            .last()
            .filter(|_| !name.starts_with('/'))
            .map_or("", String::as_str);
        let extension = if name.ends_with(".yaml") || name.ends_with(".yml") {
            ""
        } else {
            ".yaml"
        };
        let path = join_path(
            from,
            &format!("{}{extension}", name.trim_start_matches('/')),
        );
        if path.starts_with("../") || cfg!(windows) && path.contains(['\\', ':']) {
            return Err(Fault::new(format!("`{name}` is outside the rule's folder"))
                .hint("a rule can include only the files in its own folder and below it"));
        }
        Ok(path)
    }

    fn documents<'s>(&mut self, source: &'s Arc<Source>) -> Outcome<Vec<Node<'s>>> {
        let start = source.locate(Span::at(0));
        self.bytes_read += source.text().len();
        // Nearly every node starts after one of these.
        let marks = source
            .text()
            .bytes()
            .filter(|byte| b",:?[{\n".contains(byte))
            .count();
        let nodes =
            marks + source.text().matches("- ").count() + source.text().matches("-\t").count();
        self.tree_size += source.text().len() + nodes.saturating_mul(NODE_SIZE);
        self.meter
            .reserve(self.tree_size)
            .and_then(|()| self.meter.step(nodes as u64))
            .map_err(|limit| Fault::from(limit).at(&start))?;
        let mut roots = Vec::new();
        for document in Documents::new(source, self.meter) {
            let root = document
                .map_err(|error| note_closed_tag(error, source))?
                .root;
            if !root.is_empty() || root.tag().is_some() {
                roots.push(root);
            }
        }
        if roots.is_empty() {
            return Err(Fault::new("the file holds no expression").at(&start));
        }
        Ok(roots)
    }

    fn resolve(
        &mut self,
        node: &Node<'_>,
        file: &mut File<'_>,
        depth: usize,
    ) -> Outcome<Rc<Syntax>> {
        let location = file
            .source
            .locate(node.tag().map_or(node.span, |tag| tag.span));
        let is_anchored = node.anchor().or(node.alias()).is_some();
        let known = file
            .anchored
            .get(&node.span)
            .filter(|_| node.alias().is_some());
        let syntax = match known {
            Some(known) => known.clone(),
            None if depth > MAX_DEPTH => return Err(Fault::too_deep("the rule").at(&location)),
            None => with_room(|| self.build(node, location.clone(), file, depth))?,
        };
        if depth + syntax.height > MAX_DEPTH {
            return Err(Fault::too_deep("the rule").at(&location));
        }
        if is_anchored {
            syntax.is_shared.set(true);
            file.anchored.insert(node.span, syntax.clone());
        }
        Ok(syntax)
    }

    fn build(
        &mut self,
        node: &Node<'_>,
        location: Location,
        file: &mut File<'_>,
        depth: usize,
    ) -> Outcome<Rc<Syntax>> {
        let tag = node.tag().map(|tag| match tag.standard_name() {
            Some(name) => format!("!!{name}"),
            None if tag.resolved == "!" => "!!str".to_owned(),
            None => tag.resolved.to_string(),
        });
        if tag.as_deref() == Some("!INCLUDE") {
            return match node.as_scalar().filter(|name| !name.value.is_empty()) {
                Some(name) => self.include(&name.value, &location, depth),
                None => Err(Fault::new("`!INCLUDE` takes the name of a file").at(&location)),
            };
        }
        let mut height = 0;
        let mut child = |node| {
            self.resolve(node, file, depth + 1)
                .inspect(|child| height = height.max(child.height + 1))
        };
        let body = match &node.kind {
            Kind::Scalar(scalar) => Body::Scalar {
                text: scalar.value.to_string(),
                plain: scalar.style == ScalarStyle::Plain,
            },
            Kind::Sequence(sequence) => Body::Sequence(
                sequence
                    .items
                    .iter()
                    .map(|item| child(&item.value))
                    .collect::<Outcome<_>>()?,
            ),
            Kind::Mapping(mapping) => {
                let entries = mapping
                    .entries
                    .iter()
                    .map(|entry| Ok((child(&entry.key)?, child(&entry.value)?)));
                Body::Mapping(entries.collect::<Outcome<_>>()?)
            }
        };
        Ok(Rc::new(Syntax {
            tag,
            body,
            location,
            height,
            is_shared: Cell::new(false),
        }))
    }
}

/// The expression in a document. LogMan.io wraps it in a mapping with `define:`, whose other
/// sections are for other programs and are not read.
fn unwrap<'n, 's>(
    root: &'n Node<'s>,
    section: Section,
    source: &Arc<Source>,
) -> Outcome<&'n Node<'s>> {
    let entries = root
        .as_mapping()
        .filter(|_| root.tag().is_none())
        .map_or(&[][..], |mapping| &mapping.entries);
    let entry = |name: &str| {
        entries
            .iter()
            .find(|entry| entry.key.as_scalar().is_some_and(|key| key.value == name))
    };
    let Some(define) = entry("define").filter(|define| define.value.as_mapping().is_some()) else {
        return Ok(root);
    };
    section.keys().iter().find_map(|key| entry(key)).map(|entry| &entry.value).ok_or_else(|| {
        Fault::new(format!("this declaration has no `{}:`", section.keys().join(":` or `")))
            .at(&source.locate(define.key.span))
            .hint("`parse:` is applied to lines of text (--lines), and `predicate:` to events (--events)")
    })
}

/// The reader takes a bracket straight after a tag for a part of the tag, as libyaml does, and
/// then fails further on. `[!NOW]` is an easy thing to write, so the place is pointed out.
fn note_closed_tag(error: Diagnostic, source: &Arc<Source>) -> Diagnostic {
    let text = source.text();
    let closed = text.match_indices(['[', ' ']).find_map(|(before, _)| {
        let name = text[before + 1..].strip_prefix('!')?;
        let length = name
            .find(|c: char| !c.is_ascii_uppercase() && c != '.')
            .filter(|length| *length > 0)?;
        name[length..]
            .starts_with([']', '}'])
            .then(|| Span::new(before + 1, before + 2 + length))
    });
    match closed {
        Some(tag) => error.note_at(
            source.locate(tag),
            "this tag needs a space before the bracket",
        ),
        None => error,
    }
}
