//! ytt's `struct`, which is also the type of `data.values`.
//!
//! One that is made from a tree converts a field only when code reads it, so a template pays for
//! the data values that it uses and not for all of them.

use std::cell::RefCell;
use std::sync::Arc;

use dicta_core::{Diagnostic, Meter, Result, secret, stack};
use dicta_starlark::{self as starlark, Iter, Object, Printer, Thread, Value, error};

use super::convert::{Conversion, scalar};
use crate::context::Context;
use crate::secrecy::quote;
use crate::tree::{Item, List, Map, Node, Origin};

/// What people call on a struct, taking it for a dict.
const DICT_METHODS: [&str; 5] = ["items", "keys", "values", "get", "update"];

/// A struct, or an object that is like one but for the name of its type.
pub(crate) struct Record {
    type_name: &'static str,
    /// The fields, if they come from a tree.
    tree: Option<Tree>,
    /// All the fields, or with a `tree`, the collections that code has read and may have changed.
    values: RefCell<starlark::Map>,
    /// Whether it is `data.values`, and has no field.
    lacks_data_values: bool,
}

/// The fields that a struct converts as they are read.
struct Tree {
    /// It is a [`plain_copy`].
    fields: Arc<Map>,
    /// Reading an attribute comes with no meter, but may copy a long list.
    meter: Meter,
}

impl Record {
    const STRUCT: &str = "struct";

    /// A struct with these fields.
    pub(crate) fn of(fields: starlark::Map) -> Value {
        Self::opaque(Self::STRUCT, fields)
    }

    /// A struct with a type of its own, such as a parsed URL. It cannot become YAML.
    pub(crate) fn opaque(type_name: &'static str, fields: starlark::Map) -> Value {
        Value::object(Self {
            type_name,
            tree: None,
            values: RefCell::new(fields),
            lacks_data_values: false,
        })
    }

    /// `data.values` where there are none.
    pub(crate) fn without_data_values() -> Value {
        Value::object(Self {
            type_name: Self::STRUCT,
            tree: None,
            values: RefCell::default(),
            lacks_data_values: true,
        })
    }

    /// A [`plain_copy`] as a value in which each map is a struct.
    pub(crate) fn over(meter: &Meter, node: &Node) -> Result<Value> {
        meter.allocate(Self::copied_bytes(node))?;
        Ok(Self::converted(meter, node))
    }

    /// The bytes of the lists and strings that [`Record::over`] copies. Those in a map wait until
    /// they are read.
    fn copied_bytes(node: &Node) -> usize {
        let Node::List(list) = node else {
            return node.as_text().map_or(0, <[u8]>::len);
        };
        stack::with_room(|| {
            let sizes = list.iter().map(|item| Self::copied_bytes(&item.value));
            sizes.fold(list.len() * size_of::<Value>(), usize::saturating_add)
        })
    }

    fn converted(meter: &Meter, node: &Node) -> Value {
        match node {
            Node::Map(map) => Value::object(Self {
                type_name: Self::STRUCT,
                tree: Some(Tree {
                    fields: map.clone(),
                    meter: meter.clone(),
                }),
                values: RefCell::default(),
                lacks_data_values: false,
            }),
            Node::List(list) => stack::with_room(|| {
                let items = list.iter().map(|item| Self::converted(meter, &item.value));
                Value::list(items.collect())
            }),
            _ => scalar(node).unwrap_or_default(),
        }
    }

    fn field(&self, name: &[u8]) -> Result<Option<Value>> {
        let Some(tree) = &self.tree else {
            let values = self.values.borrow();
            return Ok(values.get_str(&String::from_utf8_lossy(name)).cloned());
        };
        let Some(item) = tree.fields.field(name) else {
            return Ok(None);
        };
        if let Some(value) = scalar(&item.value) {
            return Ok(Some(value));
        }

        // A collection is converted once, so that a change to it shows at the next reading.
        let name = String::from_utf8_lossy(name);
        if let Some(known) = self.values.borrow().get_str(&name) {
            return Ok(Some(known.clone()));
        }
        let value = Self::over(&tree.meter, &item.value)?;
        self.values.borrow_mut().insert_str(&name, value.clone());
        Ok(Some(value))
    }

    /// The item behind a field, if the fields come from a tree.
    pub(crate) fn item(&self, name: &[u8]) -> Option<&Item> {
        self.tree.as_ref()?.fields.field(name)
    }

    /// The field whose name is the value `name`, which may be of any type.
    fn field_named(&self, name: &Value) -> Result<Option<Value>> {
        name.as_bytes().map_or(Ok(None), |name| self.field(name))
    }

    fn names(&self) -> Vec<Value> {
        if let Some(tree) = &self.tree {
            return tree.fields.keys().filter_map(scalar).collect();
        }
        let values = self.values.borrow();
        values.iter().map(|(name, _)| name.clone()).collect()
    }

