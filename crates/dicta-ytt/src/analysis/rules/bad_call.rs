//! `bad-call`: arguments that do not fit a built-in, an annotation or a function of the project.

use dicta_core::{Result, Severity, Span};
use dicta_starlark::syntax::{ArgumentKind, ParamKind};

use super::Check;
use crate::analysis::code::{Argument, Code, Function, TermKind};
use crate::analysis::shape::Shape;
use crate::analysis::signatures::{self, ANY, Signature};
use crate::analysis::{Finding, Rule};

pub(super) static RULE: Rule = Rule {
    code: "bad-call",
    severity: Severity::Error,
    summary: "arguments that do not fit a built-in, an annotation or a known function",
    reason: "A call is checked only when it runs, and an overlay's annotation only when the overlay is applied.",
    example: &[(
        "helpers.star",
        "def label(key, value):\n  return {key: value}\nend\n\ndef labels():\n  return label(\"app\")\nend\n",
    )],
};

/// A call, or an annotation with its arguments.
struct Call<'m> {
    code: &'m Code,
    span: Span,
    arguments: &'m [Argument],
}

/// What a callee takes.
struct Wanted<'m> {
    name: &'m str,
    least: usize,
    most: usize,
    /// Any name will do if there is no list.
    keywords: Option<Vec<&'m str>>,
}

pub(super) fn check(check: &mut Check<'_>) -> Result<()> {
    let model = check.model;
    for (file, _, term) in model.terms() {
        let TermKind::Call(callee, arguments) = &term.kind else {
            continue;
        };
        let call = Call {
            code: &model.files[file],
            span: term.span,
            arguments,
        };

        // The call must be wrong for all that the callee may be.
        let fault_with = |callee: &Shape| match *callee {
            Shape::BuiltIn(name) => call.fault(&Wanted::by(signatures::find(name)?)),
            Shape::Function(home, id) => {
                call.fault_with_function(&model.files[home], &model.files[home].functions[id])
            }
            _ => None,
        };
        let faults: Option<Vec<Finding>> =
            model.shapes(file, *callee).iter().map(fault_with).collect();
        if let Some(first) = faults.into_iter().flatten().next() {
            check.report(first)?;
        }
    }

    for (_, code) in model.live_files() {
        for annotation in &code.annotations {
            let call = Call {
                code,
                span: annotation.span,
                arguments: &annotation.arguments,
            };
            if let Some(signature) = signatures::find(&annotation.name)
                && let Some(fault) = call.fault(&Wanted::by(signature))
            {
                check.report(fault)?;
            }
        }
    }
    Ok(())
}

impl Wanted<'_> {
    fn by(signature: &Signature) -> Self {
        Self {
            name: signature.name,
            least: signature.least,
            most: signature.most,
            keywords: signature.keywords.map(<[_]>::to_vec),
        }
    }
}

impl Call<'_> {
    fn fault(&self, wanted: &Wanted<'_>) -> Option<Finding> {
        let callee = wanted.name;
        if let Some(keywords) = &wanted.keywords
            && let Some((name, span)) = self.named().find(|(name, _)| !keywords.contains(name))
        {
            let message = format!("`{callee}` has no parameter `{name}`");
            let finding = Finding::at(
                &RULE,
                self.code.locate(self.keyword_span(name, span)),
                message,
            );
            return Some(finding.suggest(name, keywords));
        }

        let given = self.positional_count();
        let (bound, count) = if given > wanted.most {
            ("at most ", wanted.most)
        } else if given < wanted.least && !self.is_spread() {
            ("at least ", wanted.least)
        } else {
            return None;
        };

        let bound = if wanted.least == wanted.most || count == 0 {
            ""
        } else {
            bound
        };
        let plural = if count == 1 { "" } else { "s" };
        Some(self.finding(format!(
            "`{callee}` takes {bound}{count} positional argument{plural}, but gets {given}"
        )))
    }

    /// `function` is defined in `home`.
    fn fault_with_function(&self, home: &Code, function: &Function) -> Option<Finding> {
        let callee = &function.name;
        let of_kind = |kind| {
            function
                .parameters
                .iter()
                .filter(move |each| each.kind == kind)
        };
        let has = |kind| of_kind(kind).next().is_some();
        let named = || of_kind(ParamKind::Ordinary).chain(of_kind(ParamKind::NamedOnly));
        let name_of = |variable: usize| home.variables[variable].name.as_str();

        let ordinary_count = of_kind(ParamKind::Ordinary).count();
        let wanted = Wanted {
            name: callee,
            least: 0,
            most: if has(ParamKind::Args) {
                ANY
            } else {
                ordinary_count
            },
            keywords: (!has(ParamKind::Kwargs))
                .then(|| named().map(|each| name_of(each.variable)).collect()),
        };

        let filled = self.positional_count().min(ordinary_count);
        let unfilled_or_repeated = named().enumerate().find_map(|(position, parameter)| {
            let name = name_of(parameter.variable);
            let is_named = self.named().any(|(given, _)| given == name);
            match (position < filled, is_named) {
                (true, true) => Some(format!("`{callee}` gets two values for `{name}`")),
                (false, false) if !parameter.has_default && !self.is_spread() => {
                    Some(format!("`{callee}` gets no value for `{name}`"))
                }
                _ => None,
            }
        });

        let mut finding = self
            .fault(&wanted)
            .or_else(|| Some(self.finding(unfilled_or_repeated?)))?;
        finding.diagnostic = finding
            .diagnostic
            .note_at(home.locate(function.span), "it is defined here");
        Some(finding)
    }

    fn finding(&self, message: String) -> Finding {
        Finding::at(&RULE, self.code.locate(self.span), message)
    }

    fn positional_count(&self) -> usize {
        let kinds = self.arguments.iter().map(|argument| &argument.kind);
        kinds
            .filter(|kind| **kind == ArgumentKind::Positional)
            .count()
    }

    /// Whether `*` or `**` may add arguments.
    fn is_spread(&self) -> bool {
        let mut kinds = self.arguments.iter().map(|argument| &argument.kind);
        kinds.any(|kind| matches!(kind, ArgumentKind::Args | ArgumentKind::Kwargs))
    }

    /// Each keyword, with the span of its value.
    fn named(&self) -> impl Iterator<Item = (&str, Span)> {
        self.arguments
            .iter()
            .filter_map(|argument| match &argument.kind {
                ArgumentKind::Named(name) => Some((name.as_str(), argument.span)),
                _ => None,
            })
    }

    /// The tree has no place for a keyword, so it is sought before its value.
    fn keyword_span(&self, name: &str, value: Span) -> Span {
        let text = self.code.source.text();
        let start = self.span.start as usize;
        let before = text.get(start..value.start as usize).unwrap_or_default();

        let mut offsets = before.rmatch_indices(name).map(|(offset, _)| offset);
        let is_keyword =
            |offset: &usize| before[offset + name.len()..].trim_start().starts_with('=');
        match offsets.find(is_keyword) {
            Some(offset) => Span::new(start + offset, start + offset + name.len()),
            None => value,
        }
    }
}
