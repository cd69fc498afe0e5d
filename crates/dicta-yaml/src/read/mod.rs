//! Reading: a recursive descent straight over the bytes, with no tokens or events in between.
//!
//! Whether a node is a key shows only at the `:` after it, so a node is read first and becomes
//! the first key of a mapping afterwards. Each file here adds a part of the grammar to [`Parser`].

mod anchors;
mod block;
mod block_scalar;
mod cursor;
mod document;
mod errors;
mod flow;
mod lookalikes;
mod metering;
mod plain;
mod properties;
mod quoted;
mod recovery;
mod split;
mod tags;

use std::borrow::Cow;
use std::ops::Range;
use std::sync::Arc;

use dicta_core::{Charge, Diagnostic, Dict, Meter, Result, Source, Span, stack};

use crate::{Comment, Document, Entry, Item, Kind, Mapping, Node, Scalar, ScalarStyle, Sequence};
pub use recovery::{Recovered, read_recovering};
pub use split::StreamPart;
pub(crate) use tags::is_uri_byte;

/// The documents of a source, read one at a time. It ends after an error.
///
/// As in ytt, a stream that does not open with `---` starts with a document that has no marker,
/// even if that holds nothing; see [`Document::is_blank`].
pub struct Documents<'a> {
    parser: Parser<'a>,
    state: State,
}

enum State {
    Unread,
    Reading,
    Done,
}

impl<'a> Documents<'a> {
    /// All the documents of `source`, which are charged to `meter` as they are read.
    pub fn new(source: &'a Arc<Source>, meter: &Meter) -> Self {
        StreamPart::whole(source).documents(meter)
    }

    fn within(source: &'a Arc<Source>, range: Range<usize>, meter: &Meter) -> Self {
        Documents {
            parser: Parser::new(source, range, meter),
            state: State::Unread,
        }
    }
}

impl<'a> Iterator for Documents<'a> {
    type Item = Result<Document<'a>>;

    fn next(&mut self) -> Option<Self::Item> {
        let document = match self.state {
            State::Unread => self.parser.first_document(),
            State::Reading => self.parser.marked_document(),
            State::Done => return None,
        };

        self.state = if document.is_err() || self.parser.at_end() {
            State::Done
        } else {
            State::Reading
        };
        Some(document)
    }
}

/// The column of a block collection's keys or dashes; -1 around the root.
type Indent = isize;

/// The state of reading one stream, or one part of it.
struct Parser<'a> {
    source: &'a Arc<Source>,
    /// The source up to the end of this parser's part.
    text: &'a str,
    /// The offset of the next byte.
    at: usize,
    /// The offset at which the line of `at` starts.
    line_start: usize,
    /// Whether `\n` is the only line break in the text, as it nearly always is.
    only_newlines: bool,
    /// Whether a block collection can start here: the line so far has nothing but `-`, `?` and
    /// the `:` of a `?`.
    at_block_start: bool,
    /// How many collections are open.
    depth: usize,
    /// The children of the open collections. Each is moved out to a slice of its exact size.
    entries: Vec<Entry<'a>>,
    items: Vec<Item<'a>>,

    // These four start anew with each document.
    comments: Vec<Comment<'a>>,
    ignored_comments: Vec<Comment<'a>>,
    tag_prefixes: Dict<&'a str, Cow<'a, str>>,
    anchors: Dict<&'a str, anchors::Anchored<'a>>,

    /// How many more nodes aliases may add.
    alias_budget: usize,
    meter: Meter,
    /// What the document that is being read takes so far.
    tree_memory: Charge,
    /// What `entries` and `items` take, which serve one document after another.
    stack_memory: Charge,
    /// A limit that was hit among comments, where it could not be returned.
    limit_in_comments: Option<Diagnostic>,
    /// Present only if the parser goes on after an error.
    recovery: Option<Box<recovery::Recovery>>,
}

impl<'a> Parser<'a> {
    fn new(source: &'a Arc<Source>, range: Range<usize>, meter: &Meter) -> Self {
        Parser {
            source,
            text: &source.text()[..range.end],
            at: range.start,
            line_start: range.start,
            only_newlines: true,
            at_block_start: true,
            depth: 0,
            entries: Vec::new(),
            items: Vec::new(),
            comments: Vec::new(),
            ignored_comments: Vec::new(),
            tag_prefixes: Dict::default(),
            anchors: Dict::default(),
            alias_budget: anchors::alias_budget(range.len()),
            meter: meter.clone(),
            tree_memory: Charge::default(),
            stack_memory: Charge::default(),
            limit_in_comments: None,
            recovery: None,
        }
    }

    /// Reads a collection, one level deeper.
    #[inline]
    fn nested(&mut self, read: impl FnOnce(&mut Self) -> Result<Node<'a>>) -> Result<Node<'a>> {
        if self.depth >= stack::MAX_NESTING {
            return Err(self.too_deep(self.here()));
        }

        self.depth += 1;
        let node = stack::with_room(|| read(self));
        self.depth -= 1;
        node
    }
}

#[inline]
fn scalar_node(value: Cow<'_, str>, style: ScalarStyle, span: Span) -> Node<'_> {
    Node {
        kind: Kind::Scalar(Scalar { value, style }),
        span,
        properties: None,
    }
}

#[inline]
fn mapping_node(entries: Arc<[Entry<'_>]>, flow: bool, span: Span) -> Node<'_> {
    Node {
        kind: Kind::Mapping(Mapping { entries, flow }),
        span,
        properties: None,
    }
}

#[inline]
fn sequence_node(items: Arc<[Item<'_>]>, flow: bool, span: Span) -> Node<'_> {
    Node {
        kind: Kind::Sequence(Sequence { items, flow }),
        span,
        properties: None,
    }
}

/// The node for a value that was left out.
#[inline]
fn empty_node<'a>(at: usize) -> Node<'a> {
    scalar_node(Cow::Borrowed(""), ScalarStyle::Plain, Span::at(at))
}
