//! `source`, and the `file` ensemble. Paths use `/`, and only granted files can be seen.

use std::io::ErrorKind;
use std::sync::Arc;

use dicta_core::{Charge, Files, Source, join_path};

use super::builtin::{Builtin, full, pure};
use crate::exception::{error, unsupported};
use crate::value::{List, TextBuilder};
use crate::{Exception, Interp, Result, Value, budget};

pub(crate) const COMMANDS: &[Builtin] = &[
    pure("file dirname", "name", dirname),
    full("file exists", "name", |interp, args| {
        test(interp, &args[0], |files, path| files.exists(path))
    }),
    pure("file extension", "name", |args| {
        Value::copy_of(split_extension(&args[0].scan()?).1)
    }),
    full("file isdirectory", "name", |interp, args| {
        test(interp, &args[0], |files, path| files.list(path).is_ok())
    }),
    full("file isfile", "name", |interp, args| {
        test(interp, &args[0], |files, path| {
            files.exists(path) && files.list(path).is_err()
        })
    }),
    pure("file join", "name ?name ...?", join),
    full("file normalize", "name", normalize),
    pure("file pathtype", "name", |args| {
        let is_absolute = args[0].text()?.starts_with('/');
        Ok(if is_absolute { "absolute" } else { "relative" }.into())
    }),
    full("file readable", "name", |interp, args| {
        test(interp, &args[0], |files, path| {
            files.list(path).is_ok() || files.read(path).is_ok()
        })
    }),
    pure("file rootname", "name", |args| {
        Value::copy_of(split_extension(&args[0].scan()?).0)
    }),
    pure("file separator", "", |_| Ok("/".into())),
    pure("file split", "name", |args| {
        List::gather(components(&args[0].scan()?).map(Value::copy_of)).map(Value::from)
    }),
    pure("file tail", "name", tail),
    full("pwd", "", |interp, _| Ok(interp.directory.as_str().into())),
    full("source", "?-encoding name? fileName", source),
];

/// The names in `path`, after `/` if it is absolute.
fn components(path: &str) -> impl DoubleEndedIterator<Item = &str> {
    let root = path.starts_with('/').then_some("/");
    let names = path.split('/').filter(|name| !name.is_empty());
    root.into_iter().chain(names)
}

fn push_component(path: &mut TextBuilder, name: &str) -> Result<()> {
    if name == "/" {
        // An absolute path replaces all that came before it.
        *path = TextBuilder::default();
    } else if !path.is_empty() && !path.ends_with('/') {
        path.push("/")?;
    }
    path.push(name)
}

fn join(args: &[Value]) -> Result {
    let mut path = TextBuilder::default();
    for arg in args {
        for name in components(&arg.scan()?) {
            push_component(&mut path, name)?;
        }
    }
    Ok(path.finish())
}

fn dirname(args: &[Value]) -> Result {
    let text = args[0].scan()?;
    let mut names = components(&text);
    if names.next_back() == Some("/") {
        // The root is its own directory.
        return Ok("/".into());
    }

    let mut path = TextBuilder::default();
    for name in names {
        push_component(&mut path, name)?;
    }
    if path.is_empty() {
        return Ok(".".into());
    }
    Ok(path.finish())
}

fn tail(args: &[Value]) -> Result {
    match components(&args[0].scan()?).next_back() {
        None | Some("/") => Ok(Value::EMPTY),
        Some(name) => Value::copy_of(name),
    }
}

/// Splits `path` before the last dot of its last name.
fn split_extension(path: &str) -> (&str, &str) {
    match path.rfind(['.', '/']) {
        Some(at) if path[at..].starts_with('.') => path.split_at(at),
        _ => (path, ""),
    }
}

fn normalize(interp: &mut Interp, args: &[Value]) -> Result {
    let path = args[0].text()?;
    if path.is_empty() {
        return Ok(Value::EMPTY);
    }

    // Joining makes a list of the names, and there may be nearly one for each byte.
    budget::items(path.len())?;
    Ok(join_path(&format!("{}/", interp.directory), &path).into())
}

/// Without a grant, there are no files.
fn test(interp: &Interp, path: &Value, holds: fn(&dyn Files, &str) -> bool) -> Result {
    let path = path.scan()?;
    let files = interp.files.as_deref();
    Ok(files.is_some_and(|files| holds(files, &path)).into())
}

/// The bytes of a file, which is needed to `verb` it.
pub(crate) fn read_file(interp: &Interp, path: &str, verb: &str) -> Result<Vec<u8>> {
    let fail =
        |code: &str, reason: &str| error(code, format!("couldn't {verb} \"{path}\": {reason}"));
    let Some(files) = &interp.files else {
        let reason = "this interpreter has no access to files";
        return Err(fail("TCL NOT_GRANTED files", reason));
    };

    // Scripts test for these codes and words, so they are Tcl's on every system.
    let bytes = files.read(path).map_err(|cause| {
        let (name, reason) = match cause.kind() {
            ErrorKind::NotFound => ("ENOENT", "no such file or directory"),
            ErrorKind::PermissionDenied => ("EACCES", "permission denied"),
            ErrorKind::IsADirectory => ("EISDIR", "illegal operation on a directory"),
            _ => return fail("POSIX EIO", &cause.to_string()),
        };
        fail(&format!("POSIX {name} {{{reason}}}"), reason)
    })?;

    budget::text(bytes.len())?;
    Ok(bytes)
}

fn source(interp: &mut Interp, args: &[Value]) -> Result {
    let path = match args {
        [path] => path.scan()?,
        [option, encoding, path] if option.is("-encoding") => {
            if !encoding.is("utf-8") {
                return Err(unsupported(&format!("source -encoding {encoding}")));
            }
            path.scan()?
        }
        _ => return Err(Exception::usage()),
    };

    let bytes = read_file(interp, &path, "read file")?;
    let source = remember(interp, Source::from_bytes(&*path, bytes)?);
    interp.run_file(&source).map_err(|exception| {
        exception
            .log_script(format_args!("file \"{path}\""))
            .log_frame("source")
    })
}

/// The one copy of `source` that is kept and counted, however often the file is sourced.
fn remember(interp: &mut Interp, source: Arc<Source>) -> Arc<Source> {
    let path = source.name();
    if let Some((known, _)) = interp.sources.get(path)
        && known.text() == source.text()
    {
        return known.clone();
    }

    // The path is kept twice: as the key, and as the source's name.
    let charge = Charge::new(source.text().len() + 2 * path.len());
    interp.sources.insert(path.into(), (source.clone(), charge));
    source
}
