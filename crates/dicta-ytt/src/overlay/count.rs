//! How many matches an overlay item expects.

use dicta_core::stack::{self, MAX_NESTING};
use dicta_core::{Result, secret};
use dicta_starlark::{Thread, Value, View, error};

/// The arguments of `@overlay/match` that are about the count. With none, one match is expected.
#[derive(Clone, Default)]
pub(super) struct Count {
    pub expects: Option<Value>,
    pub missing_ok: Option<Value>,
    pub when: Option<Value>,
}

/// What a [`Count`] makes of the number of matches.
pub(super) enum Verdict {
    Proceed,
    /// `when=` does not hold, so the item does nothing.
    Skip,
    /// The count is wrong. This says what it should have been.
    Expected(String),
}

impl Count {
    /// Takes each argument that is not given from `defaults`.
    pub(super) fn or(self, defaults: &Self) -> Self {
        Self {
            expects: self.expects.or_else(|| defaults.expects.clone()),
            missing_ok: self.missing_ok.or_else(|| defaults.missing_ok.clone()),
            when: self.when.or_else(|| defaults.when.clone()),
        }
    }

    pub(super) fn judge(&self, thread: &mut Thread, found: usize) -> Result<Verdict> {
        match (&self.expects, &self.missing_ok, &self.when) {
            (None, None, None) => Ok(judge_single(found, false)),

            (None, Some(missing_ok), None) => match missing_ok.as_bool() {
                Some(missing_ok) => Ok(judge_single(found, missing_ok)),
                None => Err(error!(
                    "`missing_ok` must be a bool, but this is {}",
                    missing_ok.type_name()
                )),
            },

            (Some(expects), None, None) => {
                if allows(thread, expects, found, 0)? {
                    return Ok(Verdict::Proceed);
                }
                Ok(Verdict::Expected(describe(expects)))
            }

            (None, None, Some(when)) => {
                if allows(thread, when, found, 0)? {
                    return Ok(Verdict::Proceed);
                }
                Ok(Verdict::Skip)
            }

            _ => Err(
                error!("only one of `expects`, `missing_ok` and `when` may apply to an item")
                    .note("those of an enclosing `@overlay/match-child-defaults` count too"),
            ),
        }
    }
}

/// The verdict where one match is expected.
fn judge_single(found: usize, missing_ok: bool) -> Verdict {
    match (found, missing_ok) {
        (1, _) | (0, true) => Verdict::Proceed,
        (_, true) => Verdict::Expected("0 or 1".into()),
        (_, false) => Verdict::Expected("1".into()),
    }
}

/// Whether `found` fits `expected`, which is a number, `"N+"`, a function, or a list of those.
fn allows(thread: &mut Thread, expected: &Value, found: usize, depth: usize) -> Result<bool> {
    thread.meter().step(1)?;

    match expected.view() {
        View::Int(count) => Ok(usize::try_from(count) == Ok(found)),
        View::BigInt(_) => Ok(false),

        View::Str(_) => match lower_bound(expected).map(str::parse::<i64>) {
            Some(Ok(least)) => Ok(found as i64 >= least),
            _ => Err(error!(
                "a count in a string must be like \"1+\", but this is {expected:?}"
            )),
        },

        // A list can contain itself.
        View::List(list) if depth < MAX_NESTING => {
            // A function among the choices may change the list, so they are copied.
            let choices = list.items().to_vec();
            for choice in &choices {
                if stack::with_room(|| allows(thread, choice, found, depth + 1))? {
                    return Ok(true);
                }
            }

            // As in ytt, an empty list allows any count.
            Ok(choices.is_empty())
        }

        _ if expected.is_callable() => {
            let answer = thread.call(expected, &[found.into()], &[])?;
            answer.as_bool().ok_or_else(|| {
                error!(
                    "a function that judges a count must return a bool, not {}",
                    answer.type_name()
                )
            })
        }

        _ => Err(error!(
            "a count must be an int, a string, a function or a list of those, not {}",
            expected.type_name()
        )),
    }
}

/// The `N` of `"N+"`.
fn lower_bound(expected: &Value) -> Option<&str> {
    expected.as_str()?.strip_suffix('+')
}

/// Completes "the overlay expects".
fn describe(expected: &Value) -> String {
    if let Some(least) = lower_bound(expected) {
        format!("{} or more", secret::detail(least))
    } else if let Some(count @ (0 | 1)) = expected.as_int() {
        // These are what is expected when nothing is said.
        count.to_string()
    } else if expected.is_callable() {
        "what its function accepts".into()
    } else if expected.as_list().is_some() {
        format!("one of {expected:?}")
    } else {
        format!("{expected:?}")
    }
}
