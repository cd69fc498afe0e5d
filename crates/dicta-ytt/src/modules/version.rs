//! `@ytt:version`

use dicta_starlark::{Args, Builtin, Result, Thread, Value};
use semver::Version;

use crate::YTT_VERSION;

pub(crate) const FUNCTIONS: &[Builtin] = functions![
    ignoring_named: ["version.require_at_least" => require_at_least],
];

/// `version.require_at_least(version)` compares with the release of ytt that dicta matches.
fn require_at_least(_: &mut Thread, args: Args<'_>) -> Result<Value> {
    let text: &str = args.single()?;
    let required = Version::parse(text).map_err(|_| {
        args.error(format_args!(
            "version string '{text}' must be a valid semver"
        ))
    })?;
    match Version::parse(YTT_VERSION).is_ok_and(|matched| matched.cmp_precedence(&required).is_ge())
    {
        true => Ok(Value::NONE),
        false => Err(args.error(format_args!(
            "ytt version '{YTT_VERSION}' does not meet the minimum required version '{text}'"
        ))),
    }
}
