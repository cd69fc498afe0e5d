//! The `package` command, and the search for `pkgIndex.tcl` files along `auto_path`.

use std::cmp::Ordering;

use dicta_core::{Charge, Dict};

use super::builtin::{Builtin, full, pure};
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
        Ok(Value::from(
            Version::of(&args[0])?.compare(&Version::of(&args[1])?) as i64,
        ))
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

#[derive(Default)]
pub(crate) struct Package {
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

/// The numbers of a version. The `a` and `b` of a pre-release count as -2 and -1.
struct Version(Vec<i64>);

impl Version {
    fn of(value: &Value) -> Result<Self> {
        Self::parse(&value.text()?)
    }

    fn parse(text: &str) -> Result<Self> {
        budget::items(text.len())?;
        let bad = || {
            error(
                "TCL VALUE VERSION",
                format!("expected version number but got \"{text}\""),
            )
        };
        let mut numbers = Vec::new();
        for piece in text.split_inclusive(['.', 'a', 'b']) {
            let digits = piece.trim_end_matches(['.', 'a', 'b']);
            numbers.push(
                digits
                    .parse()
                    .ok()
                    .filter(|_| !digits.starts_with(['+', '-']))
                    .ok_or_else(bad)?,
            );
            numbers.extend(
                ["a", "b"]
                    .iter()
                    .zip(-2..)
                    .find(|(letter, _)| piece.ends_with(*letter))
                    .map(|(_, rank)| rank),
            );
        }
        let is_whole = text.ends_with(|last: char| last.is_ascii_digit())
            && text.matches(['a', 'b']).count() < 2;
        if is_whole {
            Ok(Self(numbers))
        } else {
            Err(bad())
        }
    }

    fn compare(&self, other: &Self) -> Ordering {
        let number = |version: &Self, at: usize| version.0.get(at).copied().unwrap_or(0);
        let orders =
            (0..self.0.len().max(other.0.len())).map(|at| number(self, at).cmp(&number(other, at)));
        orders.fold(Ordering::Equal, Ordering::then)
    }

    /// Whether this is `bound`, one of its pre-releases, or later.
    fn reaches(&self, bound: &Self) -> bool {
        self.compare(&Self([&bound.0[..], &[-2]].concat())).is_ge()
    }

    /// Tests a requirement: `min` (within its major version), `min-` or `min-max`.
    fn satisfies(&self, requirement: &str) -> Result<bool> {
        let (min, max) = requirement
            .split_once('-')
            .map_or((requirement, None), |(min, max)| (min, Some(max)));
        let min = Self::parse(min)?;
        Ok(match max {
            None => self.reaches(&min) && self.0[0] == min.0[0],
            Some("") => self.reaches(&min),
            Some(max) => match Self::parse(max)? {
                max if max.compare(&min).is_eq() => self.compare(&min).is_eq(),
                max => self.reaches(&min) && !self.reaches(&max),
            },
        })
    }
}

/// Whether `version` meets any of the `requirements`, or there are none.
fn satisfies(version: &Value, requirements: &[Value]) -> Result<bool> {
    let version = Version::of(version)?;
    requirements
        .iter()
        .try_fold(requirements.is_empty(), |is_met, requirement| {
            Ok(version.satisfies(&requirement.text()?)? || is_met)
        })
}

fn entry<'a>(interp: &'a mut Interp, name: &str) -> Result<&'a mut Package> {
    let is_new = !interp.packages.contains_key(name);
    let package = interp
        .packages
        .get_or_insert_with(name.into(), Package::default);
    budget::hold(&mut package.held, if is_new { name.len() } else { 0 })?;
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
    let parsed = Version::of(version)?;
    let kept = entry(interp, &name)?
        .provided
        .get_or_insert_with(|| version.clone());
    if Version::of(kept)?.compare(&parsed).is_ne() {
        let message =
            format!("conflicting versions provided for package \"{name}\": {kept}, then {version}");
        return Err(error("TCL PACKAGE VERSIONCONFLICT", message));
    }
    Ok(Value::EMPTY)
}

fn ifneeded(interp: &mut Interp, args: &[Value]) -> Result {
    let (name, version) = (args[0].scan()?, args[1].text()?);
    Version::parse(&version)?;
    let Some(script) = args.get(2) else {
        return Ok(interp
            .packages
            .get(&*name)
            .and_then(|package| package.loaders.get(&*version).cloned())
            .unwrap_or_default());
    };
    let package = entry(interp, &name)?;
    if package
        .loaders
        .insert(version.to_string(), script.clone())
        .is_none()
    {
        budget::hold(&mut package.held, version.len())?;
    }
    Ok(Value::EMPTY)
}

