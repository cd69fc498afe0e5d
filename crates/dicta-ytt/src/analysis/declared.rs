//! The data values that each library declares: by its schema, or else by its values files.
//!
//! These files are the only ones that an analysis runs. It keeps their keys and none of their
//! values.

use dicta_core::{Dict, Location, Result, Span, stack};
use dicta_starlark::Thread;

use super::code::Code;
use super::layout::{Layout, Library, LibraryId, ROOT};
use crate::context::Context;
use crate::library::{self, Layers};
use crate::schema::{Type, TypeKind};
use crate::tree::{Item, Node, Origin};
use crate::values::{Layer, layers_from, merge_schemas};
use crate::workspace::FileId;
use crate::{Options, ValuesInput};

/// A place in [`Declared::values`].
pub(super) type ValueId = usize;

#[derive(Default)]
pub(super) struct Declared {
    /// Each comes after its parent.
    pub values: Vec<DataValue>,
    /// The whole of each library's values, if it declares any.
    pub roots: Vec<Option<ValueId>>,
}

pub(super) struct DataValue {
    pub kind: ValueKind,
    /// Its parent, and its key there unless it is an array's item.
    pub parent: Option<(ValueId, Option<String>)>,
    pub library: LibraryId,
    pub is_in_schema: bool,
    /// Where its key is first written.
    pub place: Option<Location>,
    /// That of `@schema/desc`.
    pub description: String,
}

pub(super) enum ValueKind {
    /// Without a schema, another layer can put anything in the place of a scalar or an empty map.
    Any,
    /// With the name of its type.
    Scalar(&'static str),
    Map(Dict<String, ValueId>),
    Array(ValueId),
}

impl Declared {
    pub(super) fn new(
        thread: &mut Thread,
        layout: &Layout,
        files: &[Code],
        inputs: Vec<ValuesInput>,
        options: Options,
    ) -> Result<Self> {
        let context = Context::of(thread);
        let given = context.attempt(|| layers_from(&context, inputs, options.strict))?;

        let mut own_files = vec![Vec::new(); layout.libraries.len()];
        for ((id, code), owner) in (0..).map(FileId).zip(files).zip(&layout.owners) {
            if let Some(owner) = owner.filter(|_| code.role.schema || code.role.values) {
                own_files[owner].push((id, code.role));
            }
        }

        // A file that does not run is a fault for the render to report.
        let mut all_layers = Vec::new();
        for (id, (library, files)) in layout.libraries.iter().zip(own_files).enumerate() {
            let options = if id == ROOT { options } else { super::LENIENT };
            let read = || library::layers_in(thread, library.directory, options, files);
            all_layers.push(context.attempt(read)?.ok());
        }
        match (given, &mut all_layers[ROOT]) {
            (Ok(given), Some(layers)) => layers.values.extend(given),
            (Err(_), Some(layers)) if layers.schemas.is_empty() => all_layers[ROOT] = None,
            _ => {}
        }

        // A file that cannot be read may be the one that declares a value.
        for (code, owner) in files.iter().zip(&layout.owners) {
            if let Some(owner) = owner
                && !code.errors.is_empty()
                && code.source.text().contains("#@data/values")
            {
                all_layers[*owner] = None;
            }
        }

        let mut builder = Builder {
            context: &context,
            declared: Self::default(),
            library: ROOT,
            computed: Dict::new(),
        };
        for (id, library) in layout.libraries.iter().enumerate() {
            builder.library = id;
            let root = match layers_for(id, library, &all_layers) {
                Some(layers) => builder.root(thread, &layers)?,
                None => Some(builder.add(None, Origin::NONE)?),
            };
            builder.declared.roots.push(root);
        }
        Ok(builder.declared)
    }

    /// As code would write it after `data.values.`, with `[]` for any item of an array.
    pub(super) fn path(&self, id: ValueId) -> String {
        let mut steps = Vec::new();
        let mut current = id;
        while let Some((parent, key)) = &self.values[current].parent {
            steps.push(key.as_ref().map_or("[]".into(), |key| format!(".{key}")));
            current = *parent;
        }

        steps.reverse();
        let path = steps.concat();
        path.strip_prefix('.').unwrap_or(&path).to_owned()
    }
}

/// A library's own layers, and those that may be sent to it. There are none if that is not known.
fn layers_for(id: LibraryId, library: &Library, all_layers: &[Option<Layers>]) -> Option<Layers> {
    let own = all_layers[id].as_ref()?;
    let arrived = |layers: &[Layer]| {
        layers
            .iter()
            .filter(|layer| layer.has_arrived())
            .cloned()
            .collect()
    };
    let mut layers = Layers {
        schemas: arrived(&own.schemas),
        values: arrived(&own.values),
    };

    let Some((_, name)) = &library.home else {
        return Some(layers);
    };
    // A reference by alias alone may mean any library.
    let may_arrive = |layer: &&Layer| {
        let last_step = layer.route.last();
        last_step.is_some_and(|step| step.path.is_empty() || step.path == *name)
    };
    for other in all_layers.iter().flatten() {
        if other.schemas.iter().any(|layer| may_arrive(&layer)) {
            return None;
        }
        layers
            .values
            .extend(other.values.iter().filter(may_arrive).cloned());
    }
    Some(layers)
}

struct Builder<'c> {
    context: &'c Context,
    declared: Declared,
    library: LibraryId,
    /// The values that some layer computes, whose keys depend on what it reads.
    computed: Dict<ValueId, ()>,
}

