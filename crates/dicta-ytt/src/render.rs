//! From a request to its result.

use std::rc::Rc;
use std::{io, mem};

use dicta_core::{Charge, Diagnostic, Meter, Setting, secret, stack};
use dicta_starlark::{Dialect, Result, Thread, error};

use crate::context::{Context, State};
use crate::explain::{self, Query, Subject};
use crate::hints::add_hints;
use crate::library::{Evaluation, ForeignModules, Layers, Library};
use crate::output::{self, JsonStyle};
use crate::page::page;
use crate::schema::{Type, json_schema, open_api, table};
use crate::secrecy::Secrecy;
use crate::testing::OutputTree;
use crate::trace::{self, Tracing};
use crate::tree::{Item, List, Node};
use crate::values::layers_from;
use crate::workspace::{FileId, Workspace};
use crate::{Format, Message, Options, OutputFile, Rendered, Request, Task, ValuesInput};

/// Carries out a request within the limits of `meter`. Nothing is returned unless all of it
/// succeeds.
///
/// `listener` gets each message as it happens. If it fails on a printed line, the render stops.
pub fn render(
    meter: &Meter,
    request: Request,
    listener: impl Fn(Message<'_>) -> io::Result<()> + 'static,
) -> Result<Rendered> {
    // Dropping a deep tree is plain recursion, for which the caller's stack may be too small.
    let mut result = stack::with_room(|| carry_out(meter, request, listener));
    if let Err(error) = &mut result {
        add_hints(error);
    }
    result
}

fn carry_out(
    meter: &Meter,
    mut request: Request,
    listener: impl Fn(Message<'_>) -> io::Result<()> + 'static,
) -> Result<Rendered> {
    // JSON has no tags, so they are dropped, with the warning that goes with that.
    request.keep.tags &= request.format != Format::Json;

    let queries = request.explain.iter().map(|path| Query::parse(path));
    let queries: Vec<_> = queries.collect::<Result<_>>()?;
    let has_queries = !queries.is_empty();

    let context = context_for(meter, &mut request, has_queries, listener)?;
    let mut render = Render {
        thread: thread_for(&context),
        context,
        options: request.options,
        format: request.format,
        skips_cleanup: request.skips_cleanup,
        has_leaked: false,
    };
    let _marking = secret::marking(!request.shows_values);
    render.context.cover_all_files(request.options);

    let result = match request.task {
        Task::Render if has_queries => render.explain(request.values, &queries),
        Task::InspectValues if has_queries => render.explain_values(request.values, &queries),
        Task::Render if request.tracing.is_some() => render.trace(request.values),
        Task::Render => render.templates(request.values),
        Task::Page => render.page(request.values),
        Task::InspectFiles => render.file_list(),
        Task::InspectValues => {
            let (_, values) = render.final_values(request.values)?;
            render.write(&[values])
        }
        Task::OpenApiSchema => {
            let schema = render.schema(request.values)?;
            render.write(&[open_api(meter, &schema)?.into()])
        }
        Task::JsonSchema => render.json_schema(request.values),
        Task::MarkdownSchema => render.markdown_schema(request.values),
    };
    result.map_err(|error| render.context.censor(error))
}

/// Takes the files out of `request`.
pub(crate) fn context_for(
    meter: &Meter,
    request: &mut Request,
    has_queries: bool,
    listener: impl Fn(Message<'_>) -> io::Result<()> + 'static,
) -> Result<Rc<Context>> {
    let explaining =
        has_queries || request.task == Task::Page || request.tracing == Some(Tracing::Histories);

    Ok(Rc::new(Context {
        workspace: Workspace::new(mem::take(&mut request.files), &request.file_marks)?
            .with_cache(request.cache.take()),
        meter: meter.clone(),
        keep: request.keep,
        explaining,
        following: explaining || request.tracing.is_some(),
        forgives_invalid_values: has_queries,
        shows_values: request.shows_values,
        secrecy: Secrecy::default(),
        debugging: request.debug,
        listener: Box::new(listener),
        foreign: ForeignModules::new(request.foreign),
        state: State::default(),
    }))
}

pub(crate) fn thread_for(context: &Rc<Context>) -> Thread {
    let mut thread = Thread::new(Dialect::YTT, context.meter.clone());
    thread.set_host(context.clone());

    let context = context.clone();
    thread.set_print(move |line| {
        context.note_effect();
        context
            .tell(Message::Print(line))
            .map_err(|error| error!("cannot print: {error}"))
    });
    thread
}

/// A render that is under way.
struct Render {
    thread: Thread,
    context: Rc<Context>,
    options: Options,
    format: Format,
    skips_cleanup: bool,
    /// Whether the result's trees were left allocated, so that the rest may be too.
    has_leaked: bool,
}

impl Render {
    /// The paths of the files that would be used, in the order of the inputs.
    fn file_list(&self) -> Result<Rendered> {
        let workspace = &self.context.workspace;
        let mut files = workspace.files_under(Workspace::ROOT);
        files.sort();

        let paths: List = files
            .into_iter()
            .map(|id| Node::text(workspace.file(id).path()).into())
            .collect();
        self.write(&[Node::from(paths).into()])
    }

    /// The inputs as a library, and the layers that come from outside it.
    fn open(&self, values: Vec<ValuesInput>) -> Result<(Library, Layers)> {
        let given = Layers {
            values: layers_from(&self.context, values, self.options.strict)?,
            ..Layers::default()
        };
        let library = Library::open(&self.thread, Workspace::ROOT, self.options)?;
        Ok((library, given))
    }

    /// The schema. `values` do not change it, but ytt still refuses those that it cannot read.
    fn schema(&mut self, values: Vec<ValuesInput>) -> Result<Type> {
        let (mut library, _) = self.open(values)?;
        let schema = library.schema(&mut self.thread, Vec::new())?;
        Ok(schema.unwrap_or_else(Type::any))
    }

    fn json_schema(&mut self, values: Vec<ValuesInput>) -> Result<Rendered> {
        let schema = self.schema(values)?;
        let document = Item::from(json_schema(&self.context.meter, &schema)?);
        if self.format == Format::Data {
            return self.write(&[document]);
        }

        let mut text = Vec::new();
        output::json(&self.context, &document, JsonStyle::READABLE, &mut text)?;
        text.push(b'\n');
        Ok(stream(text))
    }

    fn markdown_schema(&mut self, values: Vec<ValuesInput>) -> Result<Rendered> {
        let schema = self.schema(values)?;
        let text = table(&self.context, &schema)?;
        match self.format {
            Format::Data => self.write(&[Node::text(text).into()]),
            _ => Ok(stream(text.into())),
        }
    }

    fn final_values(&mut self, values: Vec<ValuesInput>) -> Result<(Library, Item)> {
        let (mut library, given) = self.open(values)?;
        let values = library.values(&mut self.thread, given)?;
        Ok((library, values))
    }

    fn templates(&mut self, values: Vec<ValuesInput>) -> Result<Rendered> {
        let (library, values) = self.final_values(values)?;
        let evaluation = library.evaluate(&mut self.thread, values)?;
        if self.format == Format::Files {
            return self.write_files(evaluation);
        }

        if self.format == Format::Tree {
            let tree = OutputTree::new(&self.context.workspace, evaluation);
            return Ok(Rendered {
                tree: Some(tree.into()),
                ..Rendered::default()
            });
        }

        if let Some((first, _)) = evaluation.texts.first() {
            self.warn_of_unwritten_text(*first);
        }
        let documents: Vec<_> = evaluation
            .documents
            .into_iter()
            .map(|(_, document)| document)
            .collect();
        let rendered = self.write(&documents);

        if self.skips_cleanup {
            // One more owner of the context keeps the compiled files from being freed.
            mem::forget((documents, evaluation.modules, self.context.clone()));
            self.has_leaked = true;
        }
        rendered
    }

    fn documents(&mut self, library: Library, values: &Item) -> Result<Vec<Item>> {
        let filed = library
            .evaluate(&mut self.thread, values.clone())?
            .documents;
        Ok(filed.into_iter().map(|(_, document)| document).collect())
    }

    fn explain(&mut self, values: Vec<ValuesInput>, queries: &[Query]) -> Result<Rendered> {
        let (library, values) = self.final_values(values)?;
        let mut documents = match self.documents(library, &values) {
            Ok(documents) => documents,
            // The value that is asked about may be the very reason why a template fails.
            Err(error) if error.limit.is_none() && queries.iter().all(Query::names_data_value) => {
                self.context.warn_of(error);
                Vec::new()
            }
            Err(error) => return Err(error),
        };
        documents.extend(self.context.state.removed_documents.take());

        let subject = Subject {
            documents: &documents,
            values: &values,
        };
        explain::report(&self.context, queries, subject, self.format).map(stream)
    }

    fn explain_values(&mut self, values: Vec<ValuesInput>, queries: &[Query]) -> Result<Rendered> {
        let (_, values) = self.final_values(values)?;
        let subject = Subject {
            documents: std::slice::from_ref(&values),
            values: &values,
        };
        explain::report(&self.context, queries, subject, self.format).map(stream)
    }

    fn page(&mut self, values: Vec<ValuesInput>) -> Result<Rendered> {
        let (library, values) = self.final_values(values)?;
        let documents = self.documents(library, &values)?;

        let trace = trace::export(&self.context, &documents, &values)?;
        page(&self.context, &trace).map(stream)
    }

    fn trace(&mut self, values: Vec<ValuesInput>) -> Result<Rendered> {
        self.context.state.overlay_usage.start();
        let (library, values) = self.final_values(values)?;
        let documents = self.documents(library, &values)?;
        Ok(Rendered {
            trace: Some(trace::export(&self.context, &documents, &values)?),
            ..Rendered::default()
        })
    }

    fn warn_of_unwritten_text(&self, template: FileId) {
        let path = self.context.workspace.file(template).shown_path();
        let warning = Diagnostic::warning(format!(
            "text templates such as {path} are not written to standard output"
        ))
        .help_with(
            Setting::OutputFiles,
            "ask for one file for each template to get them",
        );
        self.context.warn(&warning);
    }

    /// The documents in the format that was asked for.
    fn write(&self, documents: &[Item]) -> Result<Rendered> {
        let context = &*self.context;
        match self.format {
            Format::Yaml => output::yaml(&context.meter, documents).map(stream),
            Format::Positions => output::positions(context, documents).map(stream),
            Format::Json => {
                let mut text = Vec::new();
                for document in documents.iter().filter(|document| !document.is_blank()) {
                    output::json(context, document, JsonStyle::COMPACT, &mut text)?;
                }
                Ok(stream(text))
            }
            Format::Data => Ok(Rendered {
                documents: output::data(context, documents)?,
                ..Rendered::default()
            }),
            // What is inspected belongs to no template.
            Format::Files | Format::Tree => Ok(Rendered::default()),
        }
    }

    /// One file for each template. As in ytt, the text templates come first.
    fn write_files(&self, evaluation: Evaluation) -> Result<Rendered> {
        let output_file = |id, bytes| OutputFile {
            path: self.context.workspace.file(id).path().into(),
            bytes,
        };
        let mut files = Vec::new();
        for (id, text) in evaluation.texts {
            files.push(output_file(id, text));
        }

        // The documents are in the order of their files, so each file takes the next few.
        let mut documents = evaluation.documents.into_iter().peekable();
        let mut written = Charge::default();
        for id in evaluation.yaml_files {
            let mut own = Vec::new();
            while let Some((_, document)) = documents.next_if(|(file, _)| *file == id.0) {
                own.push(document);
            }

            let text = output::yaml(&self.context.meter, &own)?;
            written.grow(text.len());
            files.push(output_file(id, text));
        }
        Ok(Rendered {
            files,
            ..Rendered::default()
        })
    }
}

impl Drop for Render {
    /// The thread frees cycles when it goes, which it can only once the context has let go of them.
    fn drop(&mut self) {
        if !self.has_leaked {
            self.context.state.annotations.clear();
            self.context.state.builders.take();
        }
    }
}

fn stream(stream: Vec<u8>) -> Rendered {
    Rendered {
        stream,
        ..Rendered::default()
    }
}
