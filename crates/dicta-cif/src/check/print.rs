//! Checks print declarations, and finds the files that they and SVG declarations use.

use super::Checker;
use super::expressions::Context;
use super::load::path_from;
use super::table::ScopeId;
use crate::flat::{Occasion, Print, PrintTarget};
use crate::syntax::ast::{self, Decl, DeclKind, PrePost, PrintFor, Word};
use crate::types::Type;

/// The files that a component's declarations use unless they name their own.
#[derive(Clone, Default)]
pub(crate) struct Outputs {
    print_target: Option<PrintTarget>,
    pub(crate) image: Option<PrintTarget>,
}

impl Checker<'_> {
    /// The files of the component that has these declarations.
    pub(super) fn outputs(&mut self, decls: &[&Decl], inherited: &Outputs) -> Outputs {
        let mut print_files = Vec::new();
        let mut images = Vec::new();
        for decl in decls {
            match &decl.kind {
                DeclKind::PrintFile(path) => print_files.push(path),
                DeclKind::SvgFile(path) => images.push(path),
                _ => {}
            }
        }

        Outputs {
            print_target: self
                .only_file(&print_files, "printfile")
                .or_else(|| inherited.print_target.clone()),
            image: self
                .only_file(&images, "svgfile")
                .or_else(|| inherited.image.clone()),
        }
    }

    /// The files that make up a group may each name the same file, once.
    fn only_file(&mut self, paths: &[&Word], keyword: &str) -> Option<PrintTarget> {
        let first = self.target_of(paths.first()?);
        for [previous, path] in paths.array_windows() {
            let is_same_source =
                self.sources.file_of(previous.span) == self.sources.file_of(path.span);
            if is_same_source || self.target_of(previous) != self.target_of(path) {
                self.error_with(
                    path.span,
                    format!("the component already has a `{keyword}`"),
                    previous.span,
                    "it is here",
                );
            }
        }
        Some(first)
    }

    pub(super) fn target_of(&self, path: &Word) -> PrintTarget {
        match &path.text[..] {
            ":stdout" => PrintTarget::Stdout,
            ":stderr" => PrintTarget::Stderr,
            text => PrintTarget::File(path_from(&self.sources.locate(path.span).source, text)),
        }
    }

    pub(super) fn check_print(&mut self, print: &ast::Print, scope: ScopeId, outputs: &Outputs) {
        let context = Context::of(scope);
        let texts = sides(&print.text).map(|text| Some(self.expr(text?, None, &context)));
        let conditions = sides(&print.when)
            .map(|when| Some(self.typed(when?, &Type::Bool, "a filter", &context)));

        let mut occasions = Vec::new();
        for filter in &print.filters {
            occasions.extend(self.occasion(filter, scope));
        }
        if print.filters.is_empty() {
            occasions = vec![Occasion::Initial, Occasion::AnyEvent];
        }

        let target = match &print.file {
            Some(path) => self.target_of(path),
            None => outputs.print_target.clone().unwrap_or(PrintTarget::Stdout),
        };
        if self.table.scopes[scope].is_real {
            self.flat.prints.push(Print {
                texts,
                conditions,
                occasions,
                target,
            });
        }
    }

    fn occasion(&mut self, filter: &PrintFor, scope: ScopeId) -> Option<Occasion> {
        match filter {
            PrintFor::Initial => Some(Occasion::Initial),
            PrintFor::AnyEvent => Some(Occasion::AnyEvent),
            PrintFor::Final => Some(Occasion::Final),
            // Time never passes here.
            PrintFor::Time => None,
            PrintFor::Event(name) => {
                let view = self.lookup_event(name, scope)?;
                Some(Occasion::Event(self.table.symbols[view.event].index))
            }
        }
    }
}

pub(crate) fn sides(both: &PrePost) -> [Option<&ast::Expr>; 2] {
    [both.pre.as_ref(), both.post.as_ref()]
}
