//! Functions and methods written in Rust.

mod args;
mod from_arg;

use std::sync::Arc;

use crate::{Hasher, Object, Printer, Rebuild, Result, Thread, Value};
pub use args::{Args, FromArgs};
pub(crate) use from_arg::Iterable;
pub use from_arg::{Callable, FromArg};

/// A function without state. As a value it needs no allocation.
#[derive(Clone, Copy, Debug)]
pub struct Builtin {
    /// What errors and `repr` call it.
    pub name: &'static str,
    /// What a call runs.
    pub run: fn(&mut Thread, Args<'_>) -> Result<Value>,
}

/// A method. Its second parameter is the receiver.
#[derive(Clone, Copy, Debug)]
pub struct Method {
    /// The name after the dot.
    pub name: &'static str,
    /// What a call runs.
    pub run: fn(&mut Thread, &Value, Args<'_>) -> Result<Value>,
}

impl Builtin {
    pub(crate) const TYPE_NAME: &str = "builtin_function_or_method";
}

type Run = dyn Fn(&mut Thread, Args<'_>) -> Result<Value>;
type SharedRun = dyn Fn(&mut Thread, Args<'_>) -> Result<Value> + Send + Sync;

/// Only a closure that is `Send + Sync` can go into a shared module.
enum Body {
    Local(Box<Run>),
    Shared(Arc<SharedRun>),
}

struct Closure {
    name: String,
    body: Body,
}

impl Value {
    /// A function that runs a closure.
    pub fn function(
        name: impl Into<String>,
        run: impl Fn(&mut Thread, Args<'_>) -> Result<Value> + 'static,
    ) -> Value {
        Value::object(Closure {
            name: name.into(),
            body: Body::Local(Box::new(run)),
        })
    }

    /// A function that runs a closure, and that a [`SharedModule`](crate::SharedModule) may hold.
    pub fn shared_function(name: impl Into<String>, run: Arc<SharedRun>) -> Value {
        Value::object(Closure {
            name: name.into(),
            body: Body::Shared(run),
        })
    }
}

impl Object for Closure {
    fn type_name(&self) -> &str {
        Builtin::TYPE_NAME
    }

    fn repr(&self, out: &mut Printer<'_>) -> Result<()> {
        write!(out, "<built-in function {}>", self.name)
    }

    fn hash(&self, hasher: &mut Hasher) -> Result<()> {
        hasher.write(&Value::str(&self.name))
    }

    fn is_callable(&self) -> bool {
        true
    }

    fn call(&self, thread: &mut Thread, args: Args<'_>) -> Result<Value> {
        match &self.body {
            Body::Local(run) => run(thread, args.for_function(&self.name)),
            Body::Shared(run) => run(thread, args.for_function(&self.name)),
        }
    }

    fn share(&self) -> Option<Rebuild> {
        let Body::Shared(run) = &self.body else {
            return None;
        };
        let name = self.name.clone();
        let run = run.clone();
        Some(Box::new(move |_| {
            Value::shared_function(&name, run.clone())
        }))
    }
}

/// A method that was taken from its receiver without being called.
pub(crate) struct BoundMethod {
    pub receiver: Value,
    pub method: &'static Method,
}

impl Object for BoundMethod {
    fn type_name(&self) -> &str {
        Builtin::TYPE_NAME
    }

    fn repr(&self, out: &mut Printer<'_>) -> Result<()> {
        write!(
            out,
            "<built-in method {} of {} value>",
            self.method.name,
            self.receiver.type_name()
        )
    }

    fn hash(&self, hasher: &mut Hasher) -> Result<()> {
        // It equals only itself.
        hasher.write(&Value::int(std::ptr::from_ref(self).addr() as i64))
    }

    fn is_callable(&self) -> bool {
        true
    }

    fn call(&self, thread: &mut Thread, args: Args<'_>) -> Result<Value> {
        (self.method.run)(thread, &self.receiver, args.for_function(self.method.name))
    }

    fn children(&self, visit: &mut dyn FnMut(&Value)) {
        visit(&self.receiver);
    }

    fn share(&self) -> Option<Rebuild> {
        let method = self.method;
        Some(Box::new(move |children| {
            Value::object(BoundMethod {
                receiver: children[0].clone(),
                method,
            })
        }))
    }
}
