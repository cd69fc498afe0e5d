//! Checks the literals of lists, sets, dictionaries and tuples.

use std::collections::HashSet;
use std::sync::Arc;

use dicta_core::{Diagnostic, Span};

use super::Checker;
use super::expressions::{Context, Hint, interleave, literal};
use crate::flat::{Expr, Op};
use crate::syntax::ast;
use crate::types::{Range, Type};
use crate::value::{Brief, Value};

/// The hint for part number `index` of a container.
fn part_hint(hint: Hint<'_>, index: usize) -> Hint<'_> {
    match hint? {
        // After an error, no part needs to be told to have no type.
        Type::Unknown => hint,
        Type::Tuple(fields) => fields.get(index).map(|field| &field.ty),
        other => other.parts().get(index).copied(),
    }
}

impl Checker<'_> {
    pub(super) fn empty_list(
        &mut self,
        hint: Hint<'_>,
        span: Span,
        context: &Context,
    ) -> Option<Expr> {
        let item = match hint {
            Some(Type::List(item, _)) => item.clone(),
            _ if context.untyped_empties => Arc::default(),
            _ => return self.untyped("[]", "<list[0] int>[]", hint, span),
        };
        let ty = Type::List(item, Some(Range::only(0)));
        Some(literal(Value::list(Vec::new()), ty, span))
    }

    pub(super) fn empty_braces(
        &mut self,
        hint: Hint<'_>,
        span: Span,
        context: &Context,
    ) -> Option<Expr> {
        match hint {
            Some(ty @ Type::Set(_)) => Some(literal(Value::set([]), ty.clone(), span)),
            Some(ty @ Type::Dict(..)) => Some(literal(Value::dict([]), ty.clone(), span)),
            _ if context.untyped_empties => {
                let ty = Type::Dict(Arc::default(), Arc::default());
                Some(literal(Value::dict([]), ty, span))
            }
            _ => self.untyped("{}", "<dict(string:int)>{}", hint, span),
        }
    }

    /// Reports an empty container without a type, unless an earlier error took its hint away.
    fn untyped(&mut self, what: &str, example: &str, hint: Hint<'_>, span: Span) -> Option<Expr> {
        if !hint.is_some_and(Type::is_unknown) {
            let error = Diagnostic::error(format!("cannot tell the type of this `{what}`"));
            let help = format!("give it one with a cast, as in `{example}`");
            self.report(span, error.help(help));
        }
        None
    }

    pub(super) fn list(
        &mut self,
        items: &[ast::Expr],
        hint: Hint<'_>,
        span: Span,
        context: &Context,
    ) -> Option<Expr> {
        let (args, item) = self.alike(items, "the items of a list", part_hint(hint, 0), context)?;
        let size = Range::only(items.len() as i32);
        self.container(Op::List, args, Type::List(Arc::new(item), Some(size)), span)
    }

    pub(super) fn set(
        &mut self,
        members: &[ast::Expr],
        hint: Hint<'_>,
        span: Span,
        context: &Context,
    ) -> Option<Expr> {
        let what = "the members of a set";
        let (args, member) = self.alike(members, what, part_hint(hint, 0), context)?;
        self.require_equality(&member, args[0].span)?;
        self.container(Op::Set, args, Type::Set(Arc::new(member)), span)
    }

    pub(super) fn dictionary(
        &mut self,
        pairs: &[(ast::Expr, ast::Expr)],
        hint: Hint<'_>,
        span: Span,
        context: &Context,
    ) -> Option<Expr> {
        // The values are checked even if the keys have an error.
        let keys = pairs.iter().map(|(key, _)| key);
        let keys = self.alike(keys, "the keys", part_hint(hint, 0), context);
        let values = pairs.iter().map(|(_, value)| value);
        let (values, value_type) = self.alike(values, "the values", part_hint(hint, 1), context)?;
        let (keys, key_type) = keys?;

        self.require_equality(&key_type, keys[0].span)?;
        self.warn_of_duplicate_keys(&keys);

        let ty = Type::Dict(Arc::new(key_type), Arc::new(value_type));
        self.container(Op::Dict, interleave(keys, values), ty, span)
    }

    pub(super) fn tuple(
        &mut self,
        fields: &[ast::Expr],
        hint: Hint<'_>,
        span: Span,
        context: &Context,
    ) -> Option<Expr> {
        let mut args = Vec::with_capacity(fields.len());
        for (index, field) in fields.iter().enumerate() {
            args.push(self.expr(field, part_hint(hint, index), context));
        }
        if args.iter().any(|arg| arg.ty.is_unknown()) {
            return None;
        }

        let ty = Type::tuple(args.iter().map(|arg| arg.ty.clone()));
        self.container(Op::Tuple, args, ty, span)
    }

    /// A literal makes a type that no declaration has bounded, so that is done here.
    fn container(&mut self, op: Op, args: Vec<Expr>, ty: Type, span: Span) -> Option<Expr> {
        Some(Expr::new(op, args, self.bounded_type(ty, span)?, span))
    }

    /// It is only a warning, since the literal may never be evaluated.
    fn warn_of_duplicate_keys(&mut self, keys: &[Expr]) {
        let mut seen = HashSet::new();
        for key in keys {
            let Some(Ok(value)) = self.evaluate(key) else {
                continue;
            };
            if self.step(value.weight(), key.span).is_none() {
                return;
            }

            if let Some(value) = seen.replace(value) {
                let value = Brief(value);
                let message =
                    format!("the dictionary has the key {value} twice, so evaluating it will fail");
                self.warn(key.span, message);
            }
        }
    }
}
