//! What `render` gives a test. Only the parts that the test looks at become Starlark values.

use std::fmt;
use std::sync::Arc;

use dicta_core::{Diagnostic, Meter, Result, did_you_mean};
use dicta_starlark::{Args, Map, Method, Object, Thread, Value, error, methods};

use crate::bridge::to_plain_value;
use crate::library::Evaluation;
use crate::output;
use crate::tree::{Item, Node};
use crate::workspace::Workspace;

/// How many documents an error lists.
const MAX_LISTED: usize = 10;

/// The result of a render, before any of it is written.
#[derive(Default)]
pub struct OutputTree {
    /// None of them is blank.
    documents: Vec<Item>,
    /// The path of each YAML template, and how many of the documents are from it.
    yaml_files: Vec<(String, usize)>,
    texts: Vec<(String, Vec<u8>)>,
}

impl OutputTree {
    pub(crate) fn new(workspace: &Workspace, evaluation: Evaluation) -> Self {
        let path = |id| workspace.file(id).path().to_owned();
        let mut tree = Self::default();
        for (id, text) in evaluation.texts {
            tree.texts.push((path(id), text));
        }

        let mut filed = evaluation.documents;
        filed.retain(|(_, document)| !document.is_blank());

        // The documents are in the order of their files, so each file takes the next few.
        let mut rest = &filed[..];
        for id in evaluation.yaml_files {
            let count = rest.iter().take_while(|(file, _)| *file == id.0).count();
            tree.yaml_files.push((path(id), count));
            rest = &rest[count..];
        }
        tree.documents = filed.into_iter().map(|(_, document)| document).collect();
        tree
    }

    pub(super) fn documents(&self) -> &[Item] {
        &self.documents
    }
}

/// It shows no value, since they hold secrets.
impl fmt::Debug for OutputTree {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "OutputTree({} documents)", self.documents.len())
    }
}

pub(super) struct Output {
    pub tree: Arc<OutputTree>,
    /// The test's, since an attribute is read without a thread.
    meter: Meter,
}

impl Object for Output {
    fn type_name(&self) -> &str {
        "output"
    }

    fn attr(&self, name: &str) -> Result<Option<Value>> {
        Ok(Some(match name {
            "documents" => self.list(self.tree.documents.iter())?,
            "text" => Value::str(output::yaml(&self.meter, &self.tree.documents)?),
            "files" => self.files()?,
            _ => return Ok(None),
        }))
    }

    fn attr_names(&self) -> Vec<String> {
        ["documents", "files", "text"].map(String::from).into()
    }

    fn methods(&self) -> &'static [Method] {
        methods!["all" => all, "one" => one]
    }
}

impl Output {
    pub(super) fn new(meter: &Meter, tree: Arc<OutputTree>) -> Self {
        let meter = meter.clone();
        Self { tree, meter }
    }

    fn list<'i>(&self, documents: impl Iterator<Item = &'i Item>) -> Result<Value> {
        let values = documents.map(|document| to_plain_value(&self.meter, &document.value));
        Ok(Value::list(values.collect::<Result<_>>()?))
    }

    /// The text of each output file by its path, as one file for each template would have it.
    fn files(&self) -> Result<Value> {
        let mut files = Map::default();
        for (path, text) in &self.tree.texts {
            self.meter.allocate(text.len())?;
            files.insert_str(path, Value::str(text));
        }

        let mut rest = &self.tree.documents[..];
        for (path, count) in &self.tree.yaml_files {
            let own;
            (own, rest) = rest.split_at(*count);
            files.insert_str(path, Value::str(output::yaml(&self.meter, own)?));
        }
        Ok(Value::dict(files))
    }

    fn select(&self, selector: &Selector<'_>) -> Result<Vec<&Item>> {
        let documents = &self.tree.documents;
        self.meter.step(documents.len() as u64)?;
        let is_selected = |document: &&Item| selector.selects(&Identity::of(&document.value));
        Ok(documents.iter().filter(is_selected).collect())
    }
}

