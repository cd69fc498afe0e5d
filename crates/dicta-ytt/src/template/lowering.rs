//! YAML templates: from documents and their comments to a program.
//!
//! Items are numbered in the order in which they run; see [`Outline`]. A subtree that owns no
//! comment becomes a constant. Any other item becomes its statements, its annotations, an operation
//! that starts it, one for its value, and then its children.

use dicta_core::{Result, Setting, Span, stack};
use dicta_starlark::Program;
use dicta_starlark::syntax::Expr;
use dicta_yaml::{self as yaml, Comment, Document, Kind};

use super::assembly::Assembly;
use super::collection::{Collection, CollectionKind, Entry};
use super::comments::Meaning;
use super::directions::Directions;
use super::ops::Op;
use super::outline::{Outline, OwnedComment};
use super::written::Written;
use super::{Settings, TreeReader, text};
use crate::coverage::Coverage;
use crate::tree::{Item, Node};

/// Compiles the documents of one file. Only one that `may_have_role` can hold values or a schema.
pub(super) fn lower<'s>(
    reader: &mut TreeReader<'s>,
    documents: &[Document<'s>],
    settings: Settings,
    may_have_role: bool,
    coverage: Option<&Coverage>,
) -> Result<Program> {
    let mut assembly = Assembly::new(reader.meter, reader.source);
    assembly.following = settings.following;
    assemble(assembly, reader, documents, settings, may_have_role)?.finish(coverage)
}

/// Adds the documents of one file to `assembly`.
pub(super) fn assemble<'s>(
    assembly: Assembly<'s>,
    reader: &mut TreeReader<'s>,
    documents: &[Document<'s>],
    Settings { options, keep, .. }: Settings,
    may_have_role: bool,
) -> Result<Assembly<'s>> {
    let lowering = Lowering {
        assembly,
        reader,
        allows_ordinary_comments: options.ignore_unknown_comments || keep.comments,
        overrides_keys: options.implicit_map_key_overrides,
        may_have_role,
        constants: None,
        comments: Vec::new(),
        ends: Vec::new(),
        next: 0,
        items_before: 1,
    };
    lowering.file(documents)
}

struct Lowering<'r, 's> {
    reader: &'r mut TreeReader<'s>,
    assembly: Assembly<'s>,
    allows_ordinary_comments: bool,
    overrides_keys: bool,
    may_have_role: bool,
    /// Constant items in a row, which one operation will add to that collection.
    constants: Option<(Collection, Vec<Entry>)>,
    /// The comments of the current document that are still to be met, last first.
    comments: Vec<OwnedComment<'s>>,
    /// The current document's [`Outline::ends`].
    ends: Vec<u32>,
    /// The number of the next item in the current document.
    next: u32,
    /// The items of earlier documents, and the file itself.
    items_before: u32,
}

/// A scalar that is a text template.
struct TemplatedString<'n> {
    text: &'n str,
    span: Span,
}

