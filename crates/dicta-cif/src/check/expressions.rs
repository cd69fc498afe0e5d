//! Checks expressions: literals, names, containers, casts, projections and `if`.

use std::collections::HashSet;
use std::sync::Arc;

use dicta_core::stack::with_room;
use dicta_core::{Diagnostic, Span};

use super::Checker;
use super::table::{Meaning, ScopeId, ScopeKind, SymbolId, SymbolKind};
use crate::eval::slice_range;
use crate::flat::{Expr, Op};
use crate::syntax::ast::{self, Branches, ExprKind, Name, VariableKind};
use crate::types::{Field, Range, Type};
use crate::value::{Brief, FunctionName, Value};

/// Where an expression stands.
#[derive(Clone)]
pub(crate) struct Context {
    pub(crate) scope: ScopeId,
    /// The type of `?`.
    pub(crate) received: Option<Type>,
    pub(crate) makes_distributions: bool,
    pub(crate) literals_by_hint: bool,
    pub(crate) untyped_empties: bool,
}

impl Context {
    pub(crate) fn of(scope: ScopeId) -> Self {
        Self {
            scope,
            received: None,
            makes_distributions: false,
            literals_by_hint: false,
            untyped_empties: false,
        }
    }
}

/// The type that the context would like. It types `[]` and `{}`, and makes integer literals real.
pub(crate) type Hint<'t> = Option<&'t Type>;

fn literal(value: Value, ty: Type, span: Span) -> Expr {
    Expr::leaf(Op::Literal(value), ty, span)
}

fn int_literal(int: i32, span: Span) -> Expr {
    literal(Value::Int(int), Type::Int(Some(Range::only(int))), span)
}

/// Whether an index of this type can lie within a list of these sizes.
pub(crate) fn can_index(sizes: Option<Range>, index: &Type) -> bool {
    match (sizes, index) {
        (Some(sizes), Type::Int(Some(index))) => {
            index.low < sizes.high && index.high >= -sizes.high
        }
        _ => true,
    }
}