/// `out.all([selector], namespace=…)` gives the documents that are selected.
fn all(_: &mut Thread, output: &Output, args: Args<'_>) -> Result<Value> {
    output.list(output.select(&Selector::of(args)?)?.into_iter())
}

/// `out.one([selector], namespace=…)` gives the only such document.
fn one(thread: &mut Thread, output: &Output, args: Args<'_>) -> Result<Value> {
    let selector = Selector::of(args)?;
    match output.select(&selector)?[..] {
        [only] => to_plain_value(thread.meter(), &only.value),
        [] => Err(none_selected(output, &selector)),
        ref many => {
            let error = error!(
                "{} documents match `{}`, not one",
                many.len(),
                selector.text
            );
            Err(error.note(format!("they are {}", listing(many.iter().copied()))))
        }
    }
}

fn none_selected(output: &Output, selector: &Selector<'_>) -> Diagnostic {
    let documents = &output.tree.documents;
    let mut error = error!("no document matches `{}`", selector.text);
    if let Some(namespace) = selector.namespace {
        error.message += &format!(" in the namespace `{namespace}`");
    }
    if documents.is_empty() {
        return error.note("the output is empty");
    }

    let mut names = Vec::new();
    for document in documents {
        let Identity { kind, name, .. } = Identity::of(&document.value);
        names.push(format!("{kind}/{name}"));
        names.push(kind);
    }
    error
        .note(format!("the output has {}", listing(documents.iter())))
        .maybe_help(did_you_mean(selector.text, names))
}

fn listing<'i>(documents: impl ExactSizeIterator<Item = &'i Item>) -> String {
    let more = documents.len().saturating_sub(MAX_LISTED);
    let describe = |document: &Item| Identity::of(&document.value).to_string();
    let mut names: Vec<_> = documents.take(MAX_LISTED).map(describe).collect();
    if more > 0 {
        names.push(format!("and {more} more"));
    }
    names.join(", ")
}

/// `Kind`, `Kind/name` or `*/name`, and perhaps a namespace.
struct Selector<'a> {
    text: &'a str,
    namespace: Option<&'a str>,
}

impl<'a> Selector<'a> {
    fn of(args: Args<'a>) -> Result<Self> {
        let (text, namespace): (Option<&str>, _) = args.bind(["selector", "namespace"])?;
        let text = text.unwrap_or("*");
        Ok(Self { text, namespace })
    }

    fn selects(&self, found: &Identity) -> bool {
        let (kind, name) = self.text.split_once('/').unwrap_or((self.text, ""));
        let is_any = |part| matches!(part, "" | "*");

        // kubectl takes a kind in any case too.
        (is_any(kind) || kind.eq_ignore_ascii_case(&found.kind))
            && (is_any(name) || name == found.name)
            && self
                .namespace
                .is_none_or(|wanted| wanted == found.namespace)
    }
}

/// What tells Kubernetes resources apart. A part that a document lacks is empty.
struct Identity {
    kind: String,
    name: String,
    namespace: String,
}

impl Identity {
    fn of(document: &Node) -> Self {
        let metadata = field(document, "metadata");
        let text = |node: Node| String::from_utf8_lossy(node.as_text().unwrap_or_default()).into();
        Self {
            kind: text(field(document, "kind")),
            name: text(field(&metadata, "name")),
            namespace: text(field(&metadata, "namespace")),
        }
    }
}

impl fmt::Display for Identity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (&self.kind[..], &self.namespace[..]) {
            ("", _) => write!(f, "a document without a kind"),
            (kind, "") => write!(f, "{kind}/{}", self.name),
            (kind, namespace) => write!(f, "{kind}/{} in {namespace}", self.name),
        }
    }
}

/// The value of a map's key, or null if there is none.
pub(super) fn field(node: &Node, name: &str) -> Node {
    let Node::Map(map) = &*node.resolved() else {
        return Node::Null;
    };
    let item = map.field(name.as_bytes());
    item.map_or(Node::Null, |item| item.value.resolved().into_owned())
}
