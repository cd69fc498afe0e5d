//! `render(target=…, values=…, file=[…])`

use std::rc::Rc;
use std::sync::Arc;

use dicta_core::{Data, Meter, Result, secret};
use dicta_starlark::{Args, Builtin, FromArg, Thread, Value};

use super::Session;
use super::output::{Output, OutputTree};
use crate::bridge::{to_node, to_plain_value};
use crate::workspace::lock;
use crate::{Format, InputFile, Label, Request, ValuesInput, ValuesKind};

pub(super) const FUNCTION: &Builtin = &Builtin {
    name: "render",
    run: render,
};

/// The arguments of one call. They decide its result.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(super) struct Call {
    target: Option<String>,
    /// As YAML.
    values: Option<String>,
    /// Keys of a target, with their values.
    keys: Vec<(String, Data)>,
}

fn render(thread: &mut Thread, args: Args<'_>) -> Result<Value> {
    let session = Session::of(thread);

    // A wrong call is the test's own mistake, and must not pass for what `expect.fails` expects.
    let misused = |error| session.fail(thread, error, String::new());
    let call = Call::of(thread, args).map_err(misused)?;
    let (request, mut limits) = (session.shared.surroundings)
        .request(call.target.as_deref(), &call.keys)
        .map_err(misused)?;
    if session.has_one_thread {
        limits = limits.with_threads(1);
    }
    session
        .secrets
        .borrow_mut()
        .note_environment(&request.values);

    // Rendering takes time but none of the test's steps.
    thread.meter().check()?;
    let is_fixture = session.test.borrow().is_none();
    let known = is_fixture.then(|| lock(&session.shared.fixtures).get(&call).cloned());
    let tree = match known.flatten() {
        Some(tree) => tree,
        None => evaluate(&session, &Meter::new(&limits), request, &call)
            .map_err(|error| error.note_at(thread.location(), "in this render"))?,
    };
    if is_fixture {
        lock(&session.shared.fixtures).insert(call, tree.clone());
    }

    session
        .secrets
        .borrow_mut()
        .note_documents(tree.documents());
    Ok(Value::object(Output::new(thread.meter(), tree)))
}

fn evaluate(
    session: &Rc<Session>,
    meter: &Meter,
    mut request: Request,
    call: &Call,
) -> Result<Arc<OutputTree>> {
    request.format = Format::Tree;
    request.cache = Some(session.shared.cache.clone());
    if let Some(yaml) = &call.values {
        request.values.push(ValuesInput {
            label: Label {
                agent: "test",
                source_name: "<values>",
            },
            comes_last: true,
            ..ValuesKind::File(InputFile::new("<values>", yaml.clone())).into()
        });
    }

    // The render settles its own marks.
    let _marking = secret::marking(false);
    let rendered = crate::render(meter, request, session.listener())?;
    Ok(rendered.tree.unwrap_or_default())
}

impl Call {
    fn of(thread: &Thread, args: Args<'_>) -> Result<Self> {
        let mut call = Self::default();
        let target: Option<&str> = args.without_named().single()?;
        call.target = target.map(Into::into);

        for (name, value) in args.named().filter(|(_, value)| !value.is_none()) {
            let name = name.as_str().unwrap_or_default();
            call.set(thread, name, value).map_err(|mut error| {
                error.message = format!("for parameter {name}: {}", error.message);
                args.blame(error)
            })?;
        }
        Ok(call)
    }

    fn set(&mut self, thread: &Thread, name: &str, value: &Value) -> Result<()> {
        // The way through a node takes in structs and fragments too.
        let meter = thread.meter();
        let data = thread.to_data(&to_plain_value(meter, &to_node(meter, value)?)?)?;

        match (name, &data) {
            ("target", _) => self.target = Some(<&str>::from_arg(value)?.into()),
            ("values", Data::Dict(_)) => {
                self.values = Some(dicta_yaml::to_exact_yaml(&data, meter)?)
            }
            ("values", _) => return Err(value.wrong_type("dict")),
            _ => self.keys.push((name.into(), data)),
        }
        Ok(())
    }
}
