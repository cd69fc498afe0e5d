//! Checks `switch` expressions, on values and on the locations of an automaton.

use std::collections::HashMap;

use dicta_core::{Diagnostic, Span};

use super::Checker;
use super::expressions::{Context, Hint, interleave};
use super::table::{Meaning, ScopeId};
use crate::flat::{Expr, Op};
use crate::syntax::ast::{self, ExprKind};
use crate::types::Type;
use crate::value::{Brief, Value, count_values, nth_value};

impl Checker<'_> {
    pub(super) fn switch(
        &mut self,
        value: &ast::Expr,
        cases: &[(ast::Expr, ast::Expr)],
        otherwise: Option<&ast::Expr>,
        hint: Hint<'_>,
        span: Span,
        context: &Context,
    ) -> Option<Expr> {
        // The results come first, so that their errors show whatever else is wrong.
        let results = cases.iter().map(|(_, result)| result).chain(otherwise);
        let results = self.alike(results, "the results of `switch`", hint, context);

        let automaton = self.automaton_named(value, context)?;
        let value = match automaton {
            Some(automaton) => self.location_of(automaton, value.span),
            None => self.known(value, None, context)?,
        };
        self.require_equality(&value.ty, value.span)?;

        let mut keys = Vec::with_capacity(cases.len());
        for (key, _) in cases {
            keys.push(match automaton {
                Some(automaton) => self.location_key(key, automaton),
                None => self.value_key(key, &value.ty, context),
            });
        }
        let mut keys: Vec<Expr> = keys.into_iter().collect::<Option<_>>()?;

        let known = self.known_keys(&keys, &value.ty)?;
        if otherwise.is_none() {
            self.require_complete(&value.ty, &keys, &known, span)?;
            // No other case is left for the last one to rule out.
            keys.pop();
        }

        let (results, ty) = results?;
        let mut args = interleave(keys, results);
        args.insert(0, value);
        Some(Expr::new(Op::Switch, args, ty, span))
    }

    fn location_key(&mut self, key: &ast::Expr, automaton: ScopeId) -> Option<Expr> {
        if let ExprKind::Name(name) = &key.kind
            && let Some(name) = name.simple()
        {
            let symbol = self.find(name, automaton, false, key.span)?;
            let symbol = &self.table.symbols[symbol];
            if let Meaning::Location { position, .. } = symbol.meaning
                && !symbol.is_parameter
            {
                return Some(self.location_literal(automaton, position, key.span));
            }
        }
        self.fail(
            key.span,
            "this case must be the plain name of one of the automaton's locations",
        )
    }

    fn value_key(&mut self, key: &ast::Expr, ty: &Type, context: &Context) -> Option<Expr> {
        let key = self.known(key, Some(ty), context)?;
        if !ty.matches(&key.ty) {
            return self.fail(
                key.span,
                format!(
                    "this case has the type `{}`, but the value has `{ty}`",
                    key.ty
                ),
            );
        }
        Some(key)
    }

    /// The keys that are constant. A repeated one is an error if the cases can be told to be
    /// complete.
    fn known_keys(&mut self, keys: &[Expr], ty: &Type) -> Option<HashMap<Value, Span>> {
        // Only where every value could be listed does CIF make a repeated case an error.
        let is_countable = count_values(ty).is_some_and(|count| count <= i32::MAX as u64);
        let is_strict = is_countable && keys.iter().all(|key| key.first_dynamic().is_none());

        let mut known = HashMap::new();
        let mut has_reported = false;
        for key in keys {
            match self.evaluate(key) {
                Some(Ok(value)) => {
                    self.step(value.weight(), key.span)?;
                    if let Some(first) = known.insert(value.clone(), key.span) {
                        self.report_repeated_case(&value, key.span, first, is_strict);
                        has_reported = true;
                    }
                }
                Some(Err(error)) if is_strict => {
                    self.report(key.span, error);
                    has_reported = true;
                }
                _ => {}
            }
        }

        if is_strict && has_reported {
            None
        } else {
            Some(known)
        }
    }

    fn report_repeated_case(&mut self, value: &Value, span: Span, first: Span, is_error: bool) {
        let message = format!("there are two cases for {}", Brief(value));
        let report = if is_error {
            Diagnostic::error(message)
        } else {
            Diagnostic::warning(message)
        };
        self.report(
            span,
            report.note_at(self.sources.locate(first), "the other is here"),
        );
    }

    /// Fails unless the `known` keys are all the values of `ty`.
    fn require_complete(
        &mut self,
        ty: &Type,
        keys: &[Expr],
        known: &HashMap<Value, Span>,
        span: Span,
    ) -> Option<()> {
        let are_all_known = known.len() == keys.len();
        let (Some(count), true) = (count_values(ty), are_all_known) else {
            return self.fail(span, "this `switch` needs an `else`");
        };

        // It ends at the first value without a case, so after at most one try more than there are
        // cases.
        for index in 0..count {
            let value = self.heed(nth_value(ty, index, &self.meter), span)?;
            if !known.contains_key(&value) {
                return self.fail(
                    span,
                    format!(
                        "this `switch` has no case for {}, and no `else`",
                        Brief(value)
                    ),
                );
            }
        }
        Some(())
    }
}
