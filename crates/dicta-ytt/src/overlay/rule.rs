//! What the annotations of one overlay item ask for.

use dicta_starlark::{Args, Callable, Result, Value};

use super::count::Count;
use crate::annotations::{Annotation, Annotations};
use crate::context::Context;
use crate::tree::Origin;

pub(crate) enum Operation<'a> {
    Merge,
    Remove,
    Replace {
        via: Option<&'a Value>,
        or_add: bool,
    },
    Insert {
        via: Option<&'a Value>,
        before: bool,
        after: bool,
    },
    Append,
    Assert {
        via: Option<&'a Value>,
    },
}

/// `@overlay/match`
pub(crate) struct Match<'a> {
    pub by: Option<&'a Value>,
    pub count: Count,
    pub origin: Origin,
    pub has_arguments: bool,
}

/// Reads the operation, which is a merge unless an annotation names another.
pub(crate) fn operation<'a>(
    context: &Context,
    annotations: &'a Annotations,
) -> Result<Operation<'a>> {
    const NAMES: [&str; 6] = ["merge", "remove", "replace", "insert", "append", "assert"];
    let name = |annotation: &'a Annotation| &annotation.name()["@overlay/".len()..];
    let mut found = annotations
        .all()
        .iter()
        .rev()
        .filter(|annotation| NAMES.contains(&name(annotation)));
    let Some(chosen) = found.next() else {
        return Ok(Operation::Merge);
    };
    if let Some(other) = found.find(|other| other.name() != chosen.name()) {
        return Err(chosen.error(
            context,
            format!(
                "an item can have one operation, but this has `{}` and `{}`",
                other.name(),
                chosen.name()
            ),
        ));
    }
    let function = |via: Option<Callable<'a>>| via.map(|via| via.0);
    chosen.read(context, |args| {
        let args = args.only_named();
        Ok(match name(chosen) {
            "remove" => Operation::Remove,
            "append" => Operation::Append,
            "replace" => {
                let (via, or_add): (_, Option<bool>) = args.bind(["via", "or_add"])?;
                Operation::Replace {
                    via: function(via),
                    or_add: or_add == Some(true),
                }
            }
            "insert" if args.named().len() == 0 => {
                return Err(args.error("needs `before=True` or `after=True`"));
            }
            "insert" => {
                let (via, before, after): (_, Option<bool>, Option<bool>) =
                    args.bind(["via", "before", "after"])?;
                Operation::Insert {
                    via: function(via),
                    before: before == Some(true),
                    after: after == Some(true),
                }
            }
            "assert" => Operation::Assert {
                via: args.bind(["via"]).map(|(via,)| function(via))?,
            },
            _ => Operation::Merge,
        })
    })
}

/// Reads `@overlay/match`, if the item has it.
pub(crate) fn matching<'a>(
    context: &Context,
    annotations: &'a Annotations,
    defaults: &Count,
) -> Result<Option<Match<'a>>> {
    let read = |annotation: &'a Annotation| {
        annotation.read(context, |args| {
            let args = args.only_named();
            let (by, expects, missing_ok, when) =
                args.bind(["by", "expects", "missing_ok", "when"])?;
            let count = Count {
                expects,
                missing_ok,
                when,
            }
            .or(defaults);
            Ok(Match {
                by,
                count,
                origin: annotation.origin(),
                has_arguments: args.named().len() > 0,
            })
        })
    };
    annotations.get("@overlay/match").map(read).transpose()
}

/// What the items inside this one expect, unless they say otherwise.
pub(crate) fn child_defaults(
    context: &Context,
    annotations: &Annotations,
    defaults: &Count,
) -> Result<Count> {
    let Some(annotation) = annotations.get("@overlay/match-child-defaults") else {
        return Ok(defaults.clone());
    };
    annotation.read(context, |args: Args<'_>| {
        let (expects, missing_ok, when) =
            args.only_named().bind(["expects", "missing_ok", "when"])?;
        Ok(Count {
            expects,
            missing_ok,
            when,
        }
        .or(defaults))
    })
}
