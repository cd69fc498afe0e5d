//! How many matches an overlay item expects.

use dicta_core::stack::{self, MAX_NESTING};
use dicta_starlark::{Result, Thread, Value, View, error};

/// The arguments of `@overlay/match` that are about the count. With none, one match is expected.
#[derive(Clone, Default)]
pub(crate) struct Count {
    pub expects: Option<Value>,
    pub missing_ok: Option<Value>,
    pub when: Option<Value>,
}

pub(crate) enum Verdict {
    Proceed,
    /// `when=` does not hold, so the item does nothing.
    Skip,
    /// The count is wrong. This says what it should have been.
    Expected(String),
}

impl Count {
    pub(crate) fn or(self, defaults: &Self) -> Self {
        Self {
            expects: self.expects.or_else(|| defaults.expects.clone()),
            missing_ok: self.missing_ok.or_else(|| defaults.missing_ok.clone()),
            when: self.when.or_else(|| defaults.when.clone()),
        }
    }

    pub(crate) fn judge(&self, thread: &mut Thread, found: usize) -> Result<Verdict> {
        let verdict = |holds: bool, wanted: &dyn Fn() -> String| {
            if holds {
                Verdict::Proceed
            } else {
                Verdict::Expected(wanted())
            }
        };
        match (&self.expects, &self.missing_ok, &self.when) {
            (None, None, None) => Ok(verdict(found == 1, &|| "1".into())),
            (None, Some(missing_ok), None) => match missing_ok.as_bool() {
                Some(true) => Ok(verdict(found <= 1, &|| "0 or 1".into())),
                Some(false) => Ok(verdict(found == 1, &|| "1".into())),
                None => Err(error!(
                    "`missing_ok` must be a bool, but this is {}",
                    missing_ok.type_name()
                )),
            },
            (Some(expects), None, None) => Ok(verdict(allows(thread, expects, found, 0)?, &|| {
                describe(expects)
            })),
            (None, None, Some(when)) => Ok(if allows(thread, when, found, 0)? {
                Verdict::Proceed
            } else {
                Verdict::Skip
            }),
            _ => Err(
                error!("only one of `expects`, `missing_ok` and `when` may apply to an item")
                    .note("those of an enclosing `@overlay/match-child-defaults` count too"),
            ),
        }
    }
}

fn allows(thread: &mut Thread, expected: &Value, found: usize, depth: usize) -> Result<bool> {
    thread.meter().step(1)?;
    match expected.view() {
        View::Int(count) => Ok(usize::try_from(count) == Ok(found)),
        View::BigInt(_) => Ok(false),
        View::Str(_) => {
            match expected
                .as_str()
                .and_then(|text| text.strip_suffix('+')?.parse::<i64>().ok())
            {
                Some(least) => Ok(found as i64 >= least),
                None => Err(error!(
                    "a count in a string must be like \"1+\", but this is {expected:?}"
                )),
            }
        }
        View::List(list) if depth < MAX_NESTING => {
            let choices = list.items().to_vec();
            for choice in &choices {
                if stack::with_room(|| allows(thread, choice, found, depth + 1))? {
                    return Ok(true);
                }
            }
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

fn describe(expected: &Value) -> String {
    match expected.as_str().and_then(|text| text.strip_suffix('+')) {
        Some(least) => format!("{least} or more"),
        None if expected.is_callable() => "what its function accepts".into(),
        None if expected.as_list().is_some() => format!("one of {expected:?}"),
        None => format!("{expected:?}"),
    }
}