impl Checker<'_> {
    /// An expression whose every value must have the type `ty`. `what` names its role.
    pub(super) fn typed(
        &mut self,
        syntax: &ast::Expr,
        ty: &Type,
        what: &str,
        context: &Context,
    ) -> Expr {
        let expr = self.expr(syntax, Some(ty), context);
        if ty.contains(&expr.ty) {
            return expr;
        }
        let fault = if ty.matches(&expr.ty) {
            "must lie within"
        } else {
            "must have"
        };
        let error = Diagnostic::error(format!(
            "{what} {fault} the type `{ty}`, but has the type `{}`",
            expr.ty
        ));
        let needs_cast = matches!((ty, &expr.ty), (Type::Real, Type::Int(_)));
        self.report(
            expr.span,
            error.maybe_help(needs_cast.then(|| "convert it with `<real>`".into())),
        );
        Expr::invalid(expr.span)
    }

    /// An expression that must have the type `ty` for at least one of its values.
    pub(super) fn assignable(&mut self, syntax: &ast::Expr, ty: &Type, context: &Context) -> Expr {
        let expr = self.expr(syntax, Some(ty), context);
        if ty.overlaps(&expr.ty) {
            return expr;
        }
        self.invalid(
            expr.span,
            format!(
                "cannot assign a value of type `{}` where `{ty}` is declared",
                expr.ty
            ),
        )
    }

    pub(super) fn predicates(
        &mut self,
        all: &[ast::Expr],
        what: &str,
        context: &Context,
    ) -> Vec<Expr> {
        all.iter()
            .map(|predicate| self.typed(predicate, &Type::Bool, what, context))
            .collect()
    }

    pub(super) fn guard(&mut self, guards: &[ast::Expr], span: Span, context: &Context) -> Expr {
        Expr::all(self.predicates(guards, "a guard", context), span)
    }

    pub(super) fn expr(&mut self, syntax: &ast::Expr, hint: Hint<'_>, context: &Context) -> Expr {
        let span = syntax.span;
        if !self.spend(2 * size_of::<Expr>(), span) {
            return Expr::invalid(span);
        }
        with_room(|| self.try_expr(syntax, hint, context)).unwrap_or_else(|| Expr::invalid(span))
    }

    /// An expression without a fault at its top, since nothing more can be said about one that has.
    pub(super) fn known(
        &mut self,
        syntax: &ast::Expr,
        hint: Hint<'_>,
        context: &Context,
    ) -> Option<Expr> {
        Some(self.expr(syntax, hint, context)).filter(|expr| !expr.ty.is_unknown())
    }

    pub(super) fn fail<T>(&mut self, span: Span, message: impl Into<String>) -> Option<T> {
        self.error(span, message);
        None
    }

    fn try_expr(&mut self, syntax: &ast::Expr, hint: Hint<'_>, context: &Context) -> Option<Expr> {
        let span = syntax.span;
        match &syntax.kind {
            ExprKind::Bool(bool) => Some(literal(Value::Bool(*bool), Type::Bool, span)),
            ExprKind::Text(text) => Some(literal(Value::text(text.clone()), Type::String, span)),
            ExprKind::Int(digits) if !matches!(hint, Some(Type::Real)) => match digits.parse() {
                Ok(int) => Some(int_literal(int, span)),
                Err(_) => self.fail(
                    span,
                    format!(
                        "{} is larger than the largest integer, {}",
                        Brief(digits),
                        i32::MAX
                    ),
                ),
            },
            ExprKind::Int(digits) | ExprKind::Real(digits) => match digits.parse::<f64>() {
                Ok(real) if real.is_finite() => Some(literal(Value::Real(real), Type::Real, span)),
                _ => self.fail(
                    span,
                    format!("{} is larger than the largest real", Brief(digits)),
                ),
            },
            ExprKind::Time if self.table.scopes[context.scope].kind == ScopeKind::Function => {
                self.fail(span, "a function cannot use `time`")
            }
            ExprKind::Time => Some(Expr::leaf(Op::Time, Type::Real, span)),
            ExprKind::Received => match &context.received {
                None => self.fail(
                    span,
                    "`?` may stand only in the updates of an edge that receives",
                ),
                Some(Type::Void) => self.fail(span, "a channel of type `void` carries no value"),
                Some(ty) => Some(Expr::leaf(Op::Received, ty.clone(), span)),
            },
            ExprKind::This => self.fail(
                span,
                "`self` is no value; it may stand only after `<string>` or `switch`",
            ),
            ExprKind::Name(name) => self.name(name, hint, context),
            ExprKind::Derivative(name) => {
                let symbol = self.lookup_kind(
                    name,
                    context.scope,
                    SymbolKind::Variable(VariableKind::Continuous),
                )?;
                Some(Expr::leaf(
                    Op::Derivative(self.table.symbols[symbol].index),
                    Type::Real,
                    span,
                ))
            }
            ExprKind::List(items) if items.is_empty() => self.empty(true, hint, span, context),
            ExprKind::EmptyBraces => self.empty(false, hint, span, context),
            ExprKind::List(_) | ExprKind::Set(_) | ExprKind::Tuple(_) | ExprKind::Dict(_) => {
                let expr = self.container(syntax, hint, context)?;
                Some(Expr {
                    ty: self.bounded_type(expr.ty, span)?,
                    ..expr
                })
            }
            ExprKind::Cast(ty, operand) => self.cast(ty, operand, span, context),
            ExprKind::Unary(op, operand) => self.unary(*op, operand, hint, span, context),
            ExprKind::Chain(first, operations) => self.chain(first, operations, hint, context),
            ExprKind::If(branches) => self.conditional(branches, hint, span, context),
            ExprKind::Switch {
                value,
                cases,
                otherwise,
            } => self.switch(value, cases, otherwise.as_deref(), hint, span, context),
            ExprKind::Project(whole, index) => {
                let whole = self.expr(whole, None, context);
                let (index, ty) = self.projection(&whole.ty, index, context)?;
                Some(Expr::new(Op::Project, vec![whole, index], ty, span))
            }
            ExprKind::Slice(whole, begin, end) => self.slice(
                whole,
                [begin.as_deref(), end.as_deref()],
                hint,
                span,
                context,
            ),
            ExprKind::Call(function, arguments) => self.call(function, arguments, span, context),
            ExprKind::Builtin(builtin, arguments) => {
                self.builtin(*builtin, arguments, hint, span, context)
            }
        }
    }

    fn name(&mut self, name: &Name, hint: Hint<'_>, context: &Context) -> Option<Expr> {
        if let (true, Some(ty @ Type::Enum(enumeration))) = (context.literals_by_hint, hint)
            && let Some(position) = enumeration
                .literals
                .iter()
                .position(|it| Some(&it[..]) == name.simple())
        {
            return Some(literal(
                Value::Enum(position as u32, enumeration.clone()),
                ty.clone(),
                name.span,
            ));
        }
        let id = self.lookup(name, context.scope)?;
        let (kind, index) = (self.table.symbols[id].kind, self.table.symbols[id].index);
        let op = match kind {
            SymbolKind::Literal | SymbolKind::Variable(VariableKind::Constant) => {
                let Meaning::Constant(value, ty) = self.meaning(id) else {
                    return None;
                };
                return Some(literal(value, ty, name.span));
            }
            SymbolKind::Location => {
                let Meaning::Location {
                    automaton,
                    position,
                } = self.meaning(id)
                else {
                    return None;
                };
                let op = Op::At {
                    slot: self.table.slot_of(automaton),
                    location: position,
                };
                return Some(Expr::leaf(op, Type::Bool, name.span));
            }
            SymbolKind::Variable(VariableKind::Algebraic) => Op::Algebraic(index),
            SymbolKind::Variable(VariableKind::Local) => Op::Local(index),
            SymbolKind::Variable(_) => Op::Slot(index),
            SymbolKind::Function => Op::Literal(self.function_value(id)),
            _ => {
                return self.fail(
                    name.span,
                    format!("`{}` is {}, not a value", name.text(), kind.noun()),
                );
            }
        };
        Some(Expr::leaf(op, self.type_of(id), name.span)).filter(|expr| !expr.ty.is_unknown())
    }

    fn function_value(&self, id: SymbolId) -> Value {
        let name = FunctionName {
            index: self.table.symbols[id].index,
            name: self.table.absolute_name(id),
        };
        Value::Function(Some(Arc::new(name)))
    }

    fn empty(
        &mut self,
        is_list: bool,
        hint: Hint<'_>,
        span: Span,
        context: &Context,
    ) -> Option<Expr> {
        let list_of = |item| {
            (
                Value::list(Vec::new()),
                Type::List(item, Some(Range::only(0))),
            )
        };
        let (value, ty) = match (is_list, hint) {
            (true, Some(Type::List(item, _))) => list_of(item.clone()),
            (false, Some(ty @ Type::Set(_))) => (Value::set([]), ty.clone()),
            (false, Some(ty @ Type::Dict(..))) => (Value::dict([]), ty.clone()),
            (true, _) if context.untyped_empties => list_of(Arc::default()),
            (false, _) if context.untyped_empties => {
                (Value::dict([]), Type::Dict(Arc::default(), Arc::default()))
            }
            (_, Some(Type::Unknown)) => return None,
            _ => {
                let (what, example) = if is_list {
                    ("[]", "<list[0] int>[]")
                } else {
                    ("{}", "<dict(string:int)>{}")
                };
                let error = Diagnostic::error(format!("cannot tell the type of this `{what}`"));
                self.report(
                    span,
                    error.help(format!("give it one with a cast, as in `{example}`")),
                );
                return None;
            }
        };
        Some(literal(value, ty, span))
    }

    /// Expressions that must all have one type, and that type. Each is a hint for the next.
    pub(super) fn alike<'e>(
        &mut self,
        all: impl IntoIterator<Item = &'e ast::Expr>,
        what: &str,
        hint: Hint<'_>,
        context: &Context,
    ) -> Option<(Vec<Expr>, Type)> {
        let (mut exprs, mut common, mut is_valid) = (Vec::new(), None::<Type>, true);
        for syntax in all {
            let fallback = if is_valid { hint } else { Some(&Type::Unknown) };
            let expr = self.expr(syntax, common.as_ref().or(fallback), context);
            match &common {
                _ if expr.ty.is_unknown() => is_valid = false,
                None => common = Some(expr.ty.clone()),
                Some(ty) if ty.matches(&expr.ty) => common = Some(ty.merge(&expr.ty)),
                Some(ty) => {
                    self.error(
                        expr.span,
                        format!(
                            "{what} must have one type, but `{}` follows `{ty}`",
                            expr.ty
                        ),
                    );
                    is_valid = false;
                }
            }
            exprs.push(expr);
        }
        Some((exprs, common.filter(|_| is_valid)?))
    }

    fn container(&mut self, syntax: &ast::Expr, hint: Hint<'_>, context: &Context) -> Option<Expr> {
        let parts = hint.map_or(Vec::new(), Type::parts);
        let part_hint = |index: usize| {
            parts
                .get(index)
                .copied()
                .or(hint.filter(|hint| hint.is_unknown()))
        };
        let (op, args, ty) = match &syntax.kind {
            ExprKind::List(items) => {
                let (args, item) =
                    self.alike(items, "the items of a list", part_hint(0), context)?;
                (
                    Op::List,
                    args,
                    Type::List(Arc::new(item), Some(Range::only(items.len() as i32))),
                )
            }
            ExprKind::Set(members) => {
                let (args, member) =
                    self.alike(members, "the members of a set", part_hint(0), context)?;
                self.require_equality(&member, args[0].span).then_some((
                    Op::Set,
                    args,
                    Type::Set(Arc::new(member)),
                ))?
            }
            ExprKind::Dict(pairs) => {
                let keys = self.alike(
                    pairs.iter().map(|pair| &pair.0),
                    "the keys",
                    part_hint(0),
                    context,
                );
                let values = self.alike(
                    pairs.iter().map(|pair| &pair.1),
                    "the values",
                    part_hint(1),
                    context,
                );
                let ((keys, key), (values, value)) = (keys?, values?);
                self.require_equality(&key, keys[0].span).then_some(())?;
                self.warn_of_duplicate_keys(&keys);
                let args = keys
                    .into_iter()
                    .zip(values)
                    .flat_map(<[Expr; 2]>::from)
                    .collect();
                (Op::Dict, args, Type::Dict(Arc::new(key), Arc::new(value)))
            }
            ExprKind::Tuple(fields) => {
                let args: Vec<_> = (0..)
                    .zip(fields)
                    .map(|(at, field)| self.expr(field, part_hint(at), context))
                    .collect();
                let ty = Type::tuple(args.iter().map(|arg| arg.ty.clone()));
                args.iter()
                    .all(|arg| !arg.ty.is_unknown())
                    .then_some((Op::Tuple, args, ty))?
            }
            _ => return None,
        };
        Some(Expr::new(op, args, ty, syntax.span))
    }

    fn warn_of_duplicate_keys(&mut self, keys: &[Expr]) {
        let mut seen = HashSet::new();
        for key in keys {
            if let Some(Ok(value)) = self.evaluate(key)
                && self
                    .heed(self.meter.step(value.weight()), key.span)
                    .is_some()
                && let Some(value) = seen.replace(value)
            {
                let message = format!(
                    "the dictionary has the key {} twice, so evaluating it will fail",
                    Brief(value)
                );
                self.warn(key.span, message);
            }
        }
    }

    /// The automaton that `syntax` names. The outer `None` is for a fault.
    pub(super) fn automaton_named(
        &mut self,
        syntax: &ast::Expr,
        context: &Context,
    ) -> Option<Option<ScopeId>> {
        let is_automaton =
            |this: &Self, scope: ScopeId| this.table.scopes[scope].kind == ScopeKind::Automaton;
        match &syntax.kind {
            ExprKind::This if is_automaton(self, context.scope) => Some(Some(context.scope)),
            ExprKind::This => self.fail(syntax.span, "`self` may stand only in an automaton"),
            ExprKind::Name(name) => {
                let symbol = self.lookup(name, context.scope)?;
                if !matches!(
                    self.table.symbols[symbol].kind,
                    SymbolKind::Component | SymbolKind::Instance
                ) {
                    return Some(None);
                }
                let Meaning::Component(scope) = self.meaning(symbol) else {
                    return None;
                };
                Some(is_automaton(self, scope).then_some(scope))
            }
            _ => Some(None),
        }
    }

    fn cast(
        &mut self,
        ty: &ast::Type,
        operand: &ast::Expr,
        span: Span,
        context: &Context,
    ) -> Option<Expr> {
        let ty = self.type_(ty, context.scope)?;
        if let (Type::String, Some(automaton)) = (&ty, self.automaton_named(operand, context)?) {
            return Some(Expr::new(
                Op::Cast,
                vec![self.location_of(automaton, operand.span)],
                ty,
                span,
            ));
        }
        let converts = matches!(ty, Type::Bool | Type::Int(None) | Type::Real | Type::String);
        let operand = self.known(operand, (!converts).then_some(&ty), context)?;
        match (&operand.ty, &ty) {
            (from, to) if from.equals(to) => Some(Expr {
                ty,
                span,
                ..operand
            }),
            (Type::Int(_), Type::Real)
            | (Type::Bool | Type::Int(_) | Type::Real, Type::String)
            | (Type::String, _)
                if converts =>
            {
                Some(Expr::new(Op::Cast, vec![operand], ty, span))
            }
            (from, to) => self.fail(span, format!("cannot cast from `{from}` to `{to}`")),
        }
    }

    fn conditional(
        &mut self,
        branches: &Branches<Box<ast::Expr>>,
        hint: Hint<'_>,
        span: Span,
        context: &Context,
    ) -> Option<Expr> {
        let guards: Vec<_> = branches
            .guarded
            .iter()
            .map(|(guards, _)| self.guard(guards, span, context))
            .collect();
        let results = branches
            .guarded
            .iter()
            .map(|(_, result)| result)
            .chain(&branches.otherwise);
        let (results, ty) = self.alike(
            results.map(|result| &**result),
            "the results of `if`",
            hint,
            context,
        )?;
        Some(Expr::new(Op::If, interleave(guards, results), ty, span))
    }

    /// The index into a value of type `whole`, and the type of the part.
    pub(super) fn projection(
        &mut self,
        whole: &Type,
        index: &ast::Expr,
        context: &Context,
    ) -> Option<(Expr, Type)> {
        let (index_type, part) = match whole {
            Type::Unknown => return None,
            Type::Tuple(fields) => return self.field(fields, index, context),
            Type::String => (&Type::INT, whole),
            Type::List(item, _) => (&Type::INT, &**item),
            Type::Dict(key, value) => (&**key, &**value),
            _ => {
                return self.fail(
                    index.span,
                    format!("a value of type `{whole}` has no parts to select"),
                );
            }
        };
        let index = self.known(index, Some(index_type), context)?;
        match whole {
            _ if !index_type.matches(&index.ty) => self.fail(
                index.span,
                format!(
                    "`{whole}` takes an index of type `{index_type}`, not `{}`",
                    index.ty
                ),
            ),
            Type::List(_, sizes) if !can_index(*sizes, &index.ty) => self.fail(
                index.span,
                format!(
                    "an index of type `{}` is always out of bounds for `{whole}`",
                    index.ty
                ),
            ),
            _ => Some((index, part.clone())),
        }
    }

    fn field(
        &mut self,
        fields: &[Field],
        index: &ast::Expr,
        context: &Context,
    ) -> Option<(Expr, Type)> {
        let name = if let ExprKind::Name(name) = &index.kind {
            name.simple()
        } else {
            None
        };
        let position = match fields
            .iter()
            .position(|field| name.is_some() && field.name.as_deref() == name)
        {
            Some(position) => position as i32,
            None => {
                let expr = self.typed(index, &Type::INT, "the index of a field", context);
                self.static_value(&expr, "the index of a field")?.int()
            }
        };
        match usize::try_from(position)
            .ok()
            .and_then(|position| fields.get(position))
        {
            Some(field) => Some((int_literal(position, index.span), field.ty.clone())),
            None => self.fail(
                index.span,
                format!("a tuple of {} fields has no field {position}", fields.len()),
            ),
        }
    }

    fn slice(
        &mut self,
        whole: &ast::Expr,
        bounds: [Option<&ast::Expr>; 2],
        hint: Hint<'_>,
        span: Span,
        context: &Context,
    ) -> Option<Expr> {
        let whole = self.expr(whole, hint, context);
        let [begin, end] =
            [(bounds[0], 0), (bounds[1], i32::MAX)].map(|(bound, default)| match bound {
                Some(bound) => self.typed(bound, &Type::INT, "the bound of a slice", context),
                None => int_literal(default, span),
            });
        let ty = match &whole.ty {
            Type::Unknown => return None,
            Type::String | Type::List(_, None) => whole.ty.clone(),
            Type::List(item, Some(sizes)) => {
                Type::List(item.clone(), Some(slice_sizes(*sizes, &begin.ty, &end.ty)))
            }
            other => return self.fail(span, format!("cannot slice a value of type `{other}`")),
        };
        Some(Expr::new(Op::Slice, vec![whole, begin, end], ty, span))
    }
}

/// `keys` with a result after each, and then the results that are left.
pub(crate) fn interleave(keys: Vec<Expr>, results: Vec<Expr>) -> Vec<Expr> {
    let mut keys = keys.into_iter();
    results
        .into_iter()
        .flat_map(|result| keys.next().into_iter().chain([result]))
        .collect()
}

/// The sizes that a slice of a list can have.
fn slice_sizes(sizes: Range, begin: &Type, end: &Type) -> Range {
    let only = |ty: &Type| match ty {
        Type::Int(Some(Range { low, high })) if low == high => Some(*low),
        _ => None,
    };
    match (only(begin), only(end)) {
        // With bounds that count from the start, a longer list never gives a shorter slice.
        (Some(begin), Some(end)) if sizes.low == sizes.high || begin >= 0 && end >= 0 => {
            let size_from = |size: i32| slice_range(begin, end, size as usize).len() as i32;
            Range {
                low: size_from(sizes.low),
                high: size_from(sizes.high),
            }
        }
        _ => Range {
            low: 0,
            high: sizes.high,
        },
    }
}
