//! The operations with which a program tells its [`Flow`](super::Flow) what it does.

use std::cell::RefCell;
use std::sync::Arc;

use dicta_core::{Result, Span};
use dicta_starlark::syntax::Expr;
use dicta_starlark::{NativeOp, Object, Thread, Value};

use crate::bridge::Record;
use crate::context::Context;
use crate::tree::Lineage;

/// Each gives its last argument, unless it says otherwise.
pub(super) enum Probe {
    /// Gives the mark that `Finish` or `Pass` takes.
    Start,
    /// `(mark, value)`: the value goes to an item, a variable or a caller.
    Finish,
    /// Gives the lineage that `Finish` left, for a variable's twin.
    TakeResult,
    /// `(..., value)`: the value is no copy of anything.
    Computed,
    /// `(twin, value)`: the value is a variable's.
    Variable,
    /// `(owner)`: this attribute of it is read next.
    Attribute(String),
    /// `(owner, key)`: gives the owner, which is indexed next.
    Element,
    /// Gives the key that `Element` has just had.
    Key,
    /// `(callee)`: gives the depth that `EndCall` takes.
    BeginCall { site: Span, arguments: usize },
    /// `(mark, value)`: the value is an argument.
    Pass { site: Span, name: Option<Arc<str>> },
    /// `(depth, value)`: the value is the call's result.
    EndCall,
    /// The function of this name starts.
    Enter(String),
    /// Gives the lineage of a parameter, for its twin.
    Parameter {
        position: Option<usize>,
        name: String,
    },
}

thread_local! {
    /// Lives from an `Element` to the `Key` that runs right after it.
    static KEY: RefCell<Value> = RefCell::default();
}

/// A lineage as the value of a twin.
struct Twin(Lineage);

impl Object for Twin {
    fn type_name(&self) -> &str {
        "lineage"
    }
}

impl Probe {
    pub(super) fn apply(self, args: Vec<Expr>, span: Span) -> Expr {
        Expr::native(Arc::new(self), args, span)
    }
}

impl NativeOp for Probe {
    fn run(&self, thread: &mut Thread, args: &[Value]) -> Result<Value> {
        let context = Context::of(thread);
        let mut flow = context.state.flow.borrow_mut();
        let number = || args[0].as_int().unwrap_or_default() as usize;

        match self {
            Self::Start => return Ok(Value::int(flow.mark() as i64)),
            Self::Finish => flow.finish(number()),
            Self::TakeResult => return Ok(twin(flow.take_result())),
            Self::Computed => flow.read(&Lineage::Unknown),
            Self::Variable => match args[0].downcast::<Twin>() {
                Some(Twin(lineage)) => flow.read(lineage),
                None => flow.read(&Lineage::Unknown),
            },

            Self::Attribute(name) => flow.read(field_lineage(&args[0], Some(name.as_bytes()))),
            Self::Element => {
                flow.read(field_lineage(&args[0], args[1].as_bytes()));
                KEY.set(args[1].clone());
                return Ok(args[0].clone());
            }
            Self::Key => return Ok(KEY.take()),

            Self::BeginCall { site, arguments } => {
                let name = args[0].as_function().map(|function| function.name());
                let function = name.filter(|name| *name != "lambda").map(str::to_owned);
                let depth = flow.begin_call(*site, function, *arguments);
                return Ok(Value::int(depth as i64));
            }
            Self::Pass { site, name } => flow.pass(*site, name.clone(), number()),
            Self::EndCall => flow.end_call(number()),
            Self::Enter(function) => flow.enter(function),
            Self::Parameter { position, name } => return Ok(twin(flow.parameter(*position, name))),
        }
        Ok(args.last().cloned().unwrap_or_default())
    }
}

fn twin(lineage: Lineage) -> Value {
    match lineage {
        Lineage::Unknown => Value::NONE,
        known => Value::object(Twin(known)),
    }
}

fn field_lineage<'v>(owner: &'v Value, name: Option<&[u8]>) -> &'v Lineage {
    let record = owner.downcast::<Record>();
    match record
        .zip(name)
        .and_then(|(record, name)| record.item(name))
    {
        Some(item) => item.lineage(),
        None => &Lineage::Unknown,
    }
}
