//! Checks print and SVG declarations. No image is ever opened.

use dicta_core::Span;

use super::Checker;
use super::expressions::Context;
use super::load::path_from;
use super::table::ScopeId;
use super::updates::Assignable;
use crate::flat::{Occasion, Print, PrintTarget};
use crate::syntax::ast::{self, Decl, DeclKind, PrePost, PrintFor, SvgAction, Word};
use crate::types::Type;
use crate::value::count_values;

/// The files that a component's declarations use unless they name their own.
#[derive(Clone, Default)]
pub struct Outputs {
    print_target: Option<PrintTarget>,
    has_image: bool,
}

impl Outputs {
    /// A definition gets its image from wherever it is instantiated.
    pub fn of_phantom() -> Self {
        Self { print_target: None, has_image: true }
    }
}

impl Checker<'_> {
    pub(super) fn outputs(&mut self, decls: &[&Decl], inherited: &Outputs) -> Outputs {
        let (mut print_files, mut images) = (Vec::new(), Vec::new());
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
            has_image: self.only_file(&images, "svgfile").is_some() || inherited.has_image,
        }
    }

    /// The files that make up a group may each name the same file, once.
    fn only_file(&mut self, paths: &[&Word], keyword: &str) -> Option<PrintTarget> {
        let first = self.print_target(paths.first()?);
        for [previous, path] in paths.array_windows() {
            let is_same_source = self.sources.file_of(previous.span) == self.sources.file_of(path.span);
            if is_same_source || self.print_target(previous) != self.print_target(path) {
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

    fn print_target(&self, path: &Word) -> PrintTarget {
        match &path.text[..] {
            ":stdout" => PrintTarget::Stdout,
            ":stderr" => PrintTarget::Stderr,
            text => PrintTarget::File(path_from(&self.sources.locate(path.span).source, text)),
        }
    }

    pub(super) fn check_print(&mut self, print: &ast::Print, scope: ScopeId, outputs: &Outputs) {
        let context = Context::of(scope);
        let texts = sides(&print.text).map(|text| text.map(|text| self.expr(text, None, &context)));
        let conditions = sides(&print.when)
            .map(|when| when.map(|when| self.typed(when, &Type::Bool, "a filter", &context)));
        let occasion = |filter: &PrintFor| match filter {
            PrintFor::Initial => Some(Occasion::Initial),
            PrintFor::AnyEvent => Some(Occasion::AnyEvent),
            PrintFor::Final => Some(Occasion::Final),
            PrintFor::Time => None,
            PrintFor::Event(name) => self
                .lookup_event(name, scope)
                .map(|view| Occasion::Event(self.table.symbols[view.event].index)),
        };
        let occasions = match &print.filters[..] {
            [] => vec![Occasion::Initial, Occasion::AnyEvent],
            filters => filters.iter().filter_map(occasion).collect(),
        };
        let own_target = print.file.as_ref().map(|path| self.print_target(path));
        let target = own_target.or_else(|| outputs.print_target.clone()).unwrap_or(PrintTarget::Stdout);
        if self.table.scopes[scope].is_real {
            self.flat.prints.push(Print { texts, conditions, occasions, target });
        }
    }

    pub(super) fn check_svg(&mut self, svg: &ast::Svg, span: Span, scope: ScopeId, outputs: &Outputs) {
        let context = Context::of(scope);
        if svg.file.is_none() && !outputs.has_image {
            self.missing(span, "there is no `svgfile` for this declaration");
        }
        let mut constants = vec![self.typed(&svg.id, &Type::String, "an id", &context)];
        match &svg.action {
            SvgAction::Copy(PrePost { pre: None, post: None }) => {
                self.error(span, "`svgcopy` needs `pre`, `post` or both")
            }
            SvgAction::Copy(affixes) => {
                let affixes = sides(affixes).into_iter().flatten();
                constants.extend(
                    affixes.map(|affix| self.typed(affix, &Type::String, "a prefix or postfix", &context)),
                );
            }
            SvgAction::Move(x, y) => {
                for coordinate in [x, y] {
                    let Some(expr) = self.known(coordinate, None, &context) else { continue };
                    if !expr.ty.is_number() {
                        self.error(
                            expr.span,
                            format!("a coordinate must be a number, but has the type `{}`", expr.ty),
                        );
                    }
                    constants.push(expr);
                }
            }
            SvgAction::Output { attribute, value } => {
                let is_fixed =
                    |name: &&Word| ["id", "style"].iter().any(|fixed| name.text.eq_ignore_ascii_case(fixed));
                if let Some(name) = attribute.as_ref().filter(is_fixed) {
                    self.error(name.span, format!("the attribute `{}` cannot be changed", name.text));
                }
                self.expr(value, None, &context);
            }
            SvgAction::Event(choices) => {
                for (guards, _) in &choices.guarded {
                    self.guard(guards, span, &context);
                }
                for event in choices.guarded.iter().map(|(_, event)| event).chain(&choices.otherwise) {
                    self.lookup_event(event, scope);
                }
            }
            SvgAction::Updates(updates) => drop(self.updates(updates, Assignable::Inputs, &context)),
        }
        if self.table.scopes[scope].is_real {
            self.svg_constants.extend(constants);
        }
    }

    /// These may use algebraic variables, so they can be judged only in a whole and valid model.
    pub(super) fn check_static_svg(&mut self) {
        if self.has_errors() {
            return;
        }
        for expr in std::mem::take(&mut self.svg_constants) {
            let reads = self.heed(self.flat.reads(&expr, &self.meter), expr.span).unwrap_or_default();
            let can_change = |slot: &u32| count_values(&self.flat.slots[*slot as usize].ty) != Some(1);
            if reads.time || reads.slots.iter().any(can_change) {
                self.error(expr.span, "this must not change while the model runs");
            }
        }
    }
}

fn sides(both: &PrePost) -> [Option<&ast::Expr>; 2] {
    [both.pre.as_ref(), both.post.as_ref()]
}