fn versions(interp: &mut Interp, args: &[Value]) -> Result {
    let package = interp.packages.get(&*args[0].scan()?);
    List::gather(
        package
            .iter()
            .flat_map(|package| package.loaders.keys())
            .map(|version| Value::copy_of(version)),
    )
    .map(Value::from)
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

fn present(interp: &mut Interp, args: &[Value]) -> Result {
    let (name, requirements) = request(args)?;
    let version = provided(interp, &name)
        .ok_or_else(|| lookup_error("PACKAGE", &name, format!("package {name} is not present")))?;
    if satisfies(&version, &requirements)? {
        return Ok(version);
    }
    let message = format!(
        "version conflict for package \"{name}\": have {version}, need {}",
        Value::from_iter(requirements)
    );
    Err(error("TCL PACKAGE VERSIONCONFLICT", message))
}

/// The script of the highest version that meets the `requirements`.
fn best_loader(interp: &Interp, name: &str, requirements: &[Value]) -> Result<Option<Value>> {
    let mut fitting = Vec::new();
    for (version, script) in interp
        .packages
        .get(name)
        .iter()
        .flat_map(|package| &package.loaders)
    {
        budget::steps(1)?;
        if satisfies(&version.as_str().into(), requirements)? {
            fitting.push((Version::parse(version)?, script));
        }
    }
    Ok(fitting
        .into_iter()
        .max_by(|a, b| a.0.compare(&b.0))
        .map(|(_, script)| script.clone()))
}

/// Reads the index files in each folder of `auto_path`, and in the folders directly within those.
fn read_indexes(interp: &mut Interp) -> Result<()> {
    let Some(files) = interp.files.clone() else {
        return Ok(());
    };
    let (reader, mut seen) = (Value::from(INDEX_READER), Dict::new());
    // What is read last wins, and an index may add to the path.
    while let Some(root) = {
        let path = interp
            .peek_var(&"::auto_path".into())?
            .unwrap_or_default()
            .list()?;
        budget::steps(path.len())?;
        path.iter()
            .rev()
            .map(Value::to_string)
            .find(|root| !seen.contains_key(root))
    } {
        let within = files
            .list(&root)
            .unwrap_or_default()
            .into_iter()
            .map(|name| format!("{}/{name}", root.trim_end_matches('/')));
        for folder in within.chain([root.clone()]) {
            if files.exists(&format!("{folder}/pkgIndex.tcl")) {
                // One index that needs what dicta lacks must not hide the others.
                attempt(interp.invoke(&["::apply".into(), reader.clone(), folder.into()]))?;
            }
        }
        seen.insert(root, ());
    }
    Ok(())
}

fn require(interp: &mut Interp, args: &[Value]) -> Result {
    let (name, requirements) = request(args)?;
    if provided(interp, &name).is_some() {
        return present(interp, args);
    }
    if best_loader(interp, &name, &requirements)?.is_none() {
        interp.nested(|interp| read_indexes(interp).map(|()| Value::EMPTY))?;
    }
    let Some(loader) = best_loader(interp, &name, &requirements)? else {
        let help = "source its file first, or add the folder with its pkgIndex.tcl to auto_path or TCLLIBPATH";
        return match &*name {
            _ if provided(interp, &name).is_some() => present(interp, args),
            "TclOO" | "Tk" | "Thread" => Err(unsupported(&name)),
            _ => Err(
                error("TCL PACKAGE UNFOUND", format!("can't find package {name}"))
                    .help(|| Some(help.into())),
            ),
        };
    };
    if std::mem::replace(&mut entry(interp, &name)?.is_loading, true) {
        return Err(error(
            "TCL PACKAGE CIRCULARITY",
            format!("circular package dependency: {name} requires itself"),
        ));
    }
    let outcome = interp.in_frame(0, |interp| interp.run(&loader));
    if let Some(package) = interp.packages.get_mut(&name) {
        package.is_loading = false;
        package.provided.take_if(|_| outcome.is_err());
    }
    outcome?;
    let unprovided = || {
        error(
            "TCL PACKAGE UNPROVIDED",
            format!("attempt to provide package {name} failed: no version was provided"),
        )
    };
    provided(interp, &name).ok_or_else(unprovided)?;
    present(interp, args)
}
