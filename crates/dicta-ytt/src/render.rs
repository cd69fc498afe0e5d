//! From a request to its result.

use std::rc::Rc;

use dicta_core::{Diagnostic, Meter};
use dicta_starlark::{Dialect, Result, Thread};

use crate::context::{Context, State};
use crate::explain::{self, Query};
use crate::library::{Evaluation, ForeignModules, Layers, Library};
use crate::output::{self, JsonStyle};
use crate::schema::{Type, json_schema, open_api};
use crate::tree::{Item, List, Node};
use crate::values::layers_from;
use crate::workspace::Workspace;
use crate::{Format, Message, OutputFile, Rendered, Request, Task};

/// Carries out a request. Nothing is returned unless all of it succeeds.
///
/// `listener` gets what belongs on standard error, as it happens.
pub fn render(request: Request, listener: impl Fn(Message<'_>) + 'static) -> Result<Rendered> {
    let Request {
        files,
        file_marks,
        values,
        task,
        format,
        options,
        keep,
        explain,
        debug,
        is_last,
        limits,
        foreign,
    } = request;
    let query = explain.as_deref().map(Query::parse).transpose()?;
    let context = Rc::new(Context {
        workspace: Workspace::new(files, &file_marks)?,
        meter: Meter::new(&limits),
        keep,
        explaining: query.is_some(),
        debugging: debug,
        listener: Box::new(listener),
        foreign: ForeignModules::new(foreign),
        state: State::default(),
    });
    let thread = &mut thread_for(&context);
    // The thread frees cycles when it goes, which it can only if the context has let go of them.
    let release = Release(&context.state);

    let write = |documents: &[Item]| match &query {
        Some(query) => explain::report(&context, query, documents).map(stream),
        None => write_stream(&context, format, documents).map(stream),
    };
    if task == Task::InspectFiles {
        return write(&[file_list(&context.workspace)]);
    }
    let given = Layers {
        values: layers_from(&context, values, options.strict)?,
        ..Layers::default()
    };
    let mut library = Library::open(thread, Workspace::ROOT, options)?;
    if matches!(task, Task::OpenApiSchema | Task::JsonSchema) {
        let schema = library
            .schema(thread, Vec::new())?
            .unwrap_or_else(Type::any);
        if task == Task::OpenApiSchema {
            return write(&[open_api(&schema).into()]);
        }
        let mut text = Vec::new();
        output::json(
            &context,
            &json_schema(&context.meter, &schema)?.into(),
            JsonStyle::READABLE,
            &mut text,
        )?;
        text.push(b'\n');
        return Ok(stream(text));
    }
    let values = library.values(thread, given)?;
    if task == Task::InspectValues {
        return write(&[values]);
    }
    let evaluation = library.evaluate(thread, values)?;
    if format == Format::Files && query.is_none() {
        return write_files(&context, evaluation);
    }
    if let Some((first, _)) = evaluation.texts.first() {
        let message = format!(
            "text templates such as {} are not written to standard output",
            context.workspace.file(*first).path()
        );
        context.warn(&Diagnostic::warning(message).help("`--output-files FOLDER` writes them"));
    }
    let documents: Vec<_> = evaluation
        .documents
        .into_iter()
        .map(|(_, document)| document)
        .collect();
    let rendered = write(&documents);
    if is_last {
        std::mem::forget((documents, evaluation.modules, context.clone(), release));
    }
    rendered
}

fn thread_for(context: &Rc<Context>) -> Thread {
    let mut thread = Thread::new(Dialect::YTT, context.meter.clone());
    thread.set_host(context.clone());
    let context = context.clone();
    thread.set_print(move |line| {
        context.note_effect();
        (context.listener)(Message::Print(line));
        Ok(())
    });
    thread
}

/// Drops the Starlark values that a render's state holds.
struct Release<'s>(&'s State);

impl Drop for Release<'_> {
    fn drop(&mut self) {
        self.0.annotations.clear();
        self.0.builders.take();
    }
}

fn stream(stream: Vec<u8>) -> Rendered {
    Rendered {
        stream,
        files: Vec::new(),
    }
}

fn file_list(workspace: &Workspace) -> Item {
    let mut files = workspace.files_under(Workspace::ROOT);
    files.sort();
    Node::from(
        files
            .into_iter()
            .map(|id| Node::text(workspace.file(id).path()).into())
            .collect::<List>(),
    )
    .into()
}

fn write_stream(context: &Context, format: Format, documents: &[Item]) -> Result<Vec<u8>> {
    let mut out = Vec::new();
    match format {
        Format::Yaml => out = output::yaml(&context.meter, documents)?,
        Format::Positions => out = output::positions(context, documents)?,
        Format::Json => {
            for document in documents.iter().filter(|document| !document.is_blank()) {
                output::json(context, document, JsonStyle::COMPACT, &mut out)?;
            }
        }
        Format::Files => {}
    }
    Ok(out)
}

fn write_files(context: &Context, evaluation: Evaluation) -> Result<Rendered> {
    let file = |id, bytes| OutputFile {
        path: context.workspace.file(id).path().into(),
        bytes,
    };
    let mut files: Vec<_> = evaluation
        .texts
        .into_iter()
        .map(|(id, text)| file(id, text))
        .collect();
    let mut documents = evaluation.documents.into_iter().peekable();
    for id in evaluation.yaml_files {
        let own = std::iter::from_fn(|| documents.next_if(|(file, _)| *file == id.0))
            .map(|(_, document)| document);
        files.push(file(
            id,
            output::yaml(&context.meter, &own.collect::<Vec<_>>())?,
        ));
    }
    Ok(Rendered {
        stream: Vec::new(),
        files,
    })
}
