//! An SP-Lang rule as a module with one function, `rule`.

use std::sync::Arc;

use dicta_core::{Clock, Data, Files, Source};
use dicta_splang::{Environment, Rule, Section};
use dicta_starlark::{Args, Globals, Result, Thread, Value};

use crate::call::{in_frame, returned};

const NAME: &str = "rule";

pub(crate) fn load(
    thread: &mut Thread,
    source: &Arc<Source>,
    files: &dyn Files,
) -> Result<Globals> {
    let rule = Rule::compile(
        source,
        files,
        Section::Either,
        &Clock::default(),
        thread.meter(),
    )
    .map_err(|error| in_frame(NAME, error))?;
    let run = if rule.is_parser() { parse } else { evaluate };
    let function = move |thread: &mut Thread, args: Args<'_>| run(&rule, thread, args);
    Ok(Globals::from_iter([(
        NAME,
        Value::shared_function(NAME, Arc::new(function)),
    )]))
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
    let arguments: Vec<_> = names.zip(&values).collect();
    returned(
        NAME,
        rule.evaluate(
            &arguments,
            &Environment::new(),
            &Clock::default(),
            thread.meter(),
        ),
    )
}

/// `rule(line)` is what a parser reads from `line`, or `None` if it does not match.
fn parse(rule: &Rule, thread: &Thread, args: Args<'_>) -> Result<Value> {
    let (line,): (&str,) = args.bind(["line"])?;
    let parsed = rule.parse_line(line, &Environment::new(), &Clock::default(), thread.meter());
    returned(NAME, parsed.map(|data| data.unwrap_or(Data::Null)))
}
