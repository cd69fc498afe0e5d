//! `@schema/validation` and `@assert/validate`: rules that the final data values must keep.

mod assertion;
mod run;

use dicta_starlark::{Args, Callable, Result, Value};

use crate::annotations::Annotation;
use crate::context::Context;
use crate::tree::Origin;
pub(crate) use assertion::{Assertion, length_bound};
pub(crate) use run::validate;

/// The named arguments of a validation.
struct Keywords<'a> {
    when: Option<Callable<'a>>,
    min_len: Option<&'a Value>,
    max_len: Option<&'a Value>,
    min: Option<&'a Value>,
    max: Option<&'a Value>,
    not_null: Option<bool>,
    one_not_null: Option<&'a Value>,
    one_of: Option<&'a Value>,
}

/// The names of those arguments, in the order in which they are bound.
pub(crate) const KEYWORDS: [&str; 8] = [
    "when",
    "min_len",
    "max_len",
    "min",
    "max",
    "not_null",
    "one_not_null",
    "one_of",
];

impl<'a> Keywords<'a> {
    fn of(args: Args<'a>) -> Result<Self> {
        let (when, min_len, max_len, min, max, not_null, one_not_null, one_of) =
            args.only_named().bind(KEYWORDS)?;
        Ok(Self {
            when,
            min_len,
            max_len,
            min,
            max,
            not_null,
            one_not_null,
            one_of,
        })
    }
}

/// The rules of one annotation.
pub(crate) struct Validation {
    /// In the order in which they run.
    pub rules: Vec<ValidationRule>,
    /// The rules apply only if this function says so.
    pub when: Option<Value>,
    origin: Origin,
}

/// One thing that must be true of a value.
pub(crate) struct ValidationRule {
    /// What a valid value is.
    pub description: String,
    pub check: Check,
}

/// What decides whether a rule is kept.
pub(crate) enum Check {
    /// A rule that was named by its keyword.
    Known(Assertion),
    /// The user's own, which returns `True` or fails.
    Function(Value),
}

impl Validation {
    /// Reads the arguments of either annotation.
    pub(crate) fn of(context: &Context, annotation: &Annotation) -> Result<Self> {
        annotation.read(context, |args| Self::from_args(args, annotation.origin()))
    }

    fn from_args(args: Args<'_>, origin: Origin) -> Result<Self> {
        if args.unnamed().is_empty() && args.named().len() == 0 {
            return Err(args.error(
                "needs a rule, such as `min_len=1` or `(\"an even number\", lambda n: n % 2 == 0)`",
            ));
        }

        let mut rules = Vec::new();
        for pair in args.unnamed() {
            rules.push(custom_rule(args, pair)?);
        }

        let keywords = Keywords::of(args)?;

        // As in ytt, these run in a fixed order, however they were written.
        let mut add = |assertion: Result<Assertion>| -> Result<()> {
            rules.push(assertion.map_err(|error| args.blame(error))?.into());
            Ok(())
        };
        if let Some(length) = keywords.min_len {
            add(length_bound(length).map(Assertion::MinLength))?;
        }
        if let Some(length) = keywords.max_len {
            add(length_bound(length).map(Assertion::MaxLength))?;
        }
        if let Some(bound) = keywords.min {
            add(Ok(Assertion::Min(bound.clone())))?;
        }
        if let Some(bound) = keywords.max {
            add(Ok(Assertion::Max(bound.clone())))?;
        }
        if let Some(keys) = keywords.one_not_null {
            add(Assertion::one_not_null(keys))?;
        }
        if let Some(choices) = keywords.one_of {
            add(Assertion::one_of(choices))?;
        }

        // It runs first, since the others make no sense for null.
        if keywords.not_null == Some(true) {
            rules.insert(0, Assertion::NotNull.into());
        }
        Ok(Self {
            rules,
            when: keywords.when.map(|when| when.0.clone()),
            origin,
        })
    }

    /// Whether `not_null=True` is given. Without it, null passes every rule.
    pub(crate) fn refuses_null(&self) -> bool {
        self.rules
            .first()
            .is_some_and(|rule| matches!(&rule.check, Check::Known(Assertion::NotNull)))
    }
}

impl From<Assertion> for ValidationRule {
    fn from(assertion: Assertion) -> Self {
        Self {
            description: assertion.describe(),
            check: Check::Known(assertion),
        }
    }
}

/// `(description, function)`, or in the function's place an object with a `check` function.
fn custom_rule(args: Args<'_>, pair: &Value) -> Result<ValidationRule> {
    let malformed = || {
        args.error(format_args!(
            "a rule is a pair of a description and a function, not {pair:?}"
        ))
    };
    let Some([description, check]) = pair.as_tuple() else {
        return Err(malformed());
    };

    let function = match check.as_object() {
        Some(object) if !check.is_callable() => object.attr("check")?,
        _ => Some(check.clone()),
    };
    let function = function.filter(Value::is_callable).ok_or_else(malformed)?;
    let description = description.as_str().ok_or_else(malformed)?;
    Ok(ValidationRule {
        description: description.into(),
        check: Check::Function(function),
    })
}
