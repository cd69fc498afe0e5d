//! Reads type signatures such as `{str:[si64]}` and `(name: str, age: ui8)`.

use std::sync::Arc;

use super::{ANY_SCHEMA, FloatKind, IntKind, Type};
use crate::fault::{Fault, Result};

const MAX_SIGNATURE_DEPTH: usize = 64;

/// The names that a misspelt type is compared with.
pub(crate) const NAMES: [&str; 29] = [
    "str", "bool", "any", "int", "float", "si8", "si16", "si32", "si64", "si128", "si256", "ui8",
    "ui16", "ui32", "ui64", "ui128", "ui256", "fp16", "fp32", "fp64", "fp128", "bytes", "datetime",
    "ip", "ipsubnet", "mac", "regex", "json", "null",
];

/// The type with this one-word name.
pub(crate) fn named(name: &str) -> Option<Type> {
    Some(match name {
        "any" | "pyobj" => Type::Any,
        "null" => Type::Null,
        "bool" => Type::Bool,
        "int" => Type::SI64,
        "float" => Type::FP64,
        "str" => Type::Str,
        "bytes" => Type::Bytes,
        "datetime" => Type::DateTime,
        "ip" => Type::Ip,
        "ipsubnet" => Type::Subnet,
        "mac" => Type::Mac,
        "regex" => Type::Regex,
        "json" | "pydict" => Type::Json(ANY_SCHEMA.into()),
        "pylist" | "pytuple" => Type::list(Type::Any),
        _ if NAMES.contains(&name) => match (&name[..2], name[2..].parse().ok()?) {
            ("fp", bits) => Type::Float(FloatKind(bits)),
            (sign, bits) => Type::Int(IntKind {
                signed: sign == "si",
                bits,
            }),
        },
        _ => return None,
    })
}

/// Reads a signature, and adds the names of the schemas that it mentions to `schemas`.
pub(crate) fn parse_signature(text: &str, schemas: &mut Vec<Arc<str>>) -> Result<Type> {
    let mut reader = SignatureReader {
        rest: text,
        schemas,
    };
    let parsed = reader.ty(MAX_SIGNATURE_DEPTH)?;
    if reader.rest.trim().is_empty() {
        Ok(parsed)
    } else {
        Err(reader.expected("the end"))
    }
}

struct SignatureReader<'t> {
    rest: &'t str,
    schemas: &'t mut Vec<Arc<str>>,
}

impl<'t> SignatureReader<'t> {
    fn ty(&mut self, depth: usize) -> Result<Type> {
        let depth = depth
            .checked_sub(1)
            .ok_or_else(|| Fault::new("this type is nested too deeply"))?;
        if self.take('[') {
            let item = self.ty(depth)?;
            self.expect(']')?;
            Ok(Type::list(item))
        } else if self.take('{') {
            let key = self.ty(depth)?;
            let ty = if self.take(':') {
                Type::dict(key, self.ty(depth)?)
            } else {
                Type::set(key)
            };
            self.expect('}')?;
            Ok(ty)
        } else if self.take('(') {
            self.product(depth)
        } else {
            self.name()
        }
    }

    /// A tuple or a record, after its `(`.
    fn product(&mut self, depth: usize) -> Result<Type> {
        let (mut labels, mut items) = (Vec::<Arc<str>>::new(), Vec::new());
        while !self.take(')') {
            if !items.is_empty() {
                self.expect(',')?;
            }
            let before = self.rest;
            let label = self.word();
            if !label.is_empty() && self.take(':') {
                labels.push(label.into());
            } else {
                self.rest = before;
            }
            items.push(self.ty(depth)?);
        }
        match labels.len() {
            0 => Ok(Type::Tuple(items.into())),
            count if count == items.len() => {
                Ok(Type::Record(labels.into_iter().zip(items).collect()))
            }
            _ => Err(Fault::new(
                "a record's type must name every item, and a tuple's none",
            )),
        }
    }

    fn name(&mut self) -> Result<Type> {
        let name = self.word();
        if name.is_empty() {
            return Err(self.expected("a type"));
        }
        let ty = named(name)
            .ok_or_else(|| Fault::new(format!("unknown type `{name}`")).suggest(name, NAMES))?;
        if !(matches!(ty, Type::Json(_)) && self.take('<')) {
            return Ok(ty);
        }
        let schema: Arc<str> = self.word().into();
        if schema.is_empty() {
            return Err(self.expected("the name of a schema"));
        }
        self.expect('>')?;
        self.schemas.push(schema.clone());
        Ok(Type::Json(schema))
    }

    fn word(&mut self) -> &'t str {
        let text = self.rest.trim_start();
        let end = text
            .find(|c: char| c.is_whitespace() || "[]{}()<>:,".contains(c))
            .unwrap_or(text.len());
        self.rest = &text[end..];
        &text[..end]
    }

    fn take(&mut self, mark: char) -> bool {
        self.rest
            .trim_start()
            .strip_prefix(mark)
            .map(|rest| self.rest = rest)
            .is_some()
    }

    fn expect(&mut self, mark: char) -> Result<()> {
        if self.take(mark) {
            Ok(())
        } else {
            Err(self.expected(&format!("`{mark}`")))
        }
    }

    fn expected(&self, wanted: &str) -> Fault {
        let found = self
            .rest
            .trim_start()
            .chars()
            .next()
            .map_or("the end".to_owned(), |c| format!("`{c}`"));
        Fault::new(format!("malformed type: wanted {wanted}, found {found}")).help(
            "types look like `str`, `[si64]`, `{str}`, `{str:any}`, `(str, ip)` and `(name: str)`",
        )
    }
}
