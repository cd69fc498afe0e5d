//! Schemas, which give types to the fields of JSON, and the signatures that name them.

use std::rc::Rc;
use std::sync::Arc;

use dicta_core::{Dict, Location};

use super::Compiler;
use crate::fault::Result;
use crate::syntax::{Body, Entry, Syntax, find};
use crate::time::MICROS;
use crate::types::{ANY_SCHEMA, Type, parse_signature};

/// The schema with no fields.
const VOID_SCHEMA: &str = "VOID";

/// The fields by name, and again by each alias.
pub(crate) type Schema = Dict<String, Field>;

#[derive(Clone)]
pub(crate) struct Field {
    /// Its name in the JSON.
    pub(crate) name: String,
    pub(crate) ty: Type,
    /// For a time held as a number: the microseconds in one unit, unless its size is to tell.
    pub(crate) unit: Option<i64>,
}

impl Compiler<'_> {
    /// The type that a signature describes. Its schemas are read at once.
    pub(crate) fn signature(&mut self, syntax: &Syntax) -> Result<Type> {
        let (ty, schemas) = read_signature(syntax)?;
        for name in schemas {
            self.schema(&name, &syntax.location)?;
        }
        Ok(ty)
    }

    /// The schema `name`, which is the file `name.yaml` unless it was declared. `ANY` gives none.
    pub(crate) fn schema(&mut self, name: &Arc<str>, at: &Location) -> Result<Option<Rc<Schema>>> {
        if let Some(schema) = self.schemas.get(name) {
            return Ok(Some(schema.clone()));
        }

        let schema = Rc::new(match &**name {
            ANY_SCHEMA => return Ok(None),
            VOID_SCHEMA => Schema::new(),
            _ => {
                // A schema is found from the root, whichever file names it.
                let file = self.library.include(&format!("/{name}"), at, 0)?;
                let Some(fields) = find(file.entries()?, "fields") else {
                    return Err(file.error("a schema needs `fields`"));
                };
                self.read_fields(fields.entries()?)?
            }
        });
        self.schemas.insert(name.clone(), schema.clone());
        Ok(Some(schema))
    }

    /// Declares the schemas of a function's `schemas:`.
    pub(crate) fn declare_schemas(&mut self, syntax: &Syntax) -> Result<()> {
        for (name, fields) in syntax.entries()? {
            let schema = self.read_fields(fields.entries()?)?;
            self.schemas.insert(name.word()?.into(), Rc::new(schema));
        }
        Ok(())
    }

    fn read_fields(&mut self, entries: &[Entry]) -> Result<Schema> {
        let mut schema = Schema::new();
        for (name, declaration) in entries {
            let (field, aliases) = read_field(name, declaration)?;
            for label in std::iter::once(name).chain(aliases) {
                let key = label.word()?;
                self.spend(size_of::<Field>() + field.name.len() + key.len())?;
                if schema.insert(key.to_owned(), field.clone()).is_some() {
                    return Err(label.error(format!("the schema has `{key}` twice")));
                }
            }
        }
        Ok(schema)
    }
}

/// A field and its aliases, from a signature or from a mapping of options.
fn read_field<'s>(name: &Syntax, declaration: &'s Syntax) -> Result<(Field, &'s [Rc<Syntax>])> {
    const UNITS: [(&str, Option<i64>); 4] = [
        ("auto", None),
        ("seconds", Some(MICROS)),
        ("milliseconds", Some(1000)),
        ("microseconds", Some(1)),
    ];

    // Options that only other programs read, such as `docs`, are passed over.
    let options = match &declaration.body {
        Body::Mapping(options) => &options[..],
        _ => &[],
    };
    let signature = match find(options, "type") {
        Some(signature) => signature,
        None if options.is_empty() => declaration,
        None => return Err(declaration.error("a field needs `type`")),
    };

    // A schema that this one names is read when it is used, so that schemas may be recursive.
    let (ty, _) = read_signature(signature)?;
    let unit = match find(options, "unit") {
        Some(unit) if ty == Type::DateTime => unit.choice(&UNITS)?,
        _ => None,
    };
    let name = name.word()?.to_owned();

    let aliases = match find(options, "aliases") {
        Some(aliases) => aliases
            .items()
            .ok_or_else(|| aliases.error("wanted a list of names"))?,
        None => &[],
    };
    Ok((Field { name, ty, unit }, aliases))
}

/// The type, and the names of the schemas in it.
fn read_signature(syntax: &Syntax) -> Result<(Type, Vec<Arc<str>>)> {
    // Without them, YAML takes `[str]` for a list.
    let help = "a type with brackets needs quotes, as in \"[str]\"";
    let text = syntax.word().map_err(|fault| fault.help(help))?;

    let mut schemas = Vec::new();
    let ty = parse_signature(text, &mut schemas).map_err(|fault| fault.at(&syntax.location))?;
    Ok((ty, schemas))
}
