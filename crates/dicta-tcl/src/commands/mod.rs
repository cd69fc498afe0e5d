//! The built-in commands. Each module lists its own, by name and usage, in a table.

mod array;
mod builtin;
mod channel;
mod clock;
mod control;
mod dict;
mod ensemble;
mod exceptions;
mod file;
mod format;
mod info;
mod list;
mod math_functions;
mod math_operators;
mod namespace;
mod options;
mod ordering;
mod package;
mod procedure;
mod regexp;
mod scan;
mod search;
mod sort;
mod string;
mod string_class;
mod subst;
mod switch;
mod template;
mod variable;
mod version;

use std::rc::Rc;

use dicta_core::Dict;

use crate::interp::{CommandKind, Ensemble};
use crate::value::{Key, Table};
use crate::{Interp, Result, Value};
pub(crate) use builtin::{Builtin, Run, Update};
pub(crate) use control::if_clauses;
pub(crate) use list::lindex;
pub(crate) use options::alternatives;
pub(crate) use package::Package;
pub(crate) use variable::INCREMENT;

const TCL_VERSION: &str = "8.6";
const TCL_PATCH_LEVEL: &str = "8.6.13";

const TABLES: [&[Builtin]; 24] = [
    array::COMMANDS,
    channel::COMMANDS,
    clock::COMMANDS,
    control::COMMANDS,
    dict::COMMANDS,
    ensemble::COMMANDS,
    exceptions::COMMANDS,
    file::COMMANDS,
    format::COMMANDS,
    info::COMMANDS,
    list::COMMANDS,
    math_functions::COMMANDS,
    math_operators::COMMANDS,
    namespace::COMMANDS,
    package::COMMANDS,
    procedure::COMMANDS,
    regexp::COMMANDS,
    scan::COMMANDS,
    search::COMMANDS,
    sort::COMMANDS,
    string::COMMANDS,
    string_class::COMMANDS,
    switch::COMMANDS,
    variable::COMMANDS,
];

/// The commands of Tcl 8.6 and of Molt that dicta does not have.
const LEFT_OUT: &str = "after auto_execok auto_import auto_load auto_qualify binary case cd chan \
    coroutine encoding exec fblocked fcopy fileevent glob history interp load parse pclear pdump \
    pid seek socket tcl::prefix tell trace unload update vwait yield yieldto zlib";

/// The same for the subcommands of each ensemble.
const SUBCOMMANDS_LEFT_OUT: [(&str, &str); 7] = [
    (
        "array",
        "anymore donesearch nextelement startsearch statistics",
    ),
    ("clock", "add"),
    (
        "file",
        "atime attributes channels copy delete executable link lstat mkdir mtime nativename \
         owned readlink rename size stat system tempfile type volumes writable",
    ),
    (
        "info",
        "class cmdcount coroutine errorstack frame hostname library loaded nameofexecutable \
         object sharedlibextension",
    ),
    ("namespace", "unknown"),
    ("package", "prefer unknown"),
    ("string", "bytelength"),
];

/// Whether `name`, such as `exec` or `file delete`, is a part of Tcl that dicta leaves out.
pub(crate) fn is_left_out(name: &str) -> bool {
    let lists = |names: &str, name: &str| names.split(' ').any(|listed| listed == name);
    let name = name.trim_start_matches(':');
    let Some((command, subcommand)) = name.split_once(' ') else {
        return name.starts_with("oo::") || lists(LEFT_OUT, name);
    };
    SUBCOMMANDS_LEFT_OUT
        .iter()
        .any(|(ensemble, left_out)| *ensemble == command && lists(left_out, subcommand))
}

/// Gives a new interpreter its commands, and the variables that describe it.
pub(crate) fn install(interp: &mut Interp) -> Result<()> {
    define_builtins(interp)?;

    // Scripts import these, to write `+ 1 2` or `max 1 2`.
    for path in ["tcl::mathop", "tcl::mathfunc"] {
        let namespace = interp.global.descend_making(path)?;
        namespace.exports.borrow_mut().push(Value::from("*"));
    }

    let tcl = Package::provided(TCL_PATCH_LEVEL);
    interp.packages.insert("Tcl".into(), tcl);
    set_variables(interp)
}

/// `dict get` becomes `::tcl::dict::get`, under the ensemble `dict`. Scripts rely on that layout
/// to add subcommands of their own.
fn define_builtins(interp: &mut Interp) -> Result<()> {
    let mut ensembles: Dict<&str, Table<Value>> = Dict::new();
    for builtin in TABLES.into_iter().flatten() {
        let Some((ensemble, subcommand)) = builtin.name.split_once(' ') else {
            interp.define_global(builtin.name, CommandKind::Builtin(builtin))?;
            continue;
        };

        let target = ["::tcl::", ensemble, "::", subcommand].concat();
        interp.define_global(&target, CommandKind::Builtin(builtin))?;
        let map = ensembles.get_or_insert_with(ensemble, Table::default);
        map.insert(&Key::new(&Value::from(subcommand))?, Value::from(target))?;
    }

    for (name, map) in ensembles {
        let namespace = interp.global.descend_making(&format!("tcl::{name}"))?;
        let ensemble = Ensemble {
            namespace: Rc::downgrade(&namespace),
            map: Rc::new(map).into(),
            is_builtin: true,
            ..Ensemble::default()
        };
        interp.define_global(name, CommandKind::Ensemble(Rc::new(ensemble)))?;
    }
    Ok(())
}

fn set_variables(interp: &mut Interp) -> Result<()> {
    let platform = if cfg!(windows) { "windows" } else { "unix" };
    let byte_order = if cfg!(target_endian = "big") {
        "bigEndian"
    } else {
        "littleEndian"
    };

    for (name, value) in [
        ("tcl_version", TCL_VERSION),
        ("tcl_patchLevel", TCL_PATCH_LEVEL),
        ("auto_path", ""),
        ("tcl_platform(engine)", "dicta"),
        ("tcl_platform(platform)", platform),
        ("tcl_platform(byteOrder)", byte_order),
        // A plain integer has 64 bits here on any machine.
        ("tcl_platform(wordSize)", "8"),
    ] {
        interp.write_var(&Value::from(name), Value::from(value))?;
    }
    Ok(())
}
