//! Starlark: data is written as one expression, and read from one or from a module's globals.

use std::sync::Arc;

use dicta_core::stack::with_room;
use dicta_core::{Data, Dict, Meter, Source};
use dicta_starlark::syntax::{self, StmtKind};
use dicta_starlark::{Dialect, Program, Session, StandardModules, Thread, Value};

use crate::Result;
use crate::path::Path;
use crate::writing::float_text;

const NAME: &str = "Starlark";
const INDENT: &str = "    ";

pub(crate) fn read(source: &Arc<Source>, meter: &Meter) -> Result<Data> {
    let module = syntax::parse(source, Dialect::default(), meter)?;
    let mut thread = Thread::new(Dialect::default(), meter.clone());
    if let [only] = &module.body[..]
        && matches!(only.kind, StmtKind::Expr(_))
    {
        drop(module);
        let value = Session::default().run(&mut thread, source, &StandardModules)?;
        return thread.to_data(&value);
    }
    let globals = thread.run(&Program::compile(module, meter)?, &StandardModules)?;
    thread.public_data(&globals)
}

pub(crate) fn write(data: &Data, meter: &Meter) -> Result<String> {
    let mut writer = Writer {
        out: String::new(),
        thread: Thread::new(Dialect::default(), meter.clone()),
    };
    writer.value(data, Path::Top, 0)?;
    Ok(writer.out + "\n")
}

struct Writer {
    out: String,
    thread: Thread,
}

fn is_container(data: &Data) -> bool {
    matches!(data, Data::List(_) | Data::Dict(_))
}

impl Writer {
    fn new_line(&mut self, depth: usize) {
        self.out.push('\n');
        self.out.extend(std::iter::repeat_n(INDENT, depth));
    }

    fn value(&mut self, data: &Data, path: Path<'_>, depth: usize) -> Result<()> {
        match data {
            Data::Dict(dict) => with_room(|| self.dict(dict, path, depth)),
            Data::List(items) if items.iter().any(is_container) => {
                self.out.push('[');
                for (index, item) in items.iter().enumerate() {
                    self.new_line(depth + 1);
                    with_room(|| self.value(item, Path::Index(&path, index), depth + 1))?;
                    self.out.push(',');
                }
                self.new_line(depth);
                self.out.push(']');
                Ok(())
            }
            flat => self.on_one_line(flat, false, path),
        }
    }

    fn dict(&mut self, dict: &Dict<Data, Data>, path: Path<'_>, depth: usize) -> Result<()> {
        let mut keys = dicta_starlark::Members::new();
        self.out.push('{');
        for (key, value) in dict {
            let path = Path::Key(&path, key);
            self.new_line(depth + 1);
            self.on_one_line(key, true, path)?;
            // In Starlark, 1 and 1.0 are one key.
            if key.as_str().is_none() && keys.insert(self.thread.key(&as_key(key)?)?, ())?.is_some()
            {
                return Err(path.refuse(NAME, "two keys that are the same number"));
            }
            self.out += ": ";
            self.value(value, path, depth + 1)?;
            self.out.push(',');
        }
        if !dict.is_empty() {
            self.new_line(depth);
        }
        self.out.push('}');
        Ok(())
    }

    /// Writes a key, in which lists are tuples, or a value that holds no containers.
    fn on_one_line(&mut self, data: &Data, is_key: bool, path: Path<'_>) -> Result<()> {
        match data {
            Data::Dict(_) => return Err(path.refuse(NAME, "a dictionary in a key")),
            Data::List(items) => {
                self.out.push(if is_key { '(' } else { '[' });
                for (index, item) in items.iter().enumerate() {
                    self.out += if index == 0 { "" } else { ", " };
                    with_room(|| self.on_one_line(item, is_key, path))?;
                }
                self.out += match (is_key, items.len()) {
                    (false, _) => "]",
                    (true, 1) => ",)",
                    (true, _) => ")",
                };
            }
            Data::Float(float) => {
                self.out += &float_text(*float, "float(\"inf\")", "float(\"nan\")")
            }
            scalar => self.out += &self.thread.repr(&Value::from_data(scalar)?)?,
        }
        Ok(())
    }
}

fn as_key(data: &Data) -> Result<Value> {
    match data {
        Data::List(items) => {
            with_room(|| items.iter().map(as_key).collect::<Result<Vec<_>>>()).map(Value::tuple)
        }
        scalar => Value::from_data(scalar),
    }
}
