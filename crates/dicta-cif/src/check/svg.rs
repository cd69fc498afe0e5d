//! Checks SVG declarations, as far as that can be done without opening an image.

use std::collections::HashMap;

use dicta_core::Span;

use super::Checker;
use super::expressions::Context;
use super::print::{Outputs, sides};
use super::table::ScopeId;
use super::updates::Assignable;
use crate::flat::{Expr, PrintTarget};
use crate::syntax::ast::{self, PrePost, SvgAction, Word};
use crate::types::Type;
use crate::value::{Brief, Value};

/// A declaration whose ids may use algebraic variables, and so are known only in the whole model.
pub(crate) struct Mapping {
    span: Span,
    image: Option<PrintTarget>,
    id: Expr,
    /// What it controls of the element, which no other declaration may.
    aspect: Option<String>,
    /// The prefix and the postfix of a copy's ids.
    affixes: [Option<Expr>; 2],
}

/// Whether `text` can be an XML name, or else a later part of one.
fn is_xml_name(text: &str, is_start: bool) -> bool {
    let can_start = |char: char| char.is_ascii_alphabetic() || "_:".contains(char);
    (!is_start || text.starts_with(can_start))
        && text
            .chars()
            .all(|char| can_start(char) || char.is_ascii_digit() || "-.".contains(char))
}

impl Checker<'_> {
    pub(super) fn check_svg(
        &mut self,
        svg: &ast::Svg,
        span: Span,
        scope: ScopeId,
        outputs: &Outputs,
    ) {
        let context = Context::of(scope);
        let is_real = self.table.scopes[scope].is_real;
        let image = match &svg.file {
            Some(path) => Some(self.target_of(path)),
            None => outputs.image.clone(),
        };
        // A definition gets its image from wherever it is instantiated.
        if image.is_none() && is_real {
            self.missing(span, "there is no `svgfile` for this declaration");
        }

        let id = self.typed(&svg.id, &Type::String, "an id", &context);
        let aspect = self.check_action(&svg.action, span, &context);
        let mut affixes = [None, None];
        if let SvgAction::Copy(both) = &svg.action {
            let what = "a prefix or postfix";
            affixes =
                sides(both).map(|affix| Some(self.typed(affix?, &Type::String, what, &context)));
        }

        if is_real {
            self.mappings.push(Mapping {
                span,
                image,
                id,
                aspect,
                affixes,
            });
        }
    }

    /// Checks what a declaration does, and gives what that controls of the element.
    fn check_action(
        &mut self,
        action: &SvgAction,
        span: Span,
        context: &Context,
    ) -> Option<String> {
        match action {
            SvgAction::Copy(PrePost {
                pre: None,
                post: None,
            }) => self.fail(span, "`svgcopy` needs `pre`, `post` or both"),
            SvgAction::Copy(_) => None,
            SvgAction::Move(x, y) => {
                self.check_coordinate(x, context);
                self.check_coordinate(y, context);
                Some("attribute `transform`".into())
            }
            SvgAction::Output { attribute, value } => {
                self.expr(value, None, context);
                let Some(name) = attribute else {
                    return Some("text".into());
                };
                self.check_attribute(name);
                Some(format!("attribute `{}`", name.text))
            }

            SvgAction::Event(choices) => {
                for (guards, _) in &choices.guarded {
                    self.guard(guards, span, context);
                }
                for event in choices.bodies() {
                    self.lookup_event(event, context.scope);
                }
                Some("input".into())
            }
            SvgAction::Updates(updates) => {
                self.updates(updates, Assignable::Inputs, context);
                Some("input".into())
            }
        }
    }

    fn check_coordinate(&mut self, coordinate: &ast::Expr, context: &Context) {
        match self.known(coordinate, None, context) {
            Some(expr) if expr.ty.is_number() => self.require_unchanging(expr, context.scope),
            Some(expr) => self.error(
                expr.span,
                format!(
                    "a coordinate must be a number, but has the type `{}`",
                    expr.ty
                ),
            ),
            None => {}
        }
    }

    fn check_attribute(&mut self, name: &Word) {
        if ["id", "style"]
            .iter()
            .any(|fixed| name.text.eq_ignore_ascii_case(fixed))
        {
            self.error(
                name.span,
                format!("the attribute `{}` cannot be changed", name.text),
            );
        } else if !is_xml_name(&name.text, true) {
            self.error(name.span, "this cannot be the name of an attribute");
        }
    }

    /// Checks the ids, and that no two declarations control the same thing. The model must be whole
    /// and valid.
    pub(super) fn check_mappings(&mut self) {
        let mut controlled = HashMap::new();
        for mapping in std::mem::take(&mut self.mappings) {
            let [prefix, postfix] = &mapping.affixes;
            if let Some(prefix) = prefix {
                self.id_part(prefix, true);
            }
            if let Some(postfix) = postfix {
                self.id_part(postfix, false);
            }

            let (Some(id), Some(aspect)) = (self.id_part(&mapping.id, true), mapping.aspect) else {
                continue;
            };
            let key = (mapping.image, id.clone(), aspect.clone());
            if let Some(first) = controlled.insert(key, mapping.span) {
                let id = Brief(id);
                let message = format!("two declarations control the {aspect} of element {id}");
                self.error_with(mapping.span, message, first, "the other is here");
            }
        }
    }

    /// The value of an id or of a part of one, if that is valid and known without a run.
    fn id_part(&mut self, expr: &Expr, is_start: bool) -> Option<Value> {
        match self.unchanging_value(expr)? {
            Value::Text(text) if is_xml_name(&text, is_start) => Some(Value::Text(text)),
            other => self.fail(
                expr.span,
                format!("{} is not valid in an SVG id", Brief(other)),
            ),
        }
    }
}
