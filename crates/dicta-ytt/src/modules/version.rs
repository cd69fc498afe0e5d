//! `@ytt:version`

use dicta_core::{Diagnostic, Result, secret};
use dicta_starlark::{Args, Builtin, Thread, Value};
use semver::Version;

use crate::YTT_VERSION;
use crate::context::Context;

/// The last release of ytt whose changes were read.
const LATEST_KNOWN: &str = "0.56.0";

pub(super) const FUNCTIONS: &[Builtin] = functions![
    ignoring_named: ["version.require_at_least" => require_at_least],
];

/// `version.require_at_least(version)` compares with the releases of ytt, and not with dicta's.
fn require_at_least(thread: &mut Thread, args: Args<'_>) -> Result<Value> {
    let text: &str = args.single()?;
    let shown = secret::text(text);
    let Ok(required) = Version::parse(text) else {
        return Err(args.error(format_args!(
            "version string '{shown}' must be a valid semver"
        )));
    };

    // Precedence leaves out what follows a `+`, where `<` would compare it.
    let is_later_than = |release: &str| {
        let release = Version::parse(release).expect("the constant is a version");
        required.cmp_precedence(&release).is_gt()
    };
    if is_later_than(LATEST_KNOWN) {
        return Err(args.error(format_args!(
            "ytt version '{LATEST_KNOWN}' does not meet the minimum required version '{shown}'"
        )));
    }

    let context = Context::of(thread);
    if is_later_than(YTT_VERSION) && !context.state.needs_later_ytt.replace(true) {
        let message = format!("this asks for a later ytt than {YTT_VERSION}, which dicta matches");
        let warning = Diagnostic::warning(message)
            .or_at(|| thread.location())
            .note(format!(
                "dicta follows the changes up to {LATEST_KNOWN} that are known, but was not \
                 compared with those releases"
            ))
            .help("compare the output with that of your ytt once");
        context.warn(&warning);
    }
    Ok(Value::NONE)
}
