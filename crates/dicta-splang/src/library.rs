//! Reads a rule, and the files in its directory that it includes.

use std::cell::Cell;
use std::rc::Rc;
use std::sync::Arc;

use dicta_core::stack::with_room;
use dicta_core::{
    Charge, Diagnostic, Dict, Files, Location, Meter, Setting, Source, Span, join_path,
};
use dicta_yaml::{Document, Documents, Kind, Node, ScalarStyle};

use crate::fault::{Fault, MAX_DEPTH, Result};
use crate::syntax::{Body, Syntax};

/// A node of the syntax tree, with its two reference counts and its parent's pointer to it.
const SYNTAX_BYTES: usize = size_of::<Syntax>() + 3 * size_of::<usize>();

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

/// The files of one rule. Each is read once, however often it is included.
pub(crate) struct Library<'c> {
    files: &'c dyn Files,
    meter: &'c Meter,
    /// The rule's directory with its last slash, or nothing.
    root: String,
    /// The files that have been read, by their paths below the root.
    loaded: Dict<String, Rc<Syntax>>,
    /// The files being read, outermost first.
    open: Vec<String>,
    /// The size of all the files read.
    pub(crate) bytes_read: usize,
    /// Counts their syntax trees, which live until the rule is compiled.
    memory: Charge,
}

/// One file as it is being resolved.
struct File<'s> {
    source: &'s Arc<Source>,
    /// The anchored nodes, by where their content stands.
    anchored: Dict<Span, Rc<Syntax>>,
}

impl<'s> File<'s> {
    fn new(source: &'s Arc<Source>) -> Self {
        File {
            source,
            anchored: Dict::new(),
        }
    }
}

impl<'c> Library<'c> {
    pub(crate) fn new(rule: &Source, files: &'c dyn Files, meter: &'c Meter) -> Self {
        let last_separator = rule.name().rfind(std::path::is_separator);
        let (root, name) = rule.name().split_at(last_separator.map_or(0, |at| at + 1));
        Library {
            files,
            meter,
            root: root.to_owned(),
            loaded: Dict::new(),
            open: vec![name.to_owned()],
            bytes_read: 0,
            memory: Charge::default(),
        }
    }

    /// The expressions of the rule, one for each YAML document.
    pub(crate) fn rule(
        &mut self,
        source: &Arc<Source>,
        section: Section,
    ) -> Result<Vec<Rc<Syntax>>> {
        let mut file = File::new(source);
        let mut expressions = Vec::new();
        for document in self.documents(source)? {
            let expression = expression_in(&document.root, section, source)?;
            expressions.push(self.resolve(expression, &mut file, 0)?);
        }
        Ok(expressions)
    }

    /// The file `name`: from the root if it starts with `/`, and else beside the one being read.
    pub(crate) fn include(
        &mut self,
        name: &str,
        at: &Location,
        depth: usize,
    ) -> Result<Rc<Syntax>> {
        let error = |message: String| Fault::new(message).at(at);

        let path = self.path_of(name).map_err(|fault| fault.at(at))?;
        if let Some(start) = self.open.iter().position(|open| *open == path) {
            let cycle = self.open[start..].join(" -> ");
            return Err(error(format!(
                "these files include each other: {cycle} -> {path}"
            )));
        }
        if let Some(loaded) = self.loaded.get(&path) {
            return Ok(loaded.clone());
        }

        let full_path = format!("{}{path}", self.root);
        let bytes = match self.files.read(&full_path) {
            Ok(bytes) => bytes,
            Err(reason) => return Err(error(format!("cannot read {full_path}: {reason}"))),
        };
        let source = Source::from_bytes(full_path, bytes)?;
        let [document] = &self.documents(&source)?[..] else {
            return Err(error(format!(
                "{path} must hold one YAML document to be included"
            )));
        };

        // An include counts as a level, or a long chain of them would have no bound.
        self.open.push(path.clone());
        let syntax = self.resolve(&document.root, &mut File::new(&source), depth + 1)?;
        self.open.pop();

        syntax.is_shared.set(true);
        self.loaded.insert(path, syntax.clone());
        Ok(syntax)
    }

    /// The path of `name` below the root.
    fn path_of(&self, name: &str) -> Result<String> {
        let beside = match self.open.last() {
            Some(including) if !name.starts_with('/') => including,
            _ => "",
        };
        let has_extension = name.ends_with(".yaml") || name.ends_with(".yml");
        let extension = if has_extension { "" } else { ".yaml" };
        let relative = format!("{}{extension}", name.trim_start_matches('/'));
        let path = join_path(beside, &relative);

        // On Windows, a drive or a backslash is a way out that `join_path` does not see.
        if path.starts_with("../") || cfg!(windows) && path.contains(['\\', ':']) {
            return Err(
                Fault::new(format!("`{name}` is outside the rule's directory"))
                    .help("a rule can include only the files in its own directory and below it"),
            );
        }
        Ok(path)
    }

