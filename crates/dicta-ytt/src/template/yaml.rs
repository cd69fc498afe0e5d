//! YAML templates: from documents and their comments to a program.

use std::cell::Cell;
use std::sync::Arc;

use dicta_core::{Diagnostic, Source, Span, stack};
use dicta_starlark::syntax::{Expr, ExprKind};
use dicta_starlark::{Program, Result};
use dicta_yaml::{self as yaml, Comment, Document, Kind};

use super::builder::{Collection, Entry, Shape};
use super::code::Assembly;
use super::comments::{Code, Meaning, Outline, Owned, first_code_comment};
use super::ops::Op;
use super::{Body, Compiled, Role, Settings, TreeReader, text};
use crate::annotations::Site;
use crate::tree::{Item, Node};

/// Keywords that take `/end` to cover just the next item.
const BLOCK_KEYWORDS: [&str; 5] = ["if", "elif", "else", "for", "def"];

pub(crate) fn compile(
    source: &Arc<Source>,
    id: u32,
    may_hold_code: bool,
    settings: Settings,
) -> Result<Compiled> {
    let Settings {
        options,
        keep,
        parallel,
    } = settings;
    let mut reader = TreeReader::new(source, id, options.strict, keep);
    let may_hold_code =
        may_hold_code && memchr::memmem::find(source.text().as_bytes(), b"#@").is_some();
    let mut role = Role::default();
    let body = if may_hold_code || keep.comments {
        let documents = reader.all_documents()?;
        if may_hold_code
            && documents
                .iter()
                .any(|document| first_code_comment(document).is_some())
        {
            role = role_of(&documents);
            let allows_ordinary = options.ignore_unknown_comments || keep.comments;
            Lowering::new(
                &mut reader,
                allows_ordinary,
                options.implicit_map_key_overrides,
            )
            .file(&documents)
            .map(Body::Program)
        } else {
            Ok(Body::Documents(
                documents
                    .iter()
                    .map(|document| reader.document(document))
                    .collect::<Result<_>>()?,
            ))
        }
    } else {
        Ok(Body::Documents(reader.stream(parallel)?))
    };
    Ok(Compiled {
        body,
        role,
        warnings: Cell::new(reader.into_warnings()),
    })
}

