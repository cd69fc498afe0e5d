//! `!LOOKUP`, `!LOOKUP.GET` and `!LOOKUP.CONTAINS`, which read dictionaries that the host supplies.

use super::{access, membership};
use crate::compile::{Call, Compiler};
use crate::eval::Expr;
use crate::fault::Result;
use crate::syntax::Syntax;
use crate::types::Type;

/// `!LOOKUP name`, or `!LOOKUP {what: name}`, is the whole dictionary.
pub(super) fn lookup(compiler: &mut Compiler<'_>, syntax: &Syntax) -> Result<Expr> {
    let name = match syntax.scalar() {
        Some(name) if !name.is_empty() => name,
        _ => syntax.arguments(&["what"])?.required("what")?.word()?,
    };
    Ok(named(compiler, syntax, name))
}

/// `!LOOKUP.GET` is `!GET` from the lookup that `in` names.
pub(super) fn get(compiler: &mut Compiler<'_>, syntax: &Syntax) -> Result<Expr> {
    let arguments = syntax.arguments(&["what", "in", "default"])?;
    let what = compiler.expression(arguments.required("what")?)?;
    let from = named(compiler, syntax, arguments.required("in")?.word()?);

    let found = access::locate(compiler, what, from, false)?;
    let default = arguments.read("default", |default| compiler.expression(default))?;
    access::finish(compiler, syntax, found, None, default)
}

/// `!LOOKUP.CONTAINS` is `!IN` the lookup that `in` names.
pub(super) fn contains(compiler: &mut Compiler<'_>, syntax: &Syntax) -> Result<Expr> {
    let arguments = syntax.arguments(&["what", "in"])?;
    let what = compiler.expression(arguments.required("what")?)?;
    let lookup = named(compiler, syntax, arguments.required("in")?.word()?);
    membership::membership(compiler, syntax, what, lookup)
}

fn named(compiler: &mut Compiler<'_>, syntax: &Syntax, name: &str) -> Expr {
    compiler.mark_varying();

    // The name is resolved to a position now, so that no event has to hash it.
    let lookups = &mut compiler.lookups;
    lookups.get_or_insert_with(name.to_owned(), || syntax.location.clone());
    let index = lookups.find(name).expect("the name was just added");

    let call = Call::new(syntax, [], Type::Lookup);
    call.computing(move |machine, []| Ok(machine.lookups[index].lend()))
}
