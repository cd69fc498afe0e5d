//! Gathers the errors and warnings of a check, each once, and puts them in order.

use dicta_core::{Diagnostic, Result, Severity, Span};

use super::Checker;
use crate::flat::Expr;

/// About what a report takes besides its message.
const REPORT_BYTES: usize = 264;

impl Checker<'_> {
    /// Adds a report, at `span` unless it has a place of its own.
    pub(super) fn report(&mut self, span: Span, diagnostic: Diagnostic) {
        let is_new = self.reported.insert((span, diagnostic.message.clone()));
        if !is_new {
            return;
        }

        // The message is now held twice.
        self.spend(REPORT_BYTES + 2 * diagnostic.message.len(), span);
        let placed = diagnostic.or_at(|| Some(self.sources.locate(span)));
        self.reports.push((self.sources.file_of(span), placed));
    }

    pub(super) fn error(&mut self, span: Span, message: impl Into<String>) {
        self.report(span, Diagnostic::error(message));
    }

    pub(super) fn warn(&mut self, span: Span, message: impl Into<String>) {
        self.report(span, Diagnostic::warning(message));
    }

    /// Reports an error that involves another place too.
    pub(super) fn error_with(
        &mut self,
        span: Span,
        message: impl Into<String>,
        other: Span,
        note: &str,
    ) {
        let error = Diagnostic::error(message).note_at(self.sources.locate(other), note);
        self.report(span, error);
    }

    /// Reports that something is missing, unless a syntax error may have swallowed it.
    pub(super) fn missing(&mut self, span: Span, message: impl Into<String>) {
        if !self.damage.exists() {
            self.error(span, message);
        }
    }

    /// Reports an error, and gives nothing.
    pub(super) fn fail<T>(&mut self, span: Span, message: impl Into<String>) -> Option<T> {
        self.error(span, message);
        None
    }

    /// Reports an error, and gives the expression that stands for it.
    pub(super) fn invalid(&mut self, span: Span, message: impl Into<String>) -> Expr {
        self.error(span, message);
        Expr::invalid(span)
    }

    pub(super) fn has_errors(&self) -> bool {
        self.halt.is_some() || self.reports.iter().any(|(_, report)| is_error(report))
    }

    /// The warnings in source order, or else the errors followed by them.
    pub(super) fn verdict(&mut self) -> Result<Vec<Diagnostic>> {
        // What was reported after a limit may only be due to the work that was left out.
        if let Some(halt) = self.halt.take() {
            return Err(halt);
        }

        let mut reports = std::mem::take(&mut self.reports);
        reports.sort_by_key(place_of);
        let (errors, mut warnings): (Vec<_>, Vec<_>) = reports
            .into_iter()
            .partition(|(_, report)| is_error(report));
        // A warning adds nothing to an error at the same place.
        warnings.retain(|warning| {
            errors
                .binary_search_by_key(&place_of(warning), place_of)
                .is_err()
        });

        let warnings = warnings.into_iter().map(|(_, warning)| warning);
        match Diagnostic::combine(errors.into_iter().map(|(_, error)| error)) {
            Some(mut error) => {
                error.others.extend(warnings);
                Err(error)
            }
            None => Ok(warnings.collect()),
        }
    }
}

fn is_error(report: &Diagnostic) -> bool {
    report.severity == Severity::Error
}

/// The number of a report's file, and its offset there.
fn place_of((file, report): &(usize, Diagnostic)) -> (usize, Option<u32>) {
    (*file, report.location.as_ref().map(|at| at.span.start))
}
