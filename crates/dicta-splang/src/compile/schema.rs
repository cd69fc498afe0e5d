//! Schemas, which give types to the fields of JSON, and the signatures that name them.

use std::rc::Rc;
use std::sync::Arc;

use dicta_core::{Dict, Location};

use super::Compiler;
use crate::fault::Result;
use crate::syntax::{Body, Entry, Syntax, find};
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
                let file = self.library.include(&format!("/{name}"), at, 0)?;
                let fields = find(file.entries()?, "fields")
                    .ok_or_else(|| file.error("a schema needs `fields`"))?;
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
        const UNITS: [(&str, Option<i64>); 4] = [
            ("auto", None),
            ("seconds", Some(1_000_000)),
            ("milliseconds", Some(1000)),
            ("microseconds", Some(1)),
        ];
        let mut schema = Schema::new();
        for (name, declaration) in entries {
            // Options that only other programs read, such as `docs`, are passed over.
            let options = if let Body::Mapping(options) = &declaration.body {
                &options[..]
            } else {
                &[]
            };
            let signature = match find(options, "type") {
                None if !options.is_empty() => {
                    return Err(declaration.error("a field needs `type`"));
                }
                signature => signature.unwrap_or(declaration),
            };
            // A schema that this one names is read when it is used, so that schemas may be recursive.
            let (ty, _) = read_signature(signature)?;
            let unit = find(options, "unit")
                .filter(|_| ty == Type::DateTime)
                .map(|unit| unit.choice(&UNITS));
            let field = Field {
                name: name.word()?.to_owned(),
                ty,
                unit: unit.transpose()?.flatten(),
            };
            let aliases = match find(options, "aliases") {
                Some(aliases) => aliases
                    .items()
                    .ok_or_else(|| aliases.error("wanted a list of names"))?,
                None => &[],
            };
            for name in std::iter::once(name).chain(aliases) {
                self.spend(size_of::<Field>() + field.name.len() + name.word()?.len())?;
                if schema
                    .insert(name.word()?.to_owned(), field.clone())
                    .is_some()
                {
                    return Err(name.error(format!("the schema has `{}` twice", name.word()?)));
                }
            }
        }
        Ok(schema)
    }
}

fn read_signature(syntax: &Syntax) -> Result<(Type, Vec<Arc<str>>)> {
    let text = syntax
        .word()
        .map_err(|fault| fault.help("a type with brackets needs quotes, as in \"[str]\""))?;
    let mut schemas = Vec::new();
    let ty = parse_signature(text, &mut schemas).map_err(|fault| fault.at(&syntax.location))?;
    Ok((ty, schemas))
}
