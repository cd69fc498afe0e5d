//! Values that are only named fields: structs, and modules of functions.

use std::borrow::Cow;

use super::{Hasher, Key, Map, Object, Rebuild, Side, Value};
use crate::{BinaryOp, Builtin, Comparison, Printer, Result, Thread};

fn field_names(fields: &Map) -> Vec<String> {
    let lossy =
        |name: &Value| String::from_utf8_lossy(name.as_bytes().unwrap_or_default()).into_owned();
    fields.iter().map(|(name, _)| lossy(name)).collect()
}

fn visit_fields(fields: &Map, visit: &mut dyn FnMut(&Value)) {
    for (name, value) in fields.iter() {
        visit(name);
        visit(value);
    }
}

/// The inverse of [`visit_fields`].
fn rebuild_fields(children: &[Value]) -> Map {
    let mut fields = Map::with_capacity(children.len() / 2);
    for [name, value] in children.as_chunks().0 {
        fields.push(Key::of_str(name), value.clone());
    }
    fields
}

/// What `struct(...)` returns: fixed fields, sorted by name.
pub(crate) struct Struct {
    fields: Map,
}

impl Struct {
    /// Each name must be a string. Of two fields with one name, the later is kept.
    pub(crate) fn new<'a>(
        fields: impl IntoIterator<Item = (&'a Value, &'a Value)>,
    ) -> Result<Struct> {
        let mut sorted: Vec<_> = fields.into_iter().collect();

        // The sort is stable, so of two equal names the later is inserted last.
        sorted.sort_by_key(|(name, _)| name.as_bytes());

        let mut fields = Map::with_capacity(sorted.len());
        for (name, value) in sorted {
            if name.as_bytes().is_none() {
                return Err(name.wrong_type("string"));
            }
            fields.insert(Key::of_str(name), value.clone())?;
        }
        Ok(Struct { fields })
    }

    pub(crate) fn entries(&self) -> Vec<(Value, Value)> {
        self.fields
            .iter()
            .map(|(name, value)| (name.clone(), value.clone()))
            .collect()
    }
}

impl Object for Struct {
    fn type_name(&self) -> &str {
        "struct"
    }

    fn repr(&self, out: &mut Printer<'_>) -> Result<()> {
        out.sequence("struct(", self.fields.iter(), ")", |out, (name, value)| {
            out.str(name)?;
            out.write(" = ")?;
            out.repr(value)
        })
    }

    fn hash(&self, hasher: &mut Hasher) -> Result<()> {
        for (name, value) in self.fields.iter() {
            hasher.write(name)?;
            hasher.write(value)?;
        }
        Ok(())
    }

    fn equals(&self, other: &Value, comparison: &mut Comparison<'_>) -> Result<Option<bool>> {
        let Some(other) = other.downcast::<Struct>() else {
            return Ok(None);
        };
        comparison.equal_maps(&self.fields, &other.fields).map(Some)
    }

    fn attr(&self, name: &str) -> Result<Option<Value>> {
        Ok(self.fields.get_str(name).cloned())
    }

    fn attr_names(&self) -> Vec<String> {
        field_names(&self.fields)
    }

    fn binary(
        &self,
        thread: &mut Thread,
        op: BinaryOp,
        other: &Value,
        side: Side,
    ) -> Result<Option<Value>> {
        let (BinaryOp::Add, Side::Left, Some(other)) = (op, side, other.downcast::<Struct>())
        else {
            return Ok(None);
        };

        thread.allocate_entries(self.fields.len() + other.fields.len())?;
        let merged = Struct::new(self.fields.iter().chain(other.fields.iter()))?;
        Ok(Some(Value::object(merged)))
    }

    fn children(&self, visit: &mut dyn FnMut(&Value)) {
        visit_fields(&self.fields, visit);
    }

    fn share(&self) -> Option<Rebuild> {
        Some(Box::new(|children| {
            Value::object(Struct {
                fields: rebuild_fields(children),
            })
        }))
    }
}

/// A named group of functions and constants, such as `json`. Its type is `module`.
pub struct Namespace {
    name: Cow<'static, str>,
    functions: &'static [Builtin],
    members: Map,
}

impl Namespace {
    /// A function's member name is what follows the last dot of its own: `json.encode` is `encode`.
    pub fn new(name: impl Into<Cow<'static, str>>, functions: &'static [Builtin]) -> Namespace {
        Namespace {
            name: name.into(),
            functions,
            members: Map::new(),
        }
    }

    /// Adds a member that is not a plain function.
    pub fn with(mut self, name: &str, value: Value) -> Namespace {
        self.members.insert_str(name, value);
        self
    }
}

impl From<Namespace> for Value {
    fn from(namespace: Namespace) -> Value {
        Value::object(namespace)
    }
}

impl Object for Namespace {
    fn type_name(&self) -> &str {
        "module"
    }

    fn repr(&self, out: &mut Printer<'_>) -> Result<()> {
        write!(out, "<module {:?}>", self.name)
    }

    fn attr(&self, name: &str) -> Result<Option<Value>> {
        // The table is searched each time, so that making a module allocates nothing for its
        // functions.
        let is_wanted = |function: &&Builtin| {
            function
                .name
                .strip_suffix(name)
                .is_some_and(|rest| rest.is_empty() || rest.ends_with('.'))
        };
        let function = self.functions.iter().find(is_wanted).map(Value::builtin);
        Ok(function.or_else(|| self.members.get_str(name).cloned()))
    }

    fn attr_names(&self) -> Vec<String> {
        let functions = self
            .functions
            .iter()
            .filter_map(|function| function.name.rsplit('.').next());
        functions
            .map(str::to_owned)
            .chain(field_names(&self.members))
            .collect()
    }

    fn children(&self, visit: &mut dyn FnMut(&Value)) {
        visit_fields(&self.members, visit);
    }

    fn share(&self) -> Option<Rebuild> {
        let name = self.name.clone();
        let functions = self.functions;
        Some(Box::new(move |children| {
            Namespace {
                name: name.clone(),
                functions,
                members: rebuild_fields(children),
            }
            .into()
        }))
    }
}
