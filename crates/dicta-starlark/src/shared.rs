//! A module's globals in a form that any thread can use.
//!
//! Values count their references without atomics, so they stay on one thread. A shared module is
//! a description of them, from which each evaluation makes its own frozen copy without running code.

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
    nodes: Vec<Node>,
    globals: Vec<(String, usize)>,
}

struct Node {
    kind: Kind,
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
                let (instance, values) = (children[0].clone(), children[1..].to_vec().into());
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

#[derive(Default)]
struct Describer {
    nodes: Vec<Node>,
    /// Each value's node. It is `None` while the children of an immutable value are described.
    places: HashMap<(u64, u64), Option<usize>>,
    unfilled: Vec<(usize, Value)>,
}

impl Describer {
    fn describe(&mut self, root: &Value) -> Result<usize> {
        let mut pending = vec![(root.clone(), None)];
        while let Some((value, kind)) = pending.pop() {
            match (kind, self.places.get(&value.words())) {
                (Some(kind), _) => {
                    let children = children_of(&value)
                        .iter()
                        .map(|child| self.place(child))
                        .collect::<Result<_>>()?;
                    self.add(&value, kind, children);
                }
                (None, Some(_)) => {}
                (None, None) => match Kind::of(&value)? {
                    kind if kind.is_filled_last() => {
                        self.unfilled.push((self.nodes.len(), value.clone()));
                        self.add(&value, kind, Box::default());
                    }
                    kind => {
                        self.places.insert(value.words(), None);
                        let children = children_of(&value);
                        pending.push((value, Some(kind)));
                        pending.extend(children.into_iter().map(|child| (child, None)));
                    }
                },
            }
        }
        self.place(root)
    }

    fn add(&mut self, value: &Value, kind: Kind, children: Box<[usize]>) {
        self.places.insert(value.words(), Some(self.nodes.len()));
        self.nodes.push(Node { kind, children });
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
    /// Fails if the globals reach an object that does not implement [`Object::share`](crate::Object::share).
    pub fn new(globals: &Globals) -> Result<SharedModule> {
        let mut describer = Describer::default();
        let globals = globals
            .iter()
            .map(|(name, value)| Ok((name.to_owned(), describer.describe(value)?)));
        let globals = globals.collect::<Result<_>>()?;
        while let Some((place, value)) = describer.unfilled.pop() {
            let children = children_of(&value)
                .iter()
                .map(|child| describer.describe(child))
                .collect::<Result<_>>()?;
            describer.nodes[place].children = children;
        }
        Ok(SharedModule(Arc::new(Description {
            nodes: describer.nodes,
            globals,
        })))
    }

    /// A frozen copy for `thread`. It takes time and memory in proportion to the module's data.
    pub fn globals(&self, thread: &mut Thread) -> Result<Globals> {
        let nodes = &self.0.nodes;
        let mut values: Vec<Value> = Vec::with_capacity(nodes.len());
        let children = |node: &Node, values: &[Value]| -> Vec<Value> {
            node.children
                .iter()
                .map(|&child| values[child].clone())
                .collect()
        };
        for node in nodes {
            thread.step(1)?;
            values.push(node.kind.make(&if node.kind.is_filled_last() {
                Vec::new()
            } else {
                children(node, &values)
            }));
        }
        for (node, value) in nodes
            .iter()
            .zip(&values)
            .filter(|(node, _)| node.kind.is_filled_last())
        {
            fill(value, children(node, &values))?;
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

fn fill(container: &Value, children: Vec<Value>) -> Result<()> {
    match container.view() {
        View::List(list) => children.into_iter().try_for_each(|item| list.push(item)),
        View::Set(set) => children
            .iter()
            .try_for_each(|member| set.insert(Key::new(member)?)),
        View::Dict(dict) => children
            .as_chunks()
            .0
            .iter()
            .try_for_each(|[key, value]| dict.insert(Key::new(key)?, value.clone())),
        _ => {
            for (variable, value) in container.get::<Variable>().into_iter().zip(children) {
                container.will_hold(&value);
                variable.0.replace(value);
            }
            Ok(())
        }
    }
}

impl fmt::Debug for SharedModule {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list()
            .entries(self.0.globals.iter().map(|(name, _)| name))
            .finish()
    }
}