impl Builder<'_> {
    fn root(&mut self, thread: &mut Thread, layers: &Layers) -> Result<Option<ValueId>> {
        // A private library that declares nothing has the values that code gives it.
        if self.library != ROOT && layers.schemas.is_empty() && layers.values.is_empty() {
            return Ok(None);
        }

        let root = self.add(None, Origin::NONE)?;
        match self
            .context
            .attempt(|| merge_schemas(thread, &layers.schemas))?
        {
            Ok(Some(schema)) => self.declare(root, &schema)?,
            Ok(None) => {
                self.declared.values[root].kind = ValueKind::Map(Dict::new());
                for layer in &layers.values {
                    self.merge(root, &layer.document)?;
                }
            }
            Err(_) => {}
        }
        Ok(Some(root))
    }

    /// Adds a value that may be anything.
    fn add(
        &mut self,
        parent: Option<(ValueId, Option<String>)>,
        origin: Origin,
    ) -> Result<ValueId> {
        let values = &mut self.declared.values;
        self.context.meter.step(1)?;
        self.context.meter.reserve(size_of_val(&values[..]))?;

        let key = parent.as_ref().and_then(|(_, key)| key.as_deref());
        let place = self.context.locate(origin).map(|line| at_key(line, key));
        values.push(DataValue {
            kind: ValueKind::Any,
            parent,
            library: self.library,
            is_in_schema: false,
            place,
            description: String::new(),
        });
        Ok(values.len() - 1)
    }

    fn declare(&mut self, id: ValueId, declared: &Type) -> Result<()> {
        let kind = match &declared.kind {
            TypeKind::Any => ValueKind::Any,
            TypeKind::Map(types) => {
                let mut fields = Dict::new();
                for (key, field_type) in types.iter() {
                    let Some(name) = name_of(key) else { continue };
                    let field = self.add(Some((id, Some(name.clone()))), field_type.origin)?;
                    stack::with_room(|| self.declare(field, field_type))?;
                    fields.insert(name, field);
                }
                ValueKind::Map(fields)
            }
            TypeKind::Array(item_type) => {
                let item = self.add(Some((id, None)), item_type.origin)?;
                stack::with_room(|| self.declare(item, item_type))?;
                ValueKind::Array(item)
            }
            scalar => ValueKind::Scalar(scalar.name()),
        };

        let value = &mut self.declared.values[id];
        value.kind = kind;
        value.is_in_schema = true;
        value.description = declared.documentation.description.clone();
        Ok(())
    }

    /// Adds the keys of `item` to those of the value. No layer takes any away.
    fn merge(&mut self, id: ValueId, item: &Item) -> Result<()> {
        self.context.meter.step(1)?;
        let value = item.value.resolved();
        if self.declared.values[id].parent.is_some() && is_computed(&value) {
            self.computed.insert(id, ());
            self.declared.values[id].kind = ValueKind::Any;
        }
        if self.computed.contains_key(&id) {
            return Ok(());
        }

        match &*value {
            Node::Map(map) => {
                for (key, inner) in map.iter() {
                    let Some(name) = name_of(key) else { continue };
                    let field = self.field(id, name, inner.origin.or(item.origin))?;
                    stack::with_room(|| self.merge(field, inner))?;
                }
            }
            // The items that code gives a private library may have any keys.
            Node::List(items) if self.library == ROOT => {
                for inner in items.iter() {
                    let element = self.element(id, inner.origin.or(item.origin))?;
                    stack::with_room(|| self.merge(element, inner))?;
                }
            }
            _ => {}
        }
        Ok(())
    }

    fn field(&mut self, id: ValueId, name: String, origin: Origin) -> Result<ValueId> {
        if let ValueKind::Map(fields) = &self.declared.values[id].kind
            && let Some(&field) = fields.get(&name)
        {
            return Ok(field);
        }

        let field = self.add(Some((id, Some(name.clone()))), origin)?;
        match &mut self.declared.values[id].kind {
            ValueKind::Map(fields) => {
                fields.insert(name, field);
            }
            other => *other = ValueKind::Map([(name, field)].into_iter().collect()),
        }
        Ok(field)
    }

    fn element(&mut self, id: ValueId, origin: Origin) -> Result<ValueId> {
        if let ValueKind::Array(element) = self.declared.values[id].kind {
            return Ok(element);
        }
        let element = self.add(Some((id, None)), origin)?;
        self.declared.values[id].kind = ValueKind::Array(element);
        Ok(element)
    }
}

/// Whether code made this collection, and not YAML.
fn is_computed(node: &Node) -> bool {
    let has_no_place = |item: &Item| !item.origin.is_known();
    match node {
        Node::Map(map) => map.values().any(has_no_place),
        Node::List(items) => items.iter().any(has_no_place),
        _ => false,
    }
}

fn name_of(key: &Node) -> Option<String> {
    Some(String::from_utf8_lossy(key.as_text()?).into_owned())
}

/// Narrows the place of an item, which reaches to the end of its line, to its key.
fn at_key(mut line: Location, key: Option<&str>) -> Location {
    let text = &line.source.text()[line.span.range()];
    let start = line.span.start as usize;
    let length = key.filter(|key| text.starts_with(key)).map_or(0, str::len);
    line.span = Span::new(start, start + length);
    line
}
