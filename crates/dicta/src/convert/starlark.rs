//! Starlark: data is written as one expression, and read from one or from a module's globals.

use std::sync::Arc;

use dicta_core::stack::with_room;
use dicta_core::{Data, Dict, Meter, Result, Source};
use dicta_starlark::syntax::{self, StmtKind};
use dicta_starlark::{Dialect, Members, Program, Session, StandardModules, Thread, Value};

use super::path::Path;
use super::writing::float_text;

const NAME: &str = "Starlark";
const INDENT: &str = "    ";

pub(super) fn read(source: &Arc<Source>, meter: &Meter) -> Result<Data> {
    let module = syntax::parse(source, Dialect::default(), meter)?;
    let mut thread = Thread::new(Dialect::default(), meter.clone());

    if let [only] = &module.body[..]
        && matches!(only.kind, StmtKind::Expr(_))
    {
        // Only a session gives an expression's value. It parses again, so free this tree first.
        drop(module);
        let value = Session::default().run(&mut thread, source, &StandardModules)?;
        return thread.to_data(&value);
    }

    let globals = thread.run(&Program::compile(module, meter)?, &StandardModules)?;
    thread.public_data(&globals)
}

pub(super) fn write(data: &Data, meter: &Meter) -> Result<String> {
    let mut writer = StarlarkWriter {
        out: String::new(),
        thread: Thread::new(Dialect::default(), meter.clone()),
    };
    writer.value(data, Path::Top, 0)?;
    Ok(writer.out + "\n")
}

struct StarlarkWriter {
    out: String,
    /// It spells scalars and compares keys, so that both are Starlark's own.
    thread: Thread,
}

/// Where a value on one line stands.
#[derive(Clone, Copy, PartialEq)]
enum Role {
    /// A key cannot be mutable, so its lists are written as tuples.
    Key,
    Value,
}

fn is_container(data: &Data) -> bool {
    matches!(data, Data::List(_) | Data::Dict(_))
}

impl StarlarkWriter {
    fn new_line(&mut self, depth: usize) {
        self.out.push('\n');
        self.out.extend(std::iter::repeat_n(INDENT, depth));
    }

    fn value(&mut self, data: &Data, path: Path<'_>, depth: usize) -> Result<()> {
        match data {
            Data::Dict(dict) => with_room(|| self.dict(dict, path, depth)),
            Data::List(items) if items.iter().any(is_container) => {
                with_room(|| self.list_on_lines(items, path, depth))
            }
            flat => self.on_one_line(flat, Role::Value, path),
        }
    }

    fn list_on_lines(&mut self, items: &[Data], path: Path<'_>, depth: usize) -> Result<()> {
        self.out.push('[');
        for (index, item) in items.iter().enumerate() {
            self.new_line(depth + 1);
            self.value(item, Path::Index(&path, index), depth + 1)?;
            self.out.push(',');
        }
        self.new_line(depth);
        self.out.push(']');
        Ok(())
    }

    fn dict(&mut self, dict: &Dict<Data, Data>, path: Path<'_>, depth: usize) -> Result<()> {
        let mut keys_beyond_text = Members::new();

        self.out.push('{');
        for (key, value) in dict {
            let path = Path::Key(&path, key);
            self.new_line(depth + 1);
            self.on_one_line(key, Role::Key, path)?;

            // In Starlark, 1 and 1.0 are one key.
            if key.as_str().is_none() {
                let key = key_value(key)?;
                if keys_beyond_text
                    .insert(self.thread.key(&key)?, ())?
                    .is_some()
                {
                    return Err(path.refuse(NAME, "two keys that are the same number"));
                }
            }

            self.out.push_str(": ");
            self.value(value, path, depth + 1)?;
            self.out.push(',');
        }

        if !dict.is_empty() {
            self.new_line(depth);
        }
        self.out.push('}');
        Ok(())
    }

    /// Writes a key, or a value that holds no containers.
    fn on_one_line(&mut self, data: &Data, role: Role, path: Path<'_>) -> Result<()> {
        let text = match data {
            Data::Dict(_) => return Err(path.refuse(NAME, "a dictionary in a key")),
            Data::List(items) => return with_room(|| self.list_on_one_line(items, role, path)),
            Data::Float(float) => float_text(*float, "float(\"inf\")", "float(\"nan\")"),
            scalar => self.thread.repr(&Value::from_data(scalar)?)?,
        };
        self.out.push_str(&text);
        Ok(())
    }

    fn list_on_one_line(&mut self, items: &[Data], role: Role, path: Path<'_>) -> Result<()> {
        let (open, close) = match role {
            Role::Value => ("[", "]"),
            Role::Key if items.len() == 1 => ("(", ",)"),
            Role::Key => ("(", ")"),
        };

        self.out.push_str(open);
        for (index, item) in items.iter().enumerate() {
            if index > 0 {
                self.out.push_str(", ");
            }
            self.on_one_line(item, role, path)?;
        }
        self.out.push_str(close);
        Ok(())
    }
}

/// What `key` reads back as: the same, with tuples for lists.
fn key_value(key: &Data) -> Result<Value> {
    let Data::List(items) = key else {
        return Value::from_data(key);
    };
    let items: Vec<_> = with_room(|| items.iter().map(key_value).collect::<Result<_>>())?;
    Ok(Value::tuple(items))
}