fn role_of(documents: &[Document<'_>]) -> Role {
    let has = |wanted| {
        let mut comments = documents.iter().flat_map(|document| &document.comments);
        comments.any(|comment| matches!(Meaning::of(comment), Meaning::Annotation(name, _) if name == wanted))
    };
    Role {
        schema: has("data/values-schema"),
        values: has("data/values"),
    }
}

/// An item as it is written.
#[derive(Clone, Copy)]
enum Written<'n, 'a> {
    Document(&'n Document<'a>),
    Entry(&'n yaml::Entry<'a>),
    Item(&'n yaml::Item<'a>),
    /// The null document that owns the comments at the end of a file.
    End(u32),
}

impl<'n, 'a> Written<'n, 'a> {
    fn key(self) -> Option<&'n yaml::Node<'a>> {
        if let Self::Entry(entry) = self {
            Some(&entry.key)
        } else {
            None
        }
    }

    fn value(self) -> Option<&'n yaml::Node<'a>> {
        match self {
            Self::Document(document) => Some(&document.root),
            Self::Entry(entry) => Some(&entry.value),
            Self::Item(item) => Some(&item.value),
            Self::End(_) => None,
        }
    }
}

/// What an item's comments ask for, once its statements are placed.
#[derive(Default)]
struct Directions<'a> {
    values: Vec<(Code<'a>, Span)>,
    annotations: Vec<(&'a str, Code<'a>, Span)>,
    /// The `if/end` or its kin that the item ends.
    block: Option<Span>,
}

struct Lowering<'r, 's> {
    reader: &'r mut TreeReader<'s>,
    assembly: Assembly<'s>,
    allows_ordinary_comments: bool,
    overrides_keys: bool,
    /// Constant items in a row, which one operation will add.
    constants: Option<(Collection, Vec<Entry>)>,
    /// The comments of the current document that are still to be met, last first.
    comments: Vec<Owned<'s>>,
    /// See [`Outline::ends`]. Empty for a document without code.
    ends: Vec<u32>,
    /// The number of the next item in the current document.
    next: u32,
    /// The items of earlier documents, and the file itself.
    items_before: u32,
}

impl<'r, 's> Lowering<'r, 's> {
    fn new(
        reader: &'r mut TreeReader<'s>,
        allows_ordinary_comments: bool,
        overrides_keys: bool,
    ) -> Self {
        let assembly = Assembly::new(reader.source, &dicta_core::Meter::default());
        let (constants, comments, ends) = Default::default();
        Self {
            reader,
            assembly,
            allows_ordinary_comments,
            overrides_keys,
            constants,
            comments,
            ends,
            next: 0,
            items_before: 1,
        }
    }

    fn file(mut self, documents: &[Document<'s>]) -> Result<Program> {
        let mut waiting = Vec::new();
        for document in documents {
            let outline = Outline::of(self.reader, document)?;
            let comments = self.code_comments(document)?;
            self.comments = outline.assign(
                self.reader.source.text(),
                comments.into_iter(),
                &mut waiting,
            );
            self.ends = outline.ends;
            self.document(Written::Document(document))?;
        }
        if let Some(last) = waiting.last() {
            let end = Written::End(last.span.start);
            self.comments = waiting
                .iter()
                .map(|&comment| Owned {
                    owner: 0,
                    comment,
                    on_same_line: false,
                })
                .collect();
            self.ends = vec![1];
            self.document(end)?;
        }
        self.flush();
        self.assembly.finish()
    }

    fn code_comments(&self, document: &Document<'s>) -> Result<Vec<Comment<'s>>> {
        let is_refused = |comment: &&Comment<'_>| {
            matches!(Meaning::of(comment), Meaning::Ordinary) && !self.allows_ordinary_comments
        };
        if let Some(comment) = document.comments.iter().find(is_refused) {
            return Err(self
                .error(comment.span, "a comment in a template must start with `#!`, or with `#@` if it is code")
                .help("`--ignore-unknown-comments` allows ordinary comments, and `--keep-comments` also keeps them"));
        }
        Ok(document
            .comments
            .iter()
            .copied()
            .filter(|comment| Meaning::of(comment).is_code())
            .collect())
    }

    fn document(&mut self, written: Written<'_, 's>) -> Result<()> {
        self.comments.reverse();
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
        mut templated: bool,
    ) -> Result<()> {
        let (number, end) = (self.next, self.ends[self.next as usize]);
        if !templated
            && self.comments.last().is_none_or(|owned| owned.owner >= end)
            && self.add_constant(written, parent)?
        {
            self.next = end;
            return Ok(());
        }
        self.flush();
        self.next += 1;
        let directions = self.place_statements(number)?;
        self.place_annotations(&directions, written)?;
        templated |= directions
            .annotations
            .iter()
            .any(|(name, ..)| *name == "yaml/text-templated-strings");

        let value = written.value();
        let text_value = value.and_then(|value| template_in(value, templated));
        let child = value.and_then(|value| match value.kind {
            Kind::Mapping(_) => Some(Shape::Map),
            Kind::Sequence(_) => Some(Shape::List),
            Kind::Scalar(_) => None,
        });
        let child = child.map(|shape| Collection {
            shape,
            first: self.items_before + number,
            end: self.items_before + end,
        });
        let scalar = value
            .and_then(yaml::Node::resolve)
            .map_or(Node::Null, Node::from);
        if let Some(&(_, span)) = directions
            .values
            .first()
            .filter(|_| child.is_some() || scalar != Node::Null)
        {
            return Err(self
                .error(span, "this item has both a YAML value and a computed one")
                .help("move the code to a line of its own, or remove the YAML value"));
        }

        let entry = self.entry(written, scalar)?;
        let span = self.span_of(&entry.item);
        let text_key = written.key().and_then(|key| template_in(key, templated));
        let key = text_key.map(|key| self.string(key)).transpose()?;
        self.assembly.op(
            Op::Start {
                parent,
                entry,
                child,
                overrides: self.overrides_keys,
            },
            key.into_iter().collect(),
            span,
        );

        for &(code, span) in &directions.values {
            let value = self.assembly.expression(code.text, code.offset)?;
            self.assembly.op(Op::Set, vec![value], span);
        }
        if let Some(template) = text_value {
            let string = self.string(template)?;
            self.assembly.op(Op::Set, vec![string], span);
        }
        if let Some((value, child)) = value.zip(child) {
            stack::with_room(|| self.children(value, child, templated))?;
        }
        if let Some(span) = directions.block {
            self.flush();
            self.assembly.end(span);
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
            Kind::Mapping(mapping) => (mapping.merged(self.reader.source)?.iter())
                .try_for_each(|entry| self.item(Written::Entry(entry), collection, templated)),
            Kind::Sequence(sequence) => sequence
                .items
                .iter()
                .try_for_each(|item| self.item(Written::Item(item), collection, templated)),
            Kind::Scalar(_) => Ok(()),
        }
    }

    fn entry(&mut self, written: Written<'_, 's>, value: Node) -> Result<Entry> {
        let key = written
            .key()
            .map_or(Ok(Node::Null), |key| self.reader.node(key))?;
        let item = match written {
            Written::Document(document) => self.reader.document_holding(value, document),
            Written::Entry(entry) => {
                self.reader
                    .item_holding(value, entry.start, Some(&entry.key), &entry.value)
            }
            Written::Item(item) => self
                .reader
                .item_holding(value, item.start, None, &item.value),
            Written::End(offset) => Item::new(value, self.reader.origin(offset)),
        };
        Ok(Entry { key, item })
    }

    /// Adds an item without code, unless it repeats a key: that is an error only if it runs.
    fn add_constant(&mut self, written: Written<'_, 's>, parent: Collection) -> Result<bool> {
        self.reader.met_repeated_key = false;
        let value = written
            .value()
            .map_or(Ok(Node::Null), |value| self.reader.node(value))?;
        if self.reader.met_repeated_key {
            return Ok(false);
        }
        if self
            .constants
            .as_ref()
            .is_some_and(|(collection, _)| *collection != parent)
        {
            self.flush();
        }
        let entry = self.entry(written, value)?;
        self.constants
            .get_or_insert_with(|| (parent, Vec::new()))
            .1
            .push(entry);
        Ok(true)
    }

    fn flush(&mut self) {
        if let Some((parent, entries)) = self.constants.take() {
            let span = self.span_of(&entries[0].item);
            self.assembly.op(
                Op::Add {
                    parent,
                    entries,
                    overrides: self.overrides_keys,
                },
                Vec::new(),
                span,
            );
        }
    }

    /// Adds the statements above item `number`, which all run before its annotations.
    fn place_statements(&mut self, number: u32) -> Result<Directions<'s>> {
        let mut directions = Directions::default();
        while let Some(Owned {
            comment,
            on_same_line,
            ..
        }) = self.comments.pop_if(|owned| owned.owner == number)
        {
            match Meaning::of(&comment) {
                Meaning::Annotation(name, code) => {
                    directions.annotations.push((name, code, comment.span))
                }
                Meaning::Code(code) if on_same_line => directions.values.push((code, comment.span)),
                Meaning::Code(_) if directions.block.is_some() => {
                    return Err(self
                        .error(
                            comment.span,
                            "YAML must follow a line with `/end`, but this is code",
                        )
                        .help("write the block without `/end`, and close it with `#@ end`"));
                }
                Meaning::Code(code) => {
                    let keyword = code
                        .text
                        .trim_start()
                        .split_once("/end")
                        .map(|(keyword, _)| keyword);
                    if keyword.is_some_and(|keyword| BLOCK_KEYWORDS.contains(&keyword)) {
                        directions.block = Some(comment.span);
                        // Blanks of the same width keep the columns of the rest.
                        self.assembly
                            .code(&code.text.replacen("/end", "    ", 1), code.offset);
                    } else {
                        self.assembly.code(code.text, code.offset);
                    }
                }
                Meaning::Private | Meaning::Ordinary => {}
            }
        }
        Ok(directions)
    }

    fn place_annotations(
        &mut self,
        directions: &Directions<'s>,
        written: Written<'_, 's>,
    ) -> Result<()> {
        for (at, &(name, code, span)) in directions.annotations.iter().enumerate() {
            if matches!(name, "data/values" | "data/values-schema") {
                if let Written::Entry(&yaml::Entry { start, .. })
                | Written::Item(&yaml::Item { start, .. }) = written
                {
                    return Err(self
                        .error(span, &format!("`@{name}` belongs on a document"))
                        .note_at(
                            self.reader.source.locate(Span::at(start as usize)),
                            "it is on this item",
                        )
                        .help("put `---` on the line below it"));
                }
                if directions.annotations[..at]
                    .iter()
                    .any(|(earlier, ..)| *earlier == name)
                {
                    return Err(self.error(span, &format!("this document has `@{name}` twice")));
                }
            }
            let site = Site {
                name: format!("@{name}"),
                origin: self.reader.origin(span.start),
            };
            let annotate = Op::Annotate(Arc::new(site)).apply(Vec::new(), span);
            let arguments = self.assembly.parser.arguments(code.text, code.offset)?;
            self.assembly.statement(match arguments.is_empty() {
                true => annotate,
                false => Expr::new(ExprKind::Call(Box::new(annotate), arguments), span),
            });
        }
        Ok(())
    }

    /// Adds the statements that build a templated string, and gives the expression for the result.
    fn string(&mut self, (template, span): (&str, Span)) -> Result<Expr> {
        self.assembly.op(Op::BeginText, Vec::new(), span);
        text::lower(&mut self.assembly, template, span)?;
        Ok(Op::Finish.apply(Vec::new(), span))
    }

    fn span_of(&self, item: &Item) -> Span {
        Span::at(item.origin.offset as usize)
    }

    fn error(&self, span: Span, message: &str) -> Diagnostic {
        Diagnostic::error(message).at(self.reader.source.locate(span))
    }
}

/// The text and place of a scalar that is a text template.
fn template_in<'n>(node: &'n yaml::Node<'_>, templated: bool) -> Option<(&'n str, Span)> {
    node.as_scalar()
        .filter(|scalar| templated && text::may_have_tags(scalar.value.as_bytes()))
        .map(|scalar| (&*scalar.value, node.span))
}
