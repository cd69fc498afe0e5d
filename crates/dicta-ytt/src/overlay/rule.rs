//! What the annotations of one overlay item ask for.

use dicta_core::Result;
use dicta_starlark::{Args, Callable, Value};

use super::count::Count;
use crate::annotations::{Annotation, Annotations, OVERLAY_PREFIX};
use crate::context::Context;
use crate::tree::Origin;

const OPERATION_NAMES: [&str; 6] = ["merge", "remove", "replace", "insert", "append", "assert"];

/// What an item does to its matches. `via` is a function of the left value and the right one.
pub(super) enum Operation<'a> {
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
pub(super) struct Match<'a> {
    pub by: Option<&'a Value>,
    /// With the enclosing defaults filled in.
    pub count: Count,
    pub origin: Origin,
    pub has_arguments: bool,
}

/// Reads the operation, which is a merge unless an annotation names another.
pub(super) fn operation<'a>(
    context: &Context,
    annotations: &'a Annotations,
) -> Result<Operation<'a>> {
    // One operation may be written twice, and then the later counts.
    let last_first = annotations.all().iter().rev();
    let mut operations = last_first.filter(|each| OPERATION_NAMES.contains(&short_name(each)));
    let Some(chosen) = operations.next() else {
        return Ok(Operation::Merge);
    };

    if let Some(other) = operations.find(|other| other.name() != chosen.name()) {
        let message = format!(
            "an item can have one operation, but this has `{}` and `{}`",
            other.name(),
            chosen.name()
        );
        return Err(chosen.error(context, message));
    }

    // ytt passes over the positional arguments of all overlay annotations.
    chosen.read(context, |args| {
        read_operation(short_name(chosen), args.only_named())
    })
}

fn short_name(annotation: &Annotation) -> &str {
    &annotation.name()[OVERLAY_PREFIX.len()..]
}

fn read_operation<'a>(name: &str, args: Args<'a>) -> Result<Operation<'a>> {
    let function = |via: Option<Callable<'a>>| via.map(|Callable(function)| function);

    Ok(match name {
        "remove" => Operation::Remove,
        "append" => Operation::Append,
        "replace" => {
            let (via, or_add): (_, Option<bool>) = args.bind(["via", "or_add"])?;
            Operation::Replace {
                via: function(via),
                or_add: or_add.unwrap_or(false),
            }
        }
        "insert" => {
            // ytt asks only that there be some argument: `before=False` inserts nothing.
            if args.named().len() == 0 {
                return Err(args.error("needs `before=True` or `after=True`"));
            }
            let (via, before, after): (_, Option<bool>, Option<bool>) =
                args.bind(["via", "before", "after"])?;
            Operation::Insert {
                via: function(via),
                before: before.unwrap_or(false),
                after: after.unwrap_or(false),
            }
        }
        "assert" => {
            let (via,) = args.bind(["via"])?;
            Operation::Assert { via: function(via) }
        }
        _ => Operation::Merge,
    })
}

/// Reads `@overlay/match`, if the item has it.
pub(super) fn matching<'a>(
    context: &Context,
    annotations: &'a Annotations,
    defaults: &Count,
) -> Result<Option<Match<'a>>> {
    let Some(annotation) = annotations.get("@overlay/match") else {
        return Ok(None);
    };

    annotation.read(context, |args| {
        let args = args.only_named();
        let (by, expects, missing_ok, when) = args.bind(["by", "expects", "missing_ok", "when"])?;
        let own_count = Count {
            expects,
            missing_ok,
            when,
        };

        Ok(Some(Match {
            by,
            count: own_count.or(defaults),
            origin: annotation.origin(),
            has_arguments: args.named().len() > 0,
        }))
    })
}

/// What the items inside this one expect, unless they say otherwise.
pub(super) fn child_defaults(
    context: &Context,
    annotations: &Annotations,
    defaults: &Count,
) -> Result<Count> {
    let Some(annotation) = annotations.get("@overlay/match-child-defaults") else {
        return Ok(defaults.clone());
    };

    annotation.read(context, |args| {
        let args = args.only_named();
        let (expects, missing_ok, when) = args.bind(["expects", "missing_ok", "when"])?;
        let own_count = Count {
            expects,
            missing_ok,
            when,
        };
        Ok(own_count.or(defaults))
    })
}
