//! `source`, and the `file` ensemble. Paths use `/`, and only granted files can be seen.

use std::io::ErrorKind;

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
        Ok(if args[0].text()?.starts_with('/') {
            "absolute"
        } else {
            "relative"
        }
        .into())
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
    pure("file tail", "name", |args| {
        Value::copy_of(
            components(&args[0].scan()?)
                .next_back()
                .filter(|tail| *tail != "/")
                .unwrap_or_default(),
        )
    }),
    full("pwd", "", |interp, _| Ok(interp.directory.as_str().into())),
    full("source", "?-encoding name? fileName", source),
];

/// The names in `path`, after `/` if it is absolute.
fn components(path: &str) -> impl DoubleEndedIterator<Item = &str> {
    path.starts_with('/')
        .then_some("/")
        .into_iter()
        .chain(path.split('/').filter(|name| !name.is_empty()))
}

fn push_component(path: &mut TextBuilder, name: &str) -> Result<()> {
    if name == "/" {
        *path = TextBuilder::default();
    } else if !path.is_empty() && !path.ends_with('/') {
        path.push("/")?;
    }
    path.push(name)
}

fn join(args: &[Value]) -> Result {
    let mut path = TextBuilder::default();
    for arg in args {
        components(&arg.scan()?).try_for_each(|name| push_component(&mut path, name))?;
    }
    Ok(path.finish())
}

fn dirname(args: &[Value]) -> Result {
    let (text, mut path) = (args[0].scan()?, TextBuilder::default());
    let mut names = components(&text);
    let fallback = if names.next_back() == Some("/") {
        "/"
    } else {
        "."
    };
    names.try_for_each(|name| push_component(&mut path, name))?;
    Ok(if path.is_empty() {
        fallback.into()
    } else {
        path.finish()
    })
}

fn split_extension(path: &str) -> (&str, &str) {
    path.split_at(
        path.rfind(['.', '/'])
            .filter(|&at| path[at..].starts_with('.'))
            .unwrap_or(path.len()),
    )
}

fn normalize(interp: &mut Interp, args: &[Value]) -> Result {
    let path = args[0].text()?;
    budget::items(path.len())?;
    Ok(if path.is_empty() {
        Value::EMPTY
    } else {
        join_path(&format!("{}/", interp.directory), &path).into()
    })
}

/// Without a grant, there are no files.
fn test(interp: &Interp, path: &Value, holds: fn(&dyn Files, &str) -> bool) -> Result {
    let path = path.scan()?;
    Ok(interp
        .files
        .as_deref()
        .is_some_and(|files| holds(files, &path))
        .into())
}

/// The bytes of a file, which is needed to `verb` it.
pub(crate) fn read_file(interp: &Interp, path: &str, verb: &str) -> Result<Vec<u8>> {
    let fail =
        |code: &str, reason: &str| error(code, format!("couldn't {verb} \"{path}\": {reason}"));
    let files = interp.files.as_ref().ok_or_else(|| {
        fail(
            "TCL NOT_GRANTED files",
            "this interpreter has no access to files",
        )
    })?;
    let bytes = files.read(path).map_err(|fault| {
        let (name, reason) = match fault.kind() {
            ErrorKind::NotFound => ("ENOENT", "no such file or directory"),
            ErrorKind::PermissionDenied => ("EACCES", "permission denied"),
            ErrorKind::IsADirectory => ("EISDIR", "illegal operation on a directory"),
            _ => return fail("POSIX EIO", &fault.to_string()),
        };
        fail(&format!("POSIX {name} {{{reason}}}"), reason)
    })?;
    budget::text(bytes.len())?;
    Ok(bytes)
}

fn source(interp: &mut Interp, args: &[Value]) -> Result {
    let path = match args {
        [path] => path.scan()?,
        [option, encoding, path] if option.is("-encoding") && encoding.is("utf-8") => {
            path.scan()?
        }
        [option, encoding, _] if option.is("-encoding") => {
            return Err(unsupported(&format!("source -encoding {encoding}")));
        }
        _ => return Err(Exception::usage()),
    };
    let mut source = Source::from_bytes(&*path, read_file(interp, &path, "read file")?)?;
    match interp.sources.get(&*path) {
        Some((known, _)) if known.text() == source.text() => source = known.clone(),
        _ => drop(interp.sources.insert(
            path.to_string(),
            (
                source.clone(),
                Charge::new(source.text().len() + 2 * path.len()),
            ),
        )),
    }
    interp.run_file(&source).map_err(|exception| {
        exception
            .log_script(format_args!("file \"{path}\""))
            .log_frame("source")
    })
}
