//! Reads type signatures such as `{str:[si64]}` and `(name: str, age: ui8)`.

use std::sync::Arc;

use super::{ANY_SCHEMA, FloatKind, IntKind, Type};
use crate::fault::{Fault, Result};

/// So few levels fit any stack without a check.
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
        // The `py…` names are those of Python's objects in the manual.
        "any" | "pyobj" => Type::Any,
        "json" | "pydict" => Type::Json(ANY_SCHEMA.into()),
        "pylist" | "pytuple" => Type::list(Type::Any),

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
        _ => return sized_number(name),
    })
}

/// `si8`, `ui256`, `fp32` and their like.
fn sized_number(name: &str) -> Option<Type> {
    // Only the listed widths exist.
    if !NAMES.contains(&name) {
        return None;
    }
    let (family, bits) = name.split_at(2);
    let bits = bits.parse().ok()?;
    Some(match family {
        "fp" => Type::Float(FloatKind(bits)),
        _ => Type::Int(IntKind {
            signed: family == "si",
            bits,
        }),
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
    /// A type of at most `depth` levels.
    fn ty(&mut self, depth: usize) -> Result<Type> {
        let Some(depth) = depth.checked_sub(1) else {
            return Err(Fault::new("this type is nested too deeply"));
        };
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
        let mut labels: Vec<Arc<str>> = Vec::new();
        let mut items = Vec::new();
        while !self.take(')') {
            if !items.is_empty() {
                self.expect(',')?;
            }

            // Only the colon after a word tells a label from the name of a type.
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
        let has_schema = matches!(ty, Type::Json(_)) && self.take('<');
        if !has_schema {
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
        let Some(rest) = self.rest.trim_start().strip_prefix(mark) else {
            return false;
        };
        self.rest = rest;
        true
    }

    fn expect(&mut self, mark: char) -> Result<()> {
        if self.take(mark) {
            Ok(())
        } else {
            Err(self.expected(&format!("`{mark}`")))
        }
    }

    fn expected(&self, wanted: &str) -> Fault {
        let found = match self.rest.trim_start().chars().next() {
            Some(character) => format!("`{character}`"),
            None => "the end".to_owned(),
        };
        Fault::new(format!("malformed type: wanted {wanted}, found {found}")).help(
            "types look like `str`, `[si64]`, `{str}`, `{str:any}`, `(str, ip)` and `(name: str)`",
        )
    }
}
