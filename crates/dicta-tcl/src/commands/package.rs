//! The `package` command, and the search for `pkgIndex.tcl` files along `auto_path`.

use dicta_core::{Charge, Dict};

use super::builtin::{Builtin, full, pure};
use super::version::{Version, satisfies};
use crate::exception::{attempt, error, lookup_error, unsupported};
use crate::value::List;
use crate::{Exception, Interp, Result, Value, budget};

pub(crate) const COMMANDS: &[Builtin] = &[
    full("package forget", "?package ...?", forget),
    full("package ifneeded", "package version ?script?", ifneeded),
    full("package names", "", |interp, _| {
        List::gather(interp.packages.keys().map(|name| Value::copy_of(name))).map(Value::from)
    }),
    full(
        "package present",
        "?-exact? package ?requirement ...?",
        present,
    ),
    full("package provide", "package ?version?", provide),
    full(
        "package require",
        "?-exact? package ?requirement ...?",
        require,
    ),
    pure("package vcompare", "version1 version2", |args| {
        let order = Version::of(&args[0])?.compare(&Version::of(&args[1])?);
        Ok(Value::from(order as i64))
    }),
    full("package versions", "package", versions),
    pure(
        "package vsatisfies",
        "version requirement ?requirement ...?",
        |args| satisfies(&args[0], &args[1..]).map(Value::from),
    ),
];

/// Sources an index file with `dir` set, as it expects, and out of sight of the script's variables.
const INDEX_READER: &str = "dir {global auto_path; source [file join $dir pkgIndex.tcl]}";

/// What is known of a package, whether or not it has been loaded.
#[derive(Default)]
pub(crate) struct Package {
    /// The version that has been loaded.
    provided: Option<Value>,
    /// The script that loads each version.
    loaders: Dict<String, Value>,
    is_loading: bool,
    held: Charge,
}

impl Package {
    pub(crate) fn provided(version: &str) -> Self {
        Self {
            provided: Some(version.into()),
            ..Self::default()
        }
    }
}

/// The package `name`, which is made known if it is not.
fn entry<'a>(interp: &'a mut Interp, name: &str) -> Result<&'a mut Package> {
    let is_new = !interp.packages.contains_key(name);
    let package = interp
        .packages
        .get_or_insert_with(name.into(), Package::default);
    if is_new {
        budget::hold(&mut package.held, name.len())?;
    }
    Ok(package)
}

fn provided(interp: &Interp, name: &str) -> Option<Value> {
    interp.packages.get(name)?.provided.clone()
}

fn provide(interp: &mut Interp, args: &[Value]) -> Result {
    let name = args[0].scan()?;
    let Some(version) = args.get(1) else {
        return Ok(provided(interp, &name).unwrap_or_default());
    };

    // The same version may be provided again, and keeps its first spelling.
    let parsed = Version::of(version)?;
    let package = entry(interp, &name)?;
    let kept = package.provided.get_or_insert_with(|| version.clone());
    if Version::of(kept)?.compare(&parsed).is_ne() {
        let message =
            format!("conflicting versions provided for package \"{name}\": {kept}, then {version}");
        return Err(error("TCL PACKAGE VERSIONCONFLICT", message));
    }
    Ok(Value::EMPTY)
}

/// `package ifneeded` sets or gives the script that loads a version.
fn ifneeded(interp: &mut Interp, args: &[Value]) -> Result {
    let name = args[0].scan()?;
    let version = args[1].text()?;
    Version::parse(&version)?;

    let Some(script) = args.get(2) else {
        let package = interp.packages.get(&*name);
        let loader = package.and_then(|package| package.loaders.get(&*version));
        return Ok(loader.cloned().unwrap_or_default());
    };

    let package = entry(interp, &name)?;
    let replaced = package.loaders.insert(version.to_string(), script.clone());
    if replaced.is_none() {
        budget::hold(&mut package.held, version.len())?;
    }
    Ok(Value::EMPTY)
}

fn versions(interp: &mut Interp, args: &[Value]) -> Result {
    let Some(package) = interp.packages.get(&*args[0].scan()?) else {
        return Ok(Value::EMPTY);
    };
    let versions = package.loaders.keys();
    Ok(List::gather(versions.map(|version| Value::copy_of(version)))?.into())
}

fn forget(interp: &mut Interp, names: &[Value]) -> Result {
    for name in names {
        interp.packages.remove(&*name.scan()?);
    }
    Ok(Value::EMPTY)
}

/// The name and the requirements in the arguments of `require` and `present`.
fn request(args: &[Value]) -> Result<(String, Vec<Value>)> {
    let (name, requirements) = match args {
        [flag, name, version] if flag.is("-exact") => {
            (name, vec![format!("{version}-{version}").into()])
        }
        [name, requirements @ ..] if !name.is("-exact") => (name, requirements.to_vec()),
        _ => return Err(Exception::usage()),
    };
    // A requirement that is badly formed is an error even if nothing is tested against it.
    satisfies(&Value::from(0i64), &requirements)?;
    Ok((name.scan()?.to_string(), requirements))
}

