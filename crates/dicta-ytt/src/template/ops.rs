//! The operations that stand for a template's YAML and text in its program.

use std::sync::Arc;

use dicta_core::{Charge, Result, Span};
use dicta_starlark::syntax::Expr;
use dicta_starlark::{Args, Builtin, NativeOp, Thread, Value, error};

use super::Builder;
use super::collection::{Collection, Entry};
use crate::annotations::{Annotation, Site};
use crate::bridge::{Fragment, Spliced, to_item};
use crate::context::Context;
use crate::tree::{Item, Lineage, Node};

/// What [`Op::Annotate`] gives.
const TAKE_ARGUMENTS: &Builtin = &Builtin {
    name: "annotation",
    run: take_arguments,
};

/// A step on the innermost [`Builder`]. With `overrides`, a key may replace an earlier one.
pub(super) enum Op {
    /// Starts the YAML of a function's call.
    BeginYaml,
    /// Starts the text of a function's call, or of a templated string.
    BeginText,
    /// Gives what was built since the last `Begin`.
    Finish,
    /// Drops what was built, and gives its argument or `None`.
    Abandon,
    /// Adds items without code.
    Add {
        parent: Collection,
        entries: Vec<Entry>,
        overrides: bool,
    },
    /// Adds an item whose value is still to come: from a `Set`, or as the items of `child`. An
    /// argument replaces its key.
    Start {
        parent: Collection,
        entry: Entry,
        child: Option<Collection>,
        overrides: bool,
    },
    /// Gives the item that was started its argument as a value.
    Set,
    /// Notes an annotation for the next item, and gives the function that takes its arguments.
    Annotate(Arc<Site>),
    /// Adds text without code.
    Write(Box<str>),
    /// Adds its argument as text.
    WriteValue,
}

/// An operation in a program. The program cannot see its size, so it counts itself.
struct CountedOp {
    op: Op,
    _memory: Charge,
}

impl Op {
    /// The expression that runs this operation on the values of `args`.
    pub(super) fn apply(self, args: Vec<Expr>, span: Span) -> Expr {
        let held_bytes = match &self {
            Self::Add { entries, .. } => entries.capacity() * size_of::<Entry>(),
            Self::Annotate(site) => size_of::<Site>() + site.name.len(),
            Self::Write(text) => text.len(),
            _ => 0,
        };

        let counted = CountedOp {
            op: self,
            _memory: Charge::new(size_of::<CountedOp>() + held_bytes),
        };
        Expr::native(Arc::new(counted), args, span)
    }
}

impl NativeOp for CountedOp {
    fn run(&self, thread: &mut Thread, args: &[Value]) -> Result<Value> {
        let context = &*Context::of(thread);
        let builders = &context.state.builders;

        match &self.op {
            Op::BeginYaml => builders.borrow_mut().push(Builder::for_function()),
            Op::BeginText => builders.borrow_mut().push(Builder::for_text()),
            Op::Finish => return Ok(finish(context)),
            Op::Abandon => {
                builders.borrow_mut().pop();
                return Ok(args.first().cloned().unwrap_or_default());
            }

            Op::Add {
                parent,
                entries,
                overrides,
            } => {
                // One operation can add any number of items, and a loop can repeat it.
                thread.allocate(entries.len() * size_of::<Item>())?;
                context.build(|builder| {
                    for entry in entries {
                        builder.add(context, *parent, entry.clone(), *overrides)?;
                    }
                    Ok(())
                })?;
            }

            Op::Start {
                parent,
                entry,
                child,
                overrides,
            } => context.build(|builder| {
                let mut entry = entry.clone();
                if let Some(key) = args.first().and_then(Value::as_bytes) {
                    entry.key = Node::text(key);
                }

                builder.add(context, *parent, entry, *overrides)?;
                if let Some(child) = child {
                    builder.open(*child);
                }
                Ok(())
            })?,

            Op::Set => set(context, &args[0])?,
            Op::Annotate(site) => return annotate(context, site),
            Op::Write(text) => context.build(|builder| builder.write(context, text.as_bytes()))?,
            Op::WriteValue => write_value(context, &args[0])?,
        }
        Ok(Value::NONE)
    }
}

fn finish(context: &Context) -> Value {
    // A misplaced `end` can leave a `Finish` without its `Begin`.
    let builder = context.state.builders.borrow_mut().pop();
    let builder = builder.unwrap_or_else(Builder::for_function);

    if context.following {
        let mut flow = context.state.flow.borrow_mut();
        flow.set_result(builder.lineage.clone());
    }

    match builder.text() {
        Some(text) => Value::str(text),
        None => Fragment::linked(context, builder.finish()),
    }
}

#[inline]
fn set(context: &Context, value: &Value) -> Result<()> {
    // `template.replace` has taken the item away.
    if value.downcast::<Spliced>().is_some() {
        return Ok(());
    }

    let computed = to_item(&context.meter, value)?;
    context.build(|builder| builder.set(context, computed))
}

fn annotate(context: &Context, site: &Arc<Site>) -> Result<Value> {
    context.build(|builder| {
        builder.annotations.push(Annotation::new(site.clone()));
        Ok(Value::builtin(TAKE_ARGUMENTS))
    })
}

fn take_arguments(thread: &mut Thread, args: Args<'_>) -> Result<Value> {
    Context::of(thread).build(|builder| {
        if let Some(annotation) = builder.annotations.last_mut() {
            annotation.set_arguments(args);
        }
        Ok(Value::NONE)
    })
}

fn write_value(context: &Context, value: &Value) -> Result<()> {
    let Some(text) = value.as_bytes() else {
        let error = error!("`(@= @)` needs a string, but this is {}", value.type_name());
        return Err(error.help("wrap it in `str(...)`"));
    };
    context.build(|builder| {
        if context.following {
            let of_value = context.state.flow.borrow_mut().take_result();
            let links = [builder.lineage.links(), of_value.links()].concat();
            builder.lineage = Lineage::reading(&links);
        }
        builder.write(context, text)
    })
}

impl Context {
    /// Works on the builder of the innermost running template or function. No code of the user's
    /// may run in `step`.
    #[inline]
    pub(crate) fn build<T>(&self, step: impl FnOnce(&mut Builder) -> Result<T>) -> Result<T> {
        match self.state.builders.borrow_mut().last_mut() {
            Some(builder) => step(builder),
            None => Err(error!("no template is running here")),
        }
    }
}
