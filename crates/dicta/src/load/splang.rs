//! An SP-Lang rule as a module with one function, `rule`.

use std::sync::Arc;

use dicta_core::{Clock, Data, Files, Result, Source};
use dicta_splang::{Environment, Rule, Section};
use dicta_starlark::{Args, ForeignModule, Globals, Thread, Value};

use super::crossing::{in_frame, returned};

const NAME: &str = "rule";

pub(super) fn load(
    thread: &Thread,
    source: &Arc<Source>,
    files: &dyn Files,
) -> Result<ForeignModule> {
    let no_clock = Clock::default();
    let rule = Rule::compile(source, files, Section::Either, &no_clock, thread.meter())
        .map_err(|error| in_frame(NAME, error))?;

    let run = if rule.is_parser() { parse } else { evaluate };
    let call = move |thread: &mut Thread, args: Args<'_>| run(&rule, thread, args);
    let function = Value::shared_function(NAME, Arc::new(call));

    Ok(ForeignModule {
        globals: Globals::from_iter([(NAME, function)]),
        has_state: false,
    })
}

/// `rule(**fields)` is the rule's value for an event with those fields.
fn evaluate(rule: &Rule, thread: &Thread, args: Args<'_>) -> Result<Value> {
    if !args.unnamed().is_empty() {
        return Err(args
            .error("an SP-Lang rule takes only named arguments")
            .help("write `rule(name=value)`, or `rule(**event)` for a dictionary"));
    }

    let values = thread
        .all_to_data(args.named().map(|(_, value)| value))
        .map_err(|error| args.blame(error))?;
    let names = args
        .named()
        .map(|(name, _)| name.as_str().unwrap_or_default());
    let fields: Vec<_> = names.zip(&values).collect();

    let no_clock = Clock::default();
    let result = rule.evaluate(&fields, &Environment::new(), &no_clock, thread.meter());
    returned(NAME, result)
}

/// `rule(line)` is what a parser reads from `line`, or `None` if it does not match.
fn parse(rule: &Rule, thread: &Thread, args: Args<'_>) -> Result<Value> {
    let (line,): (&str,) = args.bind(["line"])?;
    let no_clock = Clock::default();
    let parsed = rule.parse_line(line, &Environment::new(), &no_clock, thread.meter());
    returned(NAME, parsed.map(|data| data.unwrap_or(Data::Null)))
}