impl<'s> Lowering<'_, 's> {
    fn file(mut self, documents: &[Document<'s>]) -> Result<Assembly<'s>> {
        // Comments below a document's last item belong to the next document.
        let mut waiting = Vec::new();
        for document in documents {
            let outline = Outline::of(self.reader, document)?;
            let comments = self.code_comments(document)?;
            let owned = outline.assign(self.reader.source.text(), comments, &mut waiting);
            self.document(Written::Document(document), owned, outline.ends)?;
        }

        // The last ones, such as a closing `#@ end`, get an empty document of their own.
        if let Some(last) = waiting.last() {
            let end = Written::End(last.span.start);
            let owned = waiting.into_iter().map(OwnedComment::above_document);
            self.document(end, owned.collect(), vec![1])?;
        }

        self.flush_constants()?;
        Ok(self.assembly)
    }

    fn code_comments(&mut self, document: &Document<'s>) -> Result<Vec<Comment<'s>>> {
        let mut code = Vec::new();
        for comment in &document.comments {
            match Meaning::of(comment) {
                Meaning::Code(_) | Meaning::Annotation(..) => code.push(*comment),

                // ytt refuses it, since it may be code that lacks its `@`.
                Meaning::Ordinary if !self.allows_ordinary_comments => {
                    let message =
                        "a comment in a template must start with `#!`, or with `#@` if it is code";
                    let error = self
                        .assembly
                        .error(comment.span, message)
                        .help_with(Setting::PlainComments, "ordinary comments can be allowed")
                        .help_with(Setting::KeepComments, "they can also be kept in the output");
                    self.assembly.report(error)?;
                }
                Meaning::Ordinary | Meaning::Private => {}
            }
        }
        Ok(code)
    }

    fn document(
        &mut self,
        written: Written<'_, 's>,
        mut comments: Vec<OwnedComment<'s>>,
        ends: Vec<u32>,
    ) -> Result<()> {
        comments.reverse();
        self.comments = comments;
        self.ends = ends;
        self.next = 0;

        self.item(written, Collection::FILE, false)?;
        self.items_before += self.next;
        Ok(())
    }

    /// `templated` says whether strings here are text templates.
    fn item(
        &mut self,
        written: Written<'_, 's>,
        parent: Collection,
        templated: bool,
    ) -> Result<()> {
        let number = self.next;
        let end = self.ends[number as usize];

        let holds_code = templated || self.comments.last().is_some_and(|next| next.owner < end);
        if !holds_code && let Some(entry) = self.constant(written)? {
            self.next = end;
            return self.add_constant(parent, entry);
        }
        self.flush_constants()?;
        self.next += 1;

        let mut directions = Directions::default();
        while let Some(comment) = self.comments.pop_if(|next| next.owner == number) {
            directions.add(&mut self.assembly, comment)?;
        }
        if self.may_have_role {
            directions.check_roles(&self.assembly, written)?;
        }
        directions.place_annotations(&mut self.assembly, self.reader.id)?;
        let templated = templated || directions.templates_strings();

        let kind = written.value().and_then(CollectionKind::of);
        let child = kind.map(|kind| Collection {
            kind,
            first: self.items_before + number,
            end: self.items_before + end,
        });
        self.start_item(written, parent, child, &directions, templated)?;
        if let (Some(value), Some(child)) = (written.value(), child) {
            stack::with_room(|| self.children(value, child, templated))?;
        }

        if let Some(span) = directions.block {
            self.flush_constants()?;
            self.assembly.end(span)?;
        }
        Ok(())
    }

    /// Adds the operations that start an item and give it its value, unless that is `child`.
    fn start_item(
        &mut self,
        written: Written<'_, 's>,
        parent: Collection,
        child: Option<Collection>,
        directions: &Directions<'s>,
        templated: bool,
    ) -> Result<()> {
        let scalar = written.value().and_then(yaml::Node::resolve);
        let scalar = scalar.map_or(Node::Null, Node::from);
        if let Some(&(_, span)) = directions.values.first()
            && (child.is_some() || scalar != Node::Null)
        {
            let error = self
                .assembly
                .error(span, "this item has both a YAML value and a computed one")
                .help("move the code to a line of its own, or remove the YAML value");
            self.assembly.report(error)?;
        }

        let entry = self.entry(written, scalar)?;
        let item_span = span_of(&entry.item);
        let mut computed_key = Vec::new();
        if templated && let Some(key) = TemplatedString::of(written.key()) {
            computed_key.push(self.string(key)?);
        }
        let start = Op::Start {
            parent,
            entry,
            child,
            overrides: self.overrides_keys,
        };
        self.assembly.op(start, computed_key, item_span)?;

        // The value comes after the start, so that `template.replace` in it finds the item.
        for &(code, span) in &directions.values {
            let value = self.assembly.expression(code.text, code.offset)?;
            self.assembly.op(Op::Set, vec![value], span)?;
        }
        if templated && let Some(value) = TemplatedString::of(written.value()) {
            let value = self.string(value)?;
            self.assembly.op(Op::Set, vec![value], item_span)?;
        }
        Ok(())
    }

    fn children(
        &mut self,
        value: &yaml::Node<'s>,
        collection: Collection,
        templated: bool,
    ) -> Result<()> {
        match &value.kind {
            Kind::Mapping(mapping) => {
                for entry in mapping.merged(self.reader.source)?.iter() {
                    self.item(Written::MapItem(entry), collection, templated)?;
                }
            }
            Kind::Sequence(sequence) => {
                for item in sequence.items.iter() {
                    self.item(Written::ArrayItem(item), collection, templated)?;
                }
            }
            Kind::Scalar(_) => {}
        }
        Ok(())
    }

    /// The item with its key, holding `value` in place of what is written.
    fn entry(&mut self, written: Written<'_, 's>, value: Node) -> Result<Entry> {
        let reader = &mut *self.reader;
        let key = match written.key() {
            Some(key) => reader.node(key)?,
            None => Node::Null,
        };

        let item = match written {
            Written::Document(document) => reader.document_holding(value, document),
            Written::MapItem(entry) => {
                reader.item_holding(value, entry.start, Some(&entry.key), &entry.value)
            }
            Written::ArrayItem(item) => reader.item_holding(value, item.start, None, &item.value),
            Written::End(offset) => Item::new(value, reader.origin(offset)),
        };
        Ok(Entry { key, item })
    }

    /// An item without code as a constant, unless it repeats a key. That is an error only if it
    /// runs, so such an item has to be built step by step.
    fn constant(&mut self, written: Written<'_, 's>) -> Result<Option<Entry>> {
        self.reader.met_repeated_key = false;
        let value = match written.value() {
            Some(value) => self.reader.node(value)?,
            None => Node::Null,
        };

        if self.reader.met_repeated_key {
            return Ok(None);
        }
        self.entry(written, value).map(Some)
    }

    fn add_constant(&mut self, parent: Collection, entry: Entry) -> Result<()> {
        match &mut self.constants {
            Some((collection, entries)) if *collection == parent => entries.push(entry),
            _ => {
                self.flush_constants()?;
                self.constants = Some((parent, vec![entry]));
            }
        }
        Ok(())
    }

    /// Adds the operation for the waiting constants. Whatever else is added must come after this.
    fn flush_constants(&mut self) -> Result<()> {
        let Some((parent, entries)) = self.constants.take() else {
            return Ok(());
        };

        let span = span_of(&entries[0].item);
        let add = Op::Add {
            parent,
            entries,
            overrides: self.overrides_keys,
        };
        self.assembly.op(add, Vec::new(), span)
    }

    /// Adds the statements that build a templated string, and gives the expression for the result.
    fn string(&mut self, TemplatedString { text, span }: TemplatedString<'_>) -> Result<Expr> {
        self.assembly.op(Op::BeginText, Vec::new(), span)?;
        text::lower(&mut self.assembly, text, span)?;
        Ok(Op::Finish.apply(Vec::new(), span))
    }
}

impl<'n> TemplatedString<'n> {
    /// A string without tags is left as it is, so that it keeps its type.
    fn of(node: Option<&'n yaml::Node<'_>>) -> Option<Self> {
        let node = node?;
        let text = &*node.as_scalar()?.value;
        text::may_have_tags(text.as_bytes()).then_some(Self {
            text,
            span: node.span,
        })
    }
}

fn span_of(item: &Item) -> Span {
    Span::at(item.origin.offset as usize)
}
