//! The operations that stand for a template's YAML and text in its program.

use std::sync::Arc;

use dicta_core::Span;
use dicta_starlark::syntax::Expr;
use dicta_starlark::{Args, Builtin, NativeOp, Result, Thread, Value, error};

use super::builder::{Builder, Collection, Entry};
use crate::annotations::{Annotation, Site};
use crate::bridge::{Fragment, Spliced, to_item};
use crate::context::Context;
use crate::tree::Node;

pub(crate) enum Op {
    /// Starts the YAML of a function's call.
    BeginYaml,
    /// Starts the text of a function's call, or of a templated string.
    BeginText,
    /// Gives what was built since the last `Begin`.
    Finish,
    /// Drops what was built, and gives its argument or `None`.
    Abandon,
    /// Adds items without code. With `overrides`, a key may replace an earlier one.
    Add {
        parent: Collection,
        entries: Vec<Entry>,
        overrides: bool,
    },
    /// Adds an item whose value is still to come. An argument replaces its key.
    Start {
        parent: Collection,
        entry: Entry,
        child: Option<Collection>,
        overrides: bool,
    },
    /// Gives the item that was started its value.
    Set,
    /// Notes an annotation for the next item, and gives the function that takes its arguments.
    Annotate(Arc<Site>),
    Write(Box<str>),
    WriteValue,
}

impl Op {
    pub(crate) fn apply(self, args: Vec<Expr>, span: Span) -> Expr {
        Expr::native(Arc::new(self), args, span)
    }
}

impl NativeOp for Op {
    fn run(&self, thread: &mut Thread, args: &[Value]) -> Result<Value> {
        let context = &*Context::of(thread);
        match self {
            Self::BeginYaml => context
                .state
                .builders
                .borrow_mut()
                .push(Builder::for_function()),
            Self::BeginText => context
                .state
                .builders
                .borrow_mut()
                .push(Builder::for_text()),
            Self::Finish => {
                let builder = context
                    .state
                    .builders
                    .borrow_mut()
                    .pop()
                    .unwrap_or_else(Builder::for_function);
                return Ok(match builder.text() {
                    Some(text) => Value::str(text),
                    None => Fragment::linked(context, builder.finish()),
                });
            }
            Self::Abandon => {
                context.state.builders.borrow_mut().pop();
                return Ok(args.first().cloned().unwrap_or_default());
            }
            Self::Add {
                parent,
                entries,
                overrides,
            } => context.build(|builder| {
                entries
                    .iter()
                    .try_for_each(|entry| builder.add(context, *parent, entry.clone(), *overrides))
            })?,
            Self::Start {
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
                child.inspect(|child| builder.open(*child));
                Ok(())
            })?,
            Self::Set if args[0].downcast::<Spliced>().is_some() => {}
            Self::Set => {
                let computed = to_item(&context.meter, &args[0])?;
                context.build(|builder| builder.set(context, computed))?;
            }
            Self::Annotate(site) => {
                context.build(|builder| {
                    builder.annotations.push(Annotation::new(site.clone()));
                    Ok(())
                })?;
                return Ok(Value::builtin(&Builtin {
                    name: "annotation",
                    run: take_arguments,
                }));
            }
            Self::Write(text) => {
                context.build(|builder| builder.write(context, text.as_bytes()))?
            }
            Self::WriteValue => {
                let text = args[0].as_bytes().ok_or_else(|| {
                    error!(
                        "`(@= @)` needs a string, but this is {}",
                        args[0].type_name()
                    )
                    .help("wrap it in `str(...)`")
                })?;
                context.build(|builder| builder.write(context, text))?;
            }
        }
        Ok(Value::NONE)
    }
}

fn take_arguments(thread: &mut Thread, args: Args<'_>) -> Result<Value> {
    Context::of(thread).build(|builder| {
        if let Some(annotation) = builder.annotations.last_mut() {
            annotation.set_arguments(args);
        }
        Ok(Value::NONE)
    })
}

impl Context {
    /// Works on the builder of the innermost running template or function.
    #[inline]
    pub(crate) fn build<T>(&self, step: impl FnOnce(&mut Builder) -> Result<T>) -> Result<T> {
        step(
            self.state
                .builders
                .borrow_mut()
                .last_mut()
                .ok_or_else(|| error!("no template is running here"))?,
        )
    }
}
