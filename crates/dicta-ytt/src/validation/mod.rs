//! `@schema/validation` and `@assert/validate`: rules that the final data values must keep.

mod assertion;
mod run;

use dicta_starlark::{Args, Callable, Result, Value};

use crate::annotations::Annotation;
use crate::context::Context;
use crate::tree::Origin;
pub(crate) use assertion::{Assertion, length_bound};
pub(crate) use run::validate;

pub(crate) struct Validation {
    pub rules: Vec<Rule>,
    /// The rules apply only if this function says so.
    pub when: Option<Value>,
    origin: Origin,
}

pub(crate) struct Rule {
    /// What a valid value is.
    pub description: String,
    pub check: Check,
}

pub(crate) enum Check {
    Known(Assertion),
    Function(Value),
}

impl Validation {
    pub(crate) fn of(context: &Context, annotation: &Annotation) -> Result<Self> {
        annotation.read(context, |args| {
            if args.unnamed().is_empty() && args.named().len() == 0 {
                return Err(args.error(
                    "needs a rule, such as `min_len=1` or `(\"an even number\", lambda n: n % 2 == 0)`",
                ));
            }
            let mut rules: Vec<_> =
                args.unnamed().iter().map(|pair| custom_rule(args, pair)).collect::<Result<_>>()?;
            type Given<'a> = Option<&'a Value>;
            let (when, min_len, max_len, min, max, not_null, one_not_null, one_of): (
                Option<Callable<'_>>,
                Given,
                Given,
                Given,
                Given,
                Option<bool>,
                Given,
                Given,
            ) = args.only_named().bind([
                "when",
                "min_len",
                "max_len",
                "min",
                "max",
                "not_null",
                "one_not_null",
                "one_of",
            ])?;
            let named = [
                min_len.map(|length| length_bound(length).map(Assertion::MinLength)),
                max_len.map(|length| length_bound(length).map(Assertion::MaxLength)),
                min.map(|bound| Ok(Assertion::Min(bound.clone()))),
                max.map(|bound| Ok(Assertion::Max(bound.clone()))),
                one_not_null.map(Assertion::one_not_null),
                one_of.map(Assertion::one_of),
            ];
            for assertion in named.into_iter().flatten() {
                rules.push(assertion.map_err(|error| args.blame(error))?.into());
            }
            // It runs first, since the others make no sense for null.
            if not_null == Some(true) {
                rules.insert(0, Assertion::NotNull.into());
            }
            Ok(Self { rules, when: when.map(|when| when.0.clone()), origin: annotation.origin() })
        })
    }

    /// Whether `not_null=True` is given. Without it, null passes every rule.
    pub(crate) fn refuses_null(&self) -> bool {
        self.rules
            .first()
            .is_some_and(|rule| matches!(&rule.check, Check::Known(Assertion::NotNull)))
    }
}

impl From<Assertion> for Rule {
    fn from(assertion: Assertion) -> Self {
        Self {
            description: assertion.describe(),
            check: Check::Known(assertion),
        }
    }
}

/// `(description, function)`, or in the function's place an object with a `check` function.
fn custom_rule(args: Args<'_>, pair: &Value) -> Result<Rule> {
    let malformed = || {
        args.error(format_args!(
            "a rule is a pair of a description and a function, not {pair:?}"
        ))
    };
    let Some([description, check]) = pair.as_tuple() else {
        return Err(malformed());
    };
    let function = match check.as_object().filter(|_| !check.is_callable()) {
        Some(object) => object.attr("check")?,
        None => Some(check.clone()),
    };
    let check = Check::Function(function.filter(Value::is_callable).ok_or_else(malformed)?);
    Ok(Rule {
        description: description.as_str().ok_or_else(malformed)?.into(),
        check,
    })
}
