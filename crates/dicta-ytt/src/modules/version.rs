//! `@ytt:version`

use dicta_core::{Result, secret};
use dicta_starlark::{Args, Builtin, Thread, Value};
use semver::Version;

use crate::YTT_VERSION;

pub(super) const FUNCTIONS: &[Builtin] = functions![
    ignoring_named: ["version.require_at_least" => require_at_least],
];

/// `version.require_at_least(version)` compares with the release of ytt that dicta matches.
fn require_at_least(_: &mut Thread, args: Args<'_>) -> Result<Value> {
    let text: &str = args.single()?;
    let shown = secret::text(text);
    let Ok(required) = Version::parse(text) else {
        return Err(args.error(format_args!(
            "version string '{shown}' must be a valid semver"
        )));
    };

    // Precedence leaves out what follows a `+`, where `<` would compare it.
    let matched = Version::parse(YTT_VERSION).expect("the constant is a version");
    if matched.cmp_precedence(&required).is_lt() {
        return Err(args.error(format_args!(
            "ytt version '{YTT_VERSION}' does not meet the minimum required version '{shown}'"
        )));
    }
    Ok(Value::NONE)
}