    /// The documents that hold something. There is at least one.
    fn documents<'s>(&mut self, source: &'s Arc<Source>) -> Result<Vec<Document<'s>>> {
        self.bytes_read += source.text().len();

        let mut documents = Vec::new();
        for document in Documents::new(source, self.meter) {
            let document = document.map_err(|error| note_closed_tag(error, source))?;
            if !document.root.is_empty() || document.root.tag().is_some() {
                documents.push(document);
            }
        }

        if documents.is_empty() {
            let start = source.locate(Span::at(0));
            return Err(Fault::new("the file holds no expression").at(&start));
        }
        Ok(documents)
    }

    /// The syntax of `node`, which stands `depth` levels down. An alias shares its anchor's.
    fn resolve(
        &mut self,
        node: &Node<'_>,
        file: &mut File<'_>,
        depth: usize,
    ) -> Result<Rc<Syntax>> {
        let span = node.tag().map_or(node.span, |tag| tag.span);
        let location = file.source.locate(span);

        // An alias has the span of the content that it stands for.
        let known = node.alias().and_then(|_| file.anchored.get(&node.span));
        let syntax = match known {
            Some(known) => known.clone(),
            None if depth > MAX_DEPTH => return Err(Fault::too_deep("the rule").at(&location)),
            None => with_room(|| self.build(node, location.clone(), file, depth))?,
        };

        // Shared syntax was checked where it first stood, and may stand deeper here.
        if depth + syntax.height > MAX_DEPTH {
            return Err(Fault::too_deep("the rule").at(&location));
        }

        if node.anchor().is_some() || node.alias().is_some() {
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
    ) -> Result<Rc<Syntax>> {
        let tag = tag_of(node);
        if tag.as_deref() == Some("!INCLUDE") {
            return match node.as_scalar() {
                Some(name) if !name.value.is_empty() => self.include(&name.value, &location, depth),
                _ => Err(Fault::new("`!INCLUDE` takes the name of a file").at(&location)),
            };
        }

        let tag_bytes = tag.as_ref().map_or(0, String::len);
        let text_bytes = node.as_scalar().map_or(0, |scalar| scalar.value.len());
        let room = self
            .memory
            .add(self.meter, SYNTAX_BYTES + tag_bytes + text_bytes);
        room.map_err(|limit| Fault::from(limit).at(&location))?;

        let mut height = 0;
        let mut child = |node| -> Result<Rc<Syntax>> {
            let child = self.resolve(node, file, depth + 1)?;
            height = height.max(child.height + 1);
            Ok(child)
        };
        let body = match &node.kind {
            Kind::Scalar(scalar) => Body::Scalar {
                text: scalar.value.to_string(),
                plain: scalar.style == ScalarStyle::Plain,
            },
            Kind::Sequence(sequence) => {
                let items = sequence.items.iter().map(|item| child(&item.value));
                Body::Sequence(items.collect::<Result<_>>()?)
            }
            Kind::Mapping(mapping) => {
                let mut entries = Vec::with_capacity(mapping.entries.len());
                for entry in mapping.entries.iter() {
                    entries.push((child(&entry.key)?, child(&entry.value)?));
                }
                Body::Mapping(entries)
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

/// The tag as a rule's author writes it, such as `!ADD` or `!!dict`.
fn tag_of(node: &Node<'_>) -> Option<String> {
    let tag = node.tag()?;
    Some(match tag.standard_name() {
        Some(name) => format!("!!{name}"),
        // In YAML, a `!` by itself makes a scalar a string.
        None if tag.resolved == "!" => "!!str".to_owned(),
        None => tag.resolved.to_string(),
    })
}

/// The expression in a document. LogMan.io wraps it in a mapping with `define:`, whose other
/// sections are for other programs and are not read.
fn expression_in<'n, 's>(
    root: &'n Node<'s>,
    section: Section,
    source: &Arc<Source>,
) -> Result<&'n Node<'s>> {
    let entries = match root.as_mapping() {
        Some(mapping) if root.tag().is_none() => &mapping.entries,
        _ => return Ok(root),
    };
    let entry = |name: &str| {
        entries
            .iter()
            .find(|entry| entry.key.as_scalar().is_some_and(|key| key.value == name))
    };
    let define = match entry("define") {
        Some(define) if define.value.as_mapping().is_some() => define,
        _ => return Ok(root),
    };

    if let Some(wanted) = section.keys().iter().find_map(|key| entry(key)) {
        return Ok(&wanted.value);
    }
    let keys = section.keys().join(":` or `");
    let error = Diagnostic::error(format!("this declaration has no `{keys}:`"))
        .at(source.locate(define.key.span))
        .help_with(Setting::Lines, "`parse:` is applied to lines of text")
        .help_with(Setting::Events, "`predicate:` is applied to events");
    Err(error.into())
}

/// The reader takes a bracket straight after a tag for a part of the tag, as libyaml does, and
/// then fails further on. `[!NOW]` is an easy thing to write, so the place is pointed out.
fn note_closed_tag(error: Diagnostic, source: &Arc<Source>) -> Diagnostic {
    match first_closed_tag(source.text()) {
        Some(tag) if error.limit.is_none() => error.note_at(
            source.locate(tag),
            "this tag needs a space before the bracket",
        ),
        _ => error,
    }
}

fn first_closed_tag(text: &str) -> Option<Span> {
    let is_in_name = |byte: &u8| byte.is_ascii_uppercase() || *byte == b'.';
    for (start, _) in text.match_indices('!') {
        let name = &text[start + 1..];
        let length = name.bytes().take_while(is_in_name).count();
        let starts_node = text[..start].ends_with(['[', ' ']);
        if starts_node && length > 0 && name[length..].starts_with([']', '}']) {
            return Some(Span::new(start, start + 1 + length));
        }
    }
    None
}
