//! Checks expressions. Numbers, names, casts and `if` are done here, and the rest is passed on.

use dicta_core::stack::with_room;
use dicta_core::{Diagnostic, Span};

use super::table::{Meaning, ScopeId, ScopeKind, SymbolId, SymbolKind};
use super::{Checker, SPARE_ROOM};
use crate::flat::{Expr, Op};
use crate::syntax::ast::{self, Branches, ExprKind, Name, VariableKind};
use crate::types::{Range, Type};
use crate::value::{Brief, Value};

/// Where an expression stands.
#[derive(Clone)]
pub(crate) struct Context {
    pub(crate) scope: ScopeId,
    /// The type of `?`.
    pub(crate) received: Option<Type>,
    /// Whether it may call `normal`, `uniform` and the like.
    pub(crate) makes_distributions: bool,
    /// Whether a literal of the hinted enumeration needs no qualification.
    pub(crate) literals_by_hint: bool,
    /// Whether `[]` and `{}` may go without a type.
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

pub(super) fn literal(value: Value, ty: Type, span: Span) -> Expr {
    Expr::leaf(Op::Literal(value), ty, span)
}

pub(super) fn int_literal(int: i32, span: Span) -> Expr {
    literal(Value::Int(int), Type::Int(Some(Range::only(int))), span)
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
        let actual = &expr.ty;
        if ty.contains(actual) {
            return expr;
        }

        let must = if ty.matches(actual) {
            "must lie within"
        } else {
            "must have"
        };
        let message = format!("{what} {must} the type `{ty}`, but has the type `{actual}`");
        let mut error = Diagnostic::error(message);
        if let (Type::Real, Type::Int(_)) = (ty, actual) {
            error = error.help("convert it with `<real>`");
        }
        self.report(expr.span, error);
        Expr::invalid(expr.span)
    }

