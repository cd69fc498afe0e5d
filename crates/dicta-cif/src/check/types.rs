//! From the syntax of a type to the type.

use std::collections::HashSet;
use std::sync::Arc;

use dicta_core::Span;
use dicta_core::stack::with_room;

use super::Checker;
use super::expressions::Context;
use super::table::{Meaning, ScopeId, SymbolKind};
use crate::syntax::ast::{self, TypeKind};
use crate::types::{Field, Range, Signature, Type};

/// The bounds on a type with its names written out. They bound the depth of every value too.
pub(crate) const MAX_TYPE_DEPTH: usize = 100;
const MAX_TYPE_PARTS: usize = 10_000;

/// The number of parts of `ty`, unless it passes a bound.
fn part_count(ty: &Type, depth: usize) -> Option<usize> {
    let add = |count: usize, part| {
        Some(count + part_count(part, depth + 1)?).filter(|sum| *sum <= MAX_TYPE_PARTS)
    };
    ty.parts()
        .into_iter()
        .try_fold(1, add)
        .filter(|_| depth <= MAX_TYPE_DEPTH)
}

impl Checker<'_> {
    pub(super) fn type_(&mut self, syntax: &ast::Type, scope: ScopeId) -> Option<Type> {
        if !self.spend(size_of::<Field>(), syntax.span) {
            return None;
        }
        let ty = with_room(|| self.unbounded_type(syntax, scope))?;
        self.bounded_type(ty, syntax.span)
    }

    pub(super) fn bounded_type(&mut self, ty: Type, span: Span) -> Option<Type> {
        let Some(parts) = part_count(&ty, 0) else {
            self.error(
                span,
                format!("a type may nest {MAX_TYPE_DEPTH} deep and have {MAX_TYPE_PARTS} parts"),
            );
            return None;
        };
        self.heed(self.meter.step(parts as u64), span).map(|()| ty)
    }

    /// Checks all of them, even after one has a fault.
    pub(super) fn types<'t>(
        &mut self,
        all: impl IntoIterator<Item = &'t ast::Type>,
        scope: ScopeId,
    ) -> Option<Vec<Type>> {
        let checked: Vec<_> = all
            .into_iter()
            .map(|syntax| self.type_(syntax, scope))
            .collect();
        checked.into_iter().collect()
    }

    fn unbounded_type(&mut self, syntax: &ast::Type, scope: ScopeId) -> Option<Type> {
        Some(match &syntax.kind {
            TypeKind::Bool => Type::Bool,
            TypeKind::Real => Type::Real,
            TypeKind::String => Type::String,
            TypeKind::Void => Type::Void,
            TypeKind::Int(bounds) => Type::Int(self.range(bounds, Range::INTEGERS, scope)?),
            TypeKind::List(bounds, item) => {
                let (sizes, item) = (
                    self.range(bounds, Range::SIZES, scope),
                    self.type_(item, scope),
                );
                Type::List(Arc::new(item?), sizes?)
            }
            TypeKind::Set(member) => Type::Set(Arc::new(self.key_type(member, scope)?)),
            TypeKind::Dict(key, value) => {
                let (key, value) = (self.key_type(key, scope), self.type_(value, scope));
                Type::Dict(Arc::new(key?), Arc::new(value?))
            }
            TypeKind::Tuple(groups) => self.tuple_type(groups, syntax.span, scope)?,
            TypeKind::Function(result, parameters) => {
                let (result, parameters) =
                    (self.type_(result, scope), self.types(parameters, scope));
                Type::Function(Arc::new(Signature {
                    result: result?,
                    parameters: parameters?,
                }))
            }
            TypeKind::Distribution(sample) => match self.type_(sample, scope)? {
                ty @ (Type::Bool | Type::Int(None) | Type::Real) => {
                    Type::Distribution(Arc::new(ty))
                }
                ty => {
                    self.error(
                        sample.span,
                        format!("a distribution gives `bool`, `int` or `real`, not `{ty}`"),
                    );
                    return None;
                }
            },
            TypeKind::Named(name) => {
                let symbol = self.lookup_kind(name, scope, SymbolKind::Type)?;
                let Meaning::Typed(ty) = self.meaning(symbol) else {
                    return None;
                };
                ty
            }
        })
    }

    fn key_type(&mut self, syntax: &ast::Type, scope: ScopeId) -> Option<Type> {
        self.type_(syntax, scope)
            .filter(|ty| self.require_equality(ty, syntax.span))
    }

    pub(super) fn require_equality(&mut self, ty: &Type, span: Span) -> bool {
        let has_equality = ty.has_equality();
        if !has_equality {
            self.error(
                span,
                format!("values of type `{ty}` cannot be compared, as they must be here"),
            );
        }
        has_equality
    }

    fn range(
        &mut self,
        bounds: &[ast::Expr],
        allowed: Range,
        scope: ScopeId,
    ) -> Option<Option<Range>> {
        let values: Vec<Option<i32>> = bounds
            .iter()
            .map(|bound| {
                let expr = self.typed(bound, &Type::INT, "a bound", &Context::of(scope));
                let value = self.static_value(&expr, "a bound")?.int();
                if value < allowed.low {
                    self.error(bound.span, format!("the size of a list cannot be {value}"));
                }
                (value >= allowed.low).then_some(value)
            })
            .collect();
        let (Some(low), Some(high)) = (values.first(), values.last()) else {
            return Some(None);
        };
        let (low, high) = ((*low)?, (*high)?);
        if low > high {
            self.error(
                bounds[0].span.to(bounds[1].span),
                format!("the range {low}..{high} is empty"),
            );
        }
        (low <= high).then_some(Some(Range { low, high }))
    }

    fn tuple_type(
        &mut self,
        groups: &[(ast::Type, Vec<ast::Word>)],
        span: Span,
        scope: ScopeId,
    ) -> Option<Type> {
        let types = self.types(groups.iter().map(|(ty, _)| ty), scope)?;
        let (mut fields, mut seen) = (Vec::new(), HashSet::new());
        for (ty, (_, names)) in types.iter().zip(groups) {
            for name in names {
                if !seen.insert(&name.text) {
                    self.error(
                        name.span,
                        format!("the tuple has the field `{}` twice", name.text),
                    );
                }
                self.spend(size_of::<Field>() + name.text.len(), name.span);
                fields.push(Field {
                    name: Some(name.text.clone()),
                    ty: ty.clone(),
                });
            }
        }
        if fields.len() < 2 {
            self.error(span, "a tuple must have at least two fields");
            return None;
        }
        Some(Type::Tuple(fields.into()))
    }
}
