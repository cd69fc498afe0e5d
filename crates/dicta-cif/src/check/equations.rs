//! Checks what gives an algebraic variable its value, or a continuous one its derivative: its
//! declaration, one equation, or an equation in each location.

use std::collections::HashMap;

use dicta_core::Span;

use super::Checker;
use super::components::locations;
use super::expressions::Context;
use super::table::{ScopeId, SymbolId, SymbolKind};
use crate::flat::{Expr, Op};
use crate::syntax::ast::{self, Decl, DeclKind, VariableKind};
use crate::types::Type;

/// One place where a variable is defined.
#[derive(Clone, Copy)]
pub(super) struct Definition<'a> {
    /// None if the equation has an error that has been reported.
    value: Option<&'a ast::Expr>,
    /// The location in which it holds, unless that is all of them.
    location: Option<u32>,
    span: Span,
}

impl<'a> Definition<'a> {
    /// The one that stands in the variable's declaration.
    pub(super) fn in_declaration(name: &ast::Word, value: &'a ast::Expr) -> Self {
        Self {
            value: Some(value),
            location: None,
            span: name.span,
        }
    }
}

/// The equations of a component, by their variable.
pub(super) type Equations<'a> = HashMap<SymbolId, Vec<Definition<'a>>>;

impl<'a> Checker<'a> {
    /// Adds those in `decl`, if it has any, to `all`.
    pub(super) fn gather_equations(
        &mut self,
        decl: &'a Decl,
        location: Option<u32>,
        scope: ScopeId,
        all: &mut Equations<'a>,
    ) {
        let DeclKind::Equations(equations) = &decl.kind else {
            return;
        };

        for equation in equations {
            let ast::Word { text: name, span } = &equation.variable;
            let Some((id, kind)) = self.defined_variable(&equation.variable, scope) else {
                continue;
            };
            let complaint = match kind {
                VariableKind::Algebraic if equation.is_derivative => {
                    Some("is algebraic, so it has no derivative")
                }
                VariableKind::Continuous if !equation.is_derivative => {
                    Some("is continuous, so an equation can give only its derivative")
                }
                _ => None,
            };

            // One with an error still counts, or the variable would be said to have none.
            let value = match complaint {
                Some(complaint) => self.fail(*span, format!("`{name}` {complaint}")),
                None => Some(&equation.value),
            };
            all.entry(id).or_default().push(Definition {
                value,
                location,
                span: *span,
            });
        }
    }

    /// The variable that an equation is about, which must be the component's own.
    fn defined_variable(
        &mut self,
        name: &ast::Word,
        scope: ScopeId,
    ) -> Option<(SymbolId, VariableKind)> {
        let ast::Word { text, span } = name;
        match self.table.scopes[scope].names.get(text) {
            Some(&id) if !self.table.symbols[id].is_parameter => {
                if let SymbolKind::Variable(kind) = self.table.symbols[id].kind
                    && matches!(kind, VariableKind::Algebraic | VariableKind::Continuous)
                {
                    return Some((id, kind));
                }
            }
            _ if self.damage.may_have_declared(text) => return None,
            _ => {}
        }

        let message =
            format!("`{text}` is not an algebraic or continuous variable of this component");
        self.fail(*span, message)
    }

    /// One expression from a variable's only definition, or from one for each location.
    pub(super) fn defining_expression(
        &mut self,
        name: &ast::Word,
        what: &str,
        definitions: &[Definition<'a>],
        ty: &Type,
        scope: ScopeId,
    ) -> Expr {
        let role = format!("the {what} of `{}`", name.text);
        if definitions.is_empty() {
            self.missing(name.span, format!("{role} is never given"));
            return Expr::invalid(name.span);
        }

        // Those for all locations come first, so that each later one can be held against them.
        let mut by_location: HashMap<Option<u32>, (Span, Expr)> = HashMap::new();
        for &Definition {
            value,
            location,
            span,
        } in definitions
        {
            let expr = match value {
                Some(value) => self.typed(value, ty, &role, &Context::of(scope)),
                None => Expr::invalid(span),
            };
            let earlier = by_location.get(&None).or(by_location.get(&location));
            if let Some(&(first, _)) = earlier
                && value.is_some()
            {
                let message = format!("{role} is given twice");
                self.error_with(span, message, first, "it is also given here");
            } else {
                by_location.insert(location, (span, expr));
            }
        }
        if let Some((_, only)) = by_location.remove(&None) {
            return only;
        }

        // The rest make a `switch` on the automaton's location.
        let mut args = vec![self.location_of(scope, name.span)];
        for (position, (decl, ..)) in (0..).zip(locations(self.sites[scope].bodies[0])) {
            args.push(self.location_literal(scope, position, decl.span));
            if let Some((_, expr)) = by_location.remove(&Some(position)) {
                args.push(expr);
            } else {
                self.missing(decl.span, format!("this location does not give {role}"));
                args.push(Expr::invalid(decl.span));
            }
        }
        // Without its key, the last case is the `else`.
        args.remove(args.len() - 2);
        Expr::new(Op::Switch, args, ty.clone(), name.span)
    }
}