    /// An expression that must have the type `ty` for at least one of its values.
    pub(super) fn assignable(&mut self, syntax: &ast::Expr, ty: &Type, context: &Context) -> Expr {
        let expr = self.expr(syntax, Some(ty), context);
        let actual = &expr.ty;
        if ty.overlaps(actual) {
            return expr;
        }
        let message = format!("cannot assign a value of type `{actual}` where `{ty}` is declared");
        self.invalid(expr.span, message)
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

    /// The conjunction of `guards`.
    pub(super) fn guard(&mut self, guards: &[ast::Expr], span: Span, context: &Context) -> Expr {
        Expr::all(self.predicates(guards, "a guard", context), span)
    }

    /// An expression of any type. After an error it is an invalid one.
    pub(super) fn expr(&mut self, syntax: &ast::Expr, hint: Hint<'_>, context: &Context) -> Expr {
        let span = syntax.span;
        if !self.spend(SPARE_ROOM * size_of::<Expr>(), span) {
            return Expr::invalid(span);
        }
        with_room(|| self.try_expr(syntax, hint, context)).unwrap_or_else(|| Expr::invalid(span))
    }

    /// An expression without an error at its top, since nothing more can be said about one that
    /// has.
    pub(super) fn known(
        &mut self,
        syntax: &ast::Expr,
        hint: Hint<'_>,
        context: &Context,
    ) -> Option<Expr> {
        let expr = self.expr(syntax, hint, context);
        if expr.ty.is_unknown() {
            None
        } else {
            Some(expr)
        }
    }

    fn try_expr(&mut self, syntax: &ast::Expr, hint: Hint<'_>, context: &Context) -> Option<Expr> {
        let span = syntax.span;
        match &syntax.kind {
            ExprKind::Bool(bool) => Some(literal(Value::Bool(*bool), Type::Bool, span)),
            ExprKind::Text(text) => Some(literal(Value::text(text.clone()), Type::String, span)),
            ExprKind::Int(digits) if !matches!(hint, Some(Type::Real)) => self.int(digits, span),
            ExprKind::Int(digits) | ExprKind::Real(digits) => self.real(digits, span),

            ExprKind::Time if self.table.scopes[context.scope].kind == ScopeKind::Function => {
                self.fail(span, "a function cannot use `time`")
            }
            ExprKind::Time => Some(Expr::leaf(Op::Time, Type::Real, span)),
            ExprKind::Received => self.received(span, context),
            ExprKind::This => {
                let message = "`self` is no value; it may stand only after `<string>` or `switch`";
                self.fail(span, message)
            }
            ExprKind::Name(name) => self.name(name, hint, context),
            ExprKind::Derivative(name) => {
                let continuous = SymbolKind::Variable(VariableKind::Continuous);
                let symbol = self.lookup_kind(name, context.scope, continuous)?;
                let slot = self.table.symbols[symbol].index;
                Some(Expr::leaf(Op::Derivative(slot), Type::Real, span))
            }

            ExprKind::List(items) if items.is_empty() => self.empty_list(hint, span, context),
            ExprKind::EmptyBraces => self.empty_braces(hint, span, context),
            ExprKind::List(items) => self.list(items, hint, span, context),
            ExprKind::Set(members) => self.set(members, hint, span, context),
            ExprKind::Tuple(fields) => self.tuple(fields, hint, span, context),
            ExprKind::Dict(pairs) => self.dictionary(pairs, hint, span, context),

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
            ExprKind::Slice(whole, begin, end) => {
                let bounds = [begin.as_deref(), end.as_deref()];
                self.slice(whole, bounds, hint, span, context)
            }
            ExprKind::Call(function, arguments) => self.call(function, arguments, span, context),
            ExprKind::Builtin(builtin, arguments) => {
                self.builtin(*builtin, arguments, hint, span, context)
            }
        }
    }

    fn int(&mut self, digits: &str, span: Span) -> Option<Expr> {
        if let Ok(int) = digits.parse() {
            return Some(int_literal(int, span));
        }
        let digits = Brief(digits);
        let message = format!("{digits} is larger than the largest integer, {}", i32::MAX);
        self.fail(span, message)
    }

    fn real(&mut self, digits: &str, span: Span) -> Option<Expr> {
        if let Ok(real) = digits.parse::<f64>()
            && real.is_finite()
        {
            return Some(literal(Value::Real(real), Type::Real, span));
        }
        let message = format!("{} is larger than the largest real", Brief(digits));
        self.fail(span, message)
    }

    fn received(&mut self, span: Span, context: &Context) -> Option<Expr> {
        let message = match &context.received {
            None => "`?` may stand only in the updates of an edge that receives",
            Some(Type::Void) => "a channel of type `void` carries no value",
            Some(ty) => return Some(Expr::leaf(Op::Received, ty.clone(), span)),
        };
        self.fail(span, message)
    }

    fn name(&mut self, name: &Name, hint: Hint<'_>, context: &Context) -> Option<Expr> {
        if context.literals_by_hint
            && let Some(literal) = hinted_literal(name, hint)
        {
            return Some(literal);
        }

        let id = self.lookup(name, context.scope)?;
        let symbol = &self.table.symbols[id];
        let op = match symbol.kind {
            SymbolKind::Literal
            | SymbolKind::Variable(VariableKind::Constant)
            | SymbolKind::Location => return self.constant_or_location(id, name.span),
            SymbolKind::Variable(VariableKind::Algebraic) => Op::Algebraic(symbol.index),
            SymbolKind::Variable(VariableKind::Local) => Op::Local(symbol.index),
            SymbolKind::Variable(_) => Op::Slot(symbol.index),
            SymbolKind::Function => Op::Literal(self.function_value(id)),
            other => {
                let message = format!("`{}` is {}, not a value", name.text(), other.noun());
                return self.fail(name.span, message);
            }
        };

        match self.type_of(id) {
            Type::Unknown => None,
            ty => Some(Expr::leaf(op, ty, name.span)),
        }
    }

    fn constant_or_location(&mut self, id: SymbolId, span: Span) -> Option<Expr> {
        match self.meaning(id) {
            Meaning::Constant(value, ty) => Some(literal(value, ty, span)),
            Meaning::Location {
                automaton,
                position,
            } => Some(self.is_at(automaton, position, span)),
            _ => None,
        }
    }

    fn function_value(&self, id: SymbolId) -> Value {
        let index = self.table.symbols[id].index as usize;
        // A function in a definition has no index until the definition is instantiated, and
        // nothing calls it before then.
        Value::Function(self.table.function_names.get(index).cloned())
    }

    /// Whether an automaton is in the location at this position.
    pub(super) fn is_at(&self, automaton: ScopeId, location: u32, span: Span) -> Expr {
        let slot = self.table.slot_of(automaton);
        Expr::leaf(Op::At { slot, location }, Type::Bool, span)
    }

    /// The current location of an automaton, as a value.
    pub(super) fn location_of(&self, automaton: ScopeId, span: Span) -> Expr {
        let ty = Type::Enum(self.table.scopes[automaton].locations.clone());
        Expr::leaf(Op::Slot(self.table.slot_of(automaton)), ty, span)
    }

    /// One of an automaton's locations, as a value.
    pub(super) fn location_literal(&self, automaton: ScopeId, position: u32, span: Span) -> Expr {
        let locations = &self.table.scopes[automaton].locations;
        let value = Value::Enum(position, locations.clone());
        literal(value, Type::Enum(locations.clone()), span)
    }

    /// Expressions that must all have one type, and that type. Each is a hint for the next.
    pub(super) fn alike<'e>(
        &mut self,
        all: impl IntoIterator<Item = &'e ast::Expr>,
        what: &str,
        hint: Hint<'_>,
        context: &Context,
    ) -> Option<(Vec<Expr>, Type)> {
        let mut exprs = Vec::new();
        let mut common: Option<Type> = None;
        let mut is_valid = true;

        for syntax in all {
            // One with an error might have been the hint for the rest.
            let fallback = if is_valid { hint } else { Some(&Type::Unknown) };
            let expr = self.expr(syntax, common.as_ref().or(fallback), context);
            match (&common, &expr.ty) {
                (_, Type::Unknown) => is_valid = false,
                (None, first) => common = Some(first.clone()),
                (Some(ty), next) if ty.matches(next) => common = Some(ty.merge(next)),
                (Some(ty), next) => {
                    let message = format!("{what} must have one type, but `{next}` follows `{ty}`");
                    self.error(expr.span, message);
                    is_valid = false;
                }
            }
            exprs.push(expr);
        }

        if is_valid {
            Some((exprs, common?))
        } else {
            None
        }
    }

