//! A module's globals in a form that any thread can use.
//!
//! Values count their references without atomics, so they stay on one thread. A shared module is a
//! description of them, from which each evaluation makes its own frozen copy without running code.

use std::fmt;
use std::sync::Arc;

use foldhash::HashMap;

use crate::syntax::Literal;
use crate::value::{Instance, Variable};
use crate::{
    Builtin, Function, Globals, Key, Map, Members, Program, Rebuild, Result, Thread, Value, View,
};

/// Frozen globals that are `Send + Sync`, and cheap to clone.
#[derive(Clone)]
pub struct SharedModule(Arc<Description>);

struct Description {
    /// An immutable value comes after all that it holds.
    blueprints: Vec<Blueprint>,
    globals: Vec<(String, usize)>,
}

/// How to make one value.
struct Blueprint {
    kind: Kind,
    /// The places of what it holds, in the order in which the value visits them.
    children: Box<[usize]>,
}

enum Kind {
    Unbound,
    Literal(Literal),
    Builtin(&'static Builtin),
    Tuple,
    Function(u32),
    Instance(Program),
    Object(Rebuild),
    // Any cycle goes through one of these, which are made empty and filled last.
    List,
    Dict,
    Set,
    Variable,
}

impl Kind {
    fn of(value: &Value) -> Result<Kind> {
        Ok(match value.view() {
            _ if value.is_unbound() => Kind::Unbound,
            _ if value.get::<Variable>().is_some() => Kind::Variable,
            // The engine's own kinds have no view, and look like `None`.
            View::None => match value.get::<Instance>() {
                Some(instance) => Kind::Instance(instance.program.clone()),
                None => Kind::Literal(Literal::None),
            },
            View::Bool(truth) => Kind::Literal(Literal::Bool(truth)),
            View::Int(int) => Kind::Literal(Literal::Int(int)),
            View::BigInt(int) => Kind::Literal(Literal::BigInt(int.clone())),
            View::Float(float) => Kind::Literal(Literal::Float(float)),
            View::Str(text) => Kind::Literal(Literal::Str(text.to_vec())),
            View::Bytes(bytes) => Kind::Literal(Literal::Bytes(bytes.to_vec())),
            View::List(_) => Kind::List,
            View::Tuple(_) => Kind::Tuple,
            View::Dict(_) => Kind::Dict,
            View::Set(_) => Kind::Set,
            View::Function(function) => Kind::Function(function.index),
            View::Builtin(builtin) => Kind::Builtin(builtin),
            View::Object(object) => {
                Kind::Object(object.share().ok_or_else(|| cannot_share(value))?)
            }
        })
    }

    fn is_filled_last(&self) -> bool {
        matches!(self, Kind::List | Kind::Dict | Kind::Set | Kind::Variable)
    }

    /// The value, which is empty if it is filled last.
    fn make(&self, children: &[Value]) -> Value {
        match self {
            Kind::Unbound => Value::UNBOUND,
            Kind::Literal(literal) => literal.into(),
            Kind::Builtin(builtin) => Value::builtin(builtin),
            Kind::Tuple => Value::tuple(children.iter().cloned()),
            Kind::Function(index) => {
                let instance = children[0].clone();
                let values = children[1..].to_vec().into();
                Value::boxed(Function {
                    instance,
                    index: *index,
                    values,
                })
            }
            Kind::Instance(program) => {
                Instance::value(program, children[1..].to_vec(), children[0].clone())
            }
            Kind::Object(rebuild) => rebuild(children),
            Kind::List => Value::list(Vec::new()),
            Kind::Dict => Value::dict(Map::new()),
            Kind::Set => Value::set(Members::new()),
            Kind::Variable => Variable::holding(Value::UNBOUND),
        }
    }
}

fn cannot_share(value: &Value) -> crate::Error {
    error!("{value:?} cannot be shared between threads")
}

fn children_of(value: &Value) -> Vec<Value> {
    let mut children = Vec::new();
    value.children(&mut |child| children.push(child.clone()));
    children
}

/// An immutable value is entered before its children are described, and left afterwards.
enum Visit {
    Enter(Value),
    Leave(Value, Kind),
}

#[derive(Default)]
struct Describer {
    blueprints: Vec<Blueprint>,
    /// Each value's blueprint. It is `None` while the children of an immutable value are described.
    places: HashMap<(u64, u64), Option<usize>>,
    /// The values that are filled last, whose children are still to be described.
    unfilled: Vec<(usize, Value)>,
}

impl Describer {
    /// Describes `root` and all that it holds, without recursion, and returns its place.
    fn describe(&mut self, root: &Value) -> Result<usize> {
        let mut pending = vec![Visit::Enter(root.clone())];
        while let Some(visit) = pending.pop() {
            match visit {
                Visit::Enter(value) => self.enter(value, &mut pending)?,
                Visit::Leave(value, kind) => {
                    let children = children_of(&value);
                    let places = children.iter().map(|child| self.place(child));
                    self.add(&value, kind, places.collect::<Result<_>>()?);
                }
            }
        }
        self.place(root)
    }

