//! Evaluates, while checking, what must be known without a run.

use dicta_core::Result;

use super::Checker;
use super::table::ScopeId;
use crate::eval::Evaluator;
use crate::flat::{Expr, Op};
use crate::value::{Value, count_values};

impl Checker<'_> {
    /// The value of an expression that must be known without a run. `what` names its role.
    pub(super) fn static_value(&mut self, expr: &Expr, what: &str) -> Option<Value> {
        if expr
            .find(&mut |part| matches!(part.op, Op::Invalid))
            .is_some()
        {
            return None;
        }

        if let Some(part) = expr.first_dynamic() {
            let culprit = match part.op {
                Op::Call => "call a function",
                Op::Builtin(_) | Op::Sample => "use a distribution",
                _ => "depend on something that can change",
            };
            return self.fail(
                part.span,
                format!("{what} must be constant, so it cannot {culprit}"),
            );
        }
        self.run_and_report(expr)
    }

    /// The value or the error of an expression, unless it needs a run. Nothing is reported.
    pub(super) fn evaluate(&mut self, expr: &Expr) -> Option<Result<Value>> {
        if expr.first_dynamic().is_some() {
            return None;
        }
        self.run(expr)
    }

    /// Notes, for [`Self::check_unchanging`], that an expression must not change during a run.
    pub(super) fn require_unchanging(&mut self, expr: Expr, scope: ScopeId) {
        if self.table.scopes[scope].is_real {
            self.unchanging.push(expr);
        }
    }

    /// What an algebraic variable depends on is known only in a whole and valid model.
    pub(super) fn check_unchanging(&mut self) {
        if self.has_errors() {
            return;
        }
        for expr in std::mem::take(&mut self.unchanging) {
            self.unchanging_value(&expr);
        }
        self.check_mappings();
    }

    /// The value of an expression that must not change during a run, where that needs no state.
    pub(super) fn unchanging_value(&mut self, expr: &Expr) -> Option<Value> {
        let reads = self.heed(self.flat.reads(expr, &self.meter), expr.span)?;
        let can_change = |slot: &u32| count_values(&self.flat.slots[*slot as usize].ty) != Some(1);
        if reads.time || reads.slots.iter().any(can_change) {
            return self.fail(expr.span, "this must not change while the model runs");
        }

        // A call might never end, and checking must.
        if reads.calls || !reads.slots.is_empty() {
            return None;
        }
        self.run_and_report(expr)
    }

    fn run_and_report(&mut self, expr: &Expr) -> Option<Value> {
        match self.run(expr)? {
            Ok(value) => Some(value),
            Err(error) => {
                self.report(expr.span, error);
                None
            }
        }
    }

    /// Evaluates without a state. `None` if a limit has ended the check.
    fn run(&mut self, expr: &Expr) -> Option<Result<Value>> {
        if self.halt.is_some() {
            return None;
        }
        match Evaluator::new(&self.flat, self.sources, &self.meter).eval_in(expr, &[]) {
            Err(error) if error.limit.is_some() => {
                self.halt = Some(error);
                None
            }
            result => Some(result),
        }
    }
}