    /// The automaton that `syntax` names, if it names one. The outer `None` is for an error.
    pub(super) fn automaton_named(
        &mut self,
        syntax: &ast::Expr,
        context: &Context,
    ) -> Option<Option<ScopeId>> {
        let name = match &syntax.kind {
            ExprKind::This if self.table.is_automaton(context.scope) => {
                return Some(Some(context.scope));
            }
            ExprKind::This => {
                return self.fail(syntax.span, "`self` may stand only in an automaton");
            }
            ExprKind::Name(name) => name,
            _ => return Some(None),
        };

        let symbol = self.lookup(name, context.scope)?;
        if !self.table.symbols[symbol].kind.is_component() {
            return Some(None);
        }
        let Meaning::Component(scope) = self.meaning(symbol) else {
            return None;
        };
        Some(self.table.is_automaton(scope).then_some(scope))
    }

    fn cast(
        &mut self,
        ty: &ast::Type,
        operand: &ast::Expr,
        span: Span,
        context: &Context,
    ) -> Option<Expr> {
        let ty = self.type_(ty, context.scope)?;
        // An automaton as a string is the name of its current location.
        if let (Type::String, Some(automaton)) = (&ty, self.automaton_named(operand, context)?) {
            let location = self.location_of(automaton, operand.span);
            return Some(Expr::new(Op::Cast, vec![location], ty, span));
        }

        // A cast to any other type converts nothing, and only serves as a hint.
        let converts = matches!(ty, Type::Bool | Type::Int(None) | Type::Real | Type::String);
        let hint = if converts { None } else { Some(&ty) };
        let operand = self.known(operand, hint, context)?;
        if operand.ty.equals(&ty) {
            return Some(Expr {
                ty,
                span,
                ..operand
            });
        }

        let is_conversion = matches!(
            (&operand.ty, &ty),
            (Type::Int(_), Type::Real)
                | (Type::Bool | Type::Int(_) | Type::Real, Type::String)
                | (Type::String, _)
        );
        if !(converts && is_conversion) {
            return self.fail(span, format!("cannot cast from `{}` to `{ty}`", operand.ty));
        }
        Some(Expr::new(Op::Cast, vec![operand], ty, span))
    }

    fn conditional(
        &mut self,
        branches: &Branches<Box<ast::Expr>>,
        hint: Hint<'_>,
        span: Span,
        context: &Context,
    ) -> Option<Expr> {
        let mut guards = Vec::with_capacity(branches.guarded.len());
        for (predicates, _) in &branches.guarded {
            guards.push(self.guard(predicates, span, context));
        }

        let results = branches.bodies().map(Box::as_ref);
        let (results, ty) = self.alike(results, "the results of `if`", hint, context)?;
        Some(Expr::new(Op::If, interleave(guards, results), ty, span))
    }
}

/// The literal of the hinted enumeration that has this name.
fn hinted_literal(name: &Name, hint: Hint<'_>) -> Option<Expr> {
    let ty @ Type::Enum(enumeration) = hint? else {
        return None;
    };
    let plain = name.simple()?;
    let position = enumeration.literals.iter().position(|text| text == plain)?;
    let value = Value::Enum(position as u32, enumeration.clone());
    Some(literal(value, ty.clone(), name.span))
}

/// `keys` with a result after each, and then the results that are left.
pub(super) fn interleave(keys: Vec<Expr>, results: Vec<Expr>) -> Vec<Expr> {
    let mut all = Vec::with_capacity(keys.len() + results.len());
    let mut results = results.into_iter();
    for (key, result) in keys.into_iter().zip(&mut results) {
        all.extend([key, result]);
    }
    all.extend(results);
    all
}