/// `package present` gives the version that is loaded, and never loads one.
fn present(interp: &mut Interp, args: &[Value]) -> Result {
    let (name, requirements) = request(args)?;
    let Some(version) = provided(interp, &name) else {
        let message = format!("package {name} is not present");
        return Err(lookup_error("PACKAGE", &name, message));
    };
    if satisfies(&version, &requirements)? {
        return Ok(version);
    }

    let needed = Value::from_iter(requirements);
    let message = format!("version conflict for package \"{name}\": have {version}, need {needed}");
    Err(error("TCL PACKAGE VERSIONCONFLICT", message))
}

/// The script of the highest version that meets the `requirements`.
fn best_loader(interp: &Interp, name: &str, requirements: &[Value]) -> Result<Option<Value>> {
    let Some(package) = interp.packages.get(name) else {
        return Ok(None);
    };

    let mut fitting = Vec::new();
    for (version, script) in &package.loaders {
        budget::steps(1)?;
        if satisfies(&version.as_str().into(), requirements)? {
            fitting.push((Version::parse(version)?, script));
        }
    }
    let best = fitting
        .into_iter()
        .max_by(|(left, _), (right, _)| left.compare(right));
    Ok(best.map(|(_, script)| script.clone()))
}

/// Reads the index files in each directory of `auto_path`, and in those directly within them.
fn read_indexes(interp: &mut Interp) -> Result {
    let Some(files) = interp.files.clone() else {
        return Ok(Value::EMPTY);
    };

    let reader = Value::from(INDEX_READER);
    let mut seen = Dict::new();
    while let Some(root) = next_root(interp, &seen)? {
        let mut directories = Vec::new();
        for name in files.list(&root).unwrap_or_default() {
            directories.push(format!("{}/{name}", root.trim_end_matches('/')));
        }
        directories.push(root.clone());

        for directory in directories {
            if files.exists(&format!("{directory}/pkgIndex.tcl")) {
                // One index that needs what dicta lacks must not hide the others.
                attempt(interp.invoke(&["::apply".into(), reader.clone(), directory.into()]))?;
            }
        }
        seen.insert(root, ());
    }
    Ok(Value::EMPTY)
}

/// The next directory of `auto_path` to search. It is read afresh, since an index may add to it.
fn next_root(interp: &mut Interp, seen: &Dict<String, ()>) -> Result<Option<String>> {
    let path = interp.peek_var(&"::auto_path".into())?.unwrap_or_default();
    let path = path.list()?;
    budget::steps(path.len())?;

    // What is read last wins, so the path is searched from its end.
    let mut roots = path.iter().rev().map(Value::to_string);
    Ok(roots.find(|root| !seen.contains_key(root)))
}

fn require(interp: &mut Interp, args: &[Value]) -> Result {
    let (name, requirements) = request(args)?;
    if provided(interp, &name).is_some() {
        return present(interp, args);
    }

    // Indexes are read only when what is known will not do.
    if best_loader(interp, &name, &requirements)?.is_none() {
        interp.nested(read_indexes)?;
    }
    match best_loader(interp, &name, &requirements)? {
        Some(loader) => load(interp, &name, &loader)?,
        // An index may have provided the package itself.
        None if provided(interp, &name).is_some() => {}
        None => return Err(not_found(&name)),
    }
    present(interp, args)
}

fn not_found(name: &str) -> Exception {
    if matches!(name, "TclOO" | "Tk" | "Thread") {
        return unsupported(name);
    }
    let help = "source its file first, or add the directory with its pkgIndex.tcl to auto_path \
                or TCLLIBPATH";
    error("TCL PACKAGE UNFOUND", format!("can't find package {name}")).help(|| Some(help.into()))
}

/// Runs `loader` at the global level. It must provide the package.
fn load(interp: &mut Interp, name: &str, loader: &Value) -> Result<()> {
    let package = entry(interp, name)?;
    if package.is_loading {
        let message = format!("circular package dependency: {name} requires itself");
        return Err(error("TCL PACKAGE CIRCULARITY", message));
    }

    package.is_loading = true;
    let outcome = interp.in_frame(0, |interp| interp.run(loader));
    // The script may have forgotten the package meanwhile.
    if let Some(package) = interp.packages.get_mut(name) {
        package.is_loading = false;
        if outcome.is_err() {
            package.provided = None;
        }
    }
    outcome?;

    if provided(interp, name).is_none() {
        let message = format!("attempt to provide package {name} failed: no version was provided");
        return Err(error("TCL PACKAGE UNPROVIDED", message));
    }
    Ok(())
}