    pub(super) fn to_node(&self, conversion: &mut Conversion<'_>) -> Result<Node> {
        if self.type_name != Self::STRUCT {
            // It is an assertion, a URL or an address, whose method the template forgot to call.
            let method = match self.field(b"check")? {
                Some(_) => "check",
                None => "string",
            };
            return Err(error!("a value of type {} cannot be YAML", self.type_name)
                .help(format!("call its `.{method}()`")));
        }

        let values = self.values.borrow();
        match &self.tree {
            None => conversion.map(&values),
            Some(tree) if values.is_empty() => Ok(Node::Map(tree.fields.clone())),
            // Only the collections that code has read can differ from the tree.
            Some(tree) => conversion.nested(tree.fields.len(), |conversion| {
                let mut map = Map::clone(&tree.fields);
                for (name, value) in values.iter() {
                    map.insert(conversion.node(name)?, conversion.node(value)?.into());
                }
                Ok(map.into())
            }),
        }
    }
}

/// The data of `node` alone, with no fragments, annotations or origins. Its keys must be strings.
pub(crate) fn plain_copy(context: &Context, node: &Node, origin: Origin) -> Result<Node> {
    context.meter.step(1)?;
    if !node.is_collection() {
        return Ok(node.clone());
    }

    // The nearest origin is passed down only to give an error a place.
    let copy = |item: &Item| plain_copy(context, &item.value, item.origin.or(origin));
    stack::with_room(|| match &*node.resolved() {
        Node::Map(map) => {
            let mut fields = Map::with_capacity(map.len());
            for (key, item) in map.iter() {
                if key.as_text().is_none() {
                    return Err(not_a_name(context, key, item.origin.or(origin)));
                }
                fields.insert(key.clone(), copy(item)?.into());
            }
            Ok(fields.into())
        }
        Node::List(list) | Node::Documents(list) => {
            let mut items = Vec::with_capacity(list.len());
            for item in list.iter() {
                items.push(copy(item)?.into());
            }
            Ok(List::from(items).into())
        }
        other => Ok(other.clone()),
    })
}

fn not_a_name(context: &Context, key: &Node, origin: Origin) -> Diagnostic {
    let message = format!(
        "a field's name must be a string, but this one is the {} `{}`",
        key.kind(),
        quote::key(key)
    );
    context
        .error_at(origin, message)
        .help("put the key in quotes; YAML reads `on`, `off`, `yes`, `no`, `y` and `n` as booleans")
}

impl Object for Record {
    fn type_name(&self) -> &str {
        self.type_name
    }

    fn repr(&self, out: &mut Printer<'_>) -> Result<()> {
        write!(out, "struct(...)")
    }

    fn truth(&self) -> bool {
        self.length() != Some(0)
    }

    fn attr(&self, name: &str) -> Result<Option<Value>> {
        self.field(name.as_bytes())
    }

    fn attr_names(&self) -> Vec<String> {
        self.names()
            .iter()
            .filter_map(|name| name.as_str().map(str::to_owned))
            .collect()
    }

    fn help_for_missing_attr(&self, name: &str) -> Option<String> {
        let help = if self.type_name == Self::STRUCT && DICT_METHODS.contains(&name) {
            "a struct has no methods; `struct.decode` from `@ytt:struct` makes a dict of it"
        } else if self.lacks_data_values {
            "there are no data values here; they come from a values file, or from a document \
             below `#@data/values`, which has no space"
        } else {
            return None;
        };
        Some(help.into())
    }

    fn index(&self, thread: &mut Thread, name: &Value) -> Result<Option<Value>> {
        let text = name.as_bytes().ok_or_else(|| name.wrong_type("string"))?;
        if let Some(value) = self.field(text)? {
            // A string has just been copied.
            thread.reserve(0)?;
            return Ok(Some(value));
        }

        let suggestion = name
            .as_str()
            .and_then(|name| secret::did_you_mean(name, self.attr_names()));
        Err(error!("key {name:?} not in struct").maybe_help(suggestion))
    }

    fn contains(&self, _: &mut Thread, name: &Value) -> Result<Option<bool>> {
        Ok(Some(self.field_named(name)?.is_some()))
    }

    fn length(&self) -> Option<usize> {
        Some(match &self.tree {
            Some(tree) => tree.fields.len(),
            None => self.values.borrow().len(),
        })
    }

    fn iterate(&self, _: &Value) -> Option<Iter> {
        Some(Iter::new(self.names().into_iter()))
    }

    fn items(&self, meter: &Meter) -> Result<Option<Vec<(Value, Value)>>> {
        let mut pairs = Vec::new();
        for name in self.names() {
            let Some(value) = self.field_named(&name)? else {
                return Ok(None);
            };
            // A field's string is copied at each reading, and many fields can share one.
            meter.reserve(0)?;
            pairs.push((name, value));
        }
        Ok(Some(pairs))
    }

    fn children(&self, visit: &mut dyn FnMut(&Value)) {
        for (_, value) in self.values.borrow().iter() {
            visit(value);
        }
    }

    /// As in ytt, what a struct holds stays changeable.
    fn freeze(&self, _: &mut dyn FnMut(&Value)) {}
}