    fn enter(&mut self, value: Value, pending: &mut Vec<Visit>) -> Result<()> {
        if self.places.contains_key(&value.words()) {
            return Ok(());
        }

        let kind = Kind::of(&value)?;
        if kind.is_filled_last() {
            self.unfilled.push((self.blueprints.len(), value.clone()));
            self.add(&value, kind, Box::default());
            return Ok(());
        }

        self.places.insert(value.words(), None);
        let children = children_of(&value);
        pending.push(Visit::Leave(value, kind));
        pending.extend(children.into_iter().map(Visit::Enter));
        Ok(())
    }

    fn add(&mut self, value: &Value, kind: Kind, children: Box<[usize]>) {
        self.places
            .insert(value.words(), Some(self.blueprints.len()));
        self.blueprints.push(Blueprint { kind, children });
    }

    /// Fails for a host's object that holds itself.
    fn place(&self, value: &Value) -> Result<usize> {
        self.places
            .get(&value.words())
            .copied()
            .flatten()
            .ok_or_else(|| cannot_share(value))
    }
}

impl SharedModule {
    /// Fails if the globals reach an object that does not implement
    /// [`Object::share`](crate::Object::share).
    pub fn new(globals: &Globals) -> Result<SharedModule> {
        let mut describer = Describer::default();
        let mut places = Vec::new();
        for (name, value) in globals.iter() {
            places.push((name.to_owned(), describer.describe(value)?));
        }

        // Describing these may find more of them.
        while let Some((place, value)) = describer.unfilled.pop() {
            let mut children = Vec::new();
            for child in children_of(&value) {
                children.push(describer.describe(&child)?);
            }
            describer.blueprints[place].children = children.into();
        }
        Ok(SharedModule(Arc::new(Description {
            blueprints: describer.blueprints,
            globals: places,
        })))
    }

    /// A frozen copy for `thread`. It takes time and memory in proportion to the module's data.
    pub fn globals(&self, thread: &mut Thread) -> Result<Globals> {
        let blueprints = &self.0.blueprints;
        let mut values: Vec<Value> = Vec::with_capacity(blueprints.len());
        let children = |blueprint: &Blueprint, values: &[Value]| -> Vec<Value> {
            blueprint
                .children
                .iter()
                .map(|&child| values[child].clone())
                .collect()
        };

        for blueprint in blueprints {
            thread.step(1)?;
            let held = if blueprint.kind.is_filled_last() {
                Vec::new()
            } else {
                children(blueprint, &values)
            };
            values.push(blueprint.kind.make(&held));
        }

        // Now that every value exists, cycles can be closed.
        for (blueprint, value) in blueprints.iter().zip(&values) {
            if blueprint.kind.is_filled_last() {
                fill(value, children(blueprint, &values))?;
            }
        }
        Value::freeze_all(&values);

        let globals = self
            .0
            .globals
            .iter()
            .map(|(name, place)| (name, values[*place].clone()));
        Ok(Globals::of_run(globals.collect(), thread.sweeper().clone()))
    }
}

fn fill(container: &Value, mut children: Vec<Value>) -> Result<()> {
    if let Some(list) = container.as_list() {
        for item in children {
            list.push(item)?;
        }
    } else if let Some(set) = container.as_set() {
        for member in &children {
            set.insert(Key::new(member)?)?;
        }
    } else if let Some(dict) = container.as_dict() {
        for [key, value] in children.as_chunks().0 {
            dict.insert(Key::new(key)?, value.clone())?;
        }
    } else if let Some(Variable(variable)) = container.get()
        && let Some(value) = children.pop()
    {
        container.will_hold(&value);
        variable.replace(value);
    }
    Ok(())
}

impl fmt::Debug for SharedModule {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list()
            .entries(self.0.globals.iter().map(|(name, _)| name))
            .finish()
    }
}
