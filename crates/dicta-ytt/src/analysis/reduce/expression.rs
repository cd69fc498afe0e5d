//! The terms of expressions.

use std::mem;

use dicta_core::{Span, stack};
use dicta_starlark::syntax::{
    self, ArgumentKind, Clause, Comprehension, Expr, ExprKind, Ident, Literal, Operation,
};
use dicta_starlark::{BinaryOp, Dialect, UnaryOp};

use super::Reducer;
use crate::analysis::code::{Access, Argument, Field, NOTHING, TermId, TermKind, UNKNOWN};

impl Reducer {
    pub(super) fn expr(&mut self, expr: &Expr) -> TermId {
        self.reach = self.reach.max(expr.span.end);
        stack::with_room(|| self.term_of(expr))
    }

    /// Takes an expression of which only the truth matters.
    pub(super) fn condition(&mut self, condition: &Expr) {
        let was_in_condition = mem::replace(&mut self.is_in_condition, true);
        let term = self.expr(condition);
        self.follow(term);
        self.is_in_condition = was_in_condition;
    }

    fn term_of(&mut self, expr: &Expr) -> TermId {
        let span = expr.span;
        match &expr.kind {
            ExprKind::Name(name) => self.name(name, span),
            ExprKind::Literal(Literal::Str(bytes)) => {
                let text = String::from_utf8_lossy(bytes).into_owned();
                self.add(TermKind::Text(text), span)
            }
            ExprKind::Attr(of, name) => {
                let of = self.expr(of);
                self.field(of, name.clone(), Access::Attribute, span)
            }
            ExprKind::Index(of, index) => self.index(of, index),
            ExprKind::Call(callee, arguments) => self.call(callee, arguments, span),
            ExprKind::Lambda(function) => self.function(function, span),
            ExprKind::Binary(first, chain) => self.binary(first, chain),
            ExprKind::And(operands) | ExprKind::Or(operands) => self.either(operands),
            ExprKind::Conditional {
                condition,
                then,
                otherwise,
            } => {
                self.condition(condition);
                self.either([&**then, &**otherwise])
            }

            ExprKind::Unary(UnaryOp::Not, operand) => {
                self.condition(operand);
                UNKNOWN
            }
            ExprKind::Comprehension(comprehension) => {
                self.comprehension(comprehension, span);
                UNKNOWN
            }
            ExprKind::Literal(_) => UNKNOWN,
            ExprKind::Unary(_, operand) => self.unknown_from([&**operand]),
            ExprKind::List(items) | ExprKind::Tuple(items) | ExprKind::Native(_, items) => {
                self.unknown_from(items)
            }
            ExprKind::Dict(entries) => {
                self.unknown_from(entries.iter().flat_map(|(key, value)| [key, value]))
            }
            ExprKind::Slice(sequence, bounds) => {
                self.unknown_from([&**sequence].into_iter().chain(bounds.iter().flatten()))
            }
        }
    }

    fn unknown_from<'e>(&mut self, parts: impl IntoIterator<Item = &'e Expr>) -> TermId {
        for part in parts {
            self.expr(part);
        }
        UNKNOWN
    }

    fn name(&mut self, name: &Ident, span: Span) -> TermId {
        let spelling = name.name.as_str();
        if spelling.is_empty() {
            return UNKNOWN;
        }
        if let Some(variable) = self.variable(spelling, name.binding()) {
            self.code.variables[variable].is_read = true;
            return self.add(TermKind::Read(variable), span);
        }

        match Dialect::YTT
            .universal_names()
            .find(|known| *known == spelling)
        {
            Some("None") => NOTHING,
            Some("True" | "False") => UNKNOWN,
            Some(universal) => self.add(TermKind::Universal(universal), span),
            None => self.add(TermKind::Undefined(spelling.to_owned()), span),
        }
    }

    fn field(&mut self, of: TermId, name: String, access: Access, span: Span) -> TermId {
        if access == Access::Probe {
            self.probed.push(name.clone());
        }
        self.follow(of);
        self.add(TermKind::Field(Field { of, name, access }), span)
    }

    /// The field of `of` that the term `name` spells, if that is a literal.
    fn field_named_by(&mut self, of: TermId, name: TermId, access: Access) -> Option<TermId> {
        let text = self.code.text_of(name)?.to_owned();
        let span = self.inside_quotes(self.code.terms[name].span, &text);
        Some(self.field(of, text, access, span))
    }

    /// The place of `text` in the literal at `span`, so that a fix can replace it.
    pub(super) fn inside_quotes(&self, span: Span, text: &str) -> Span {
        if span.range().len() != text.len() + 2 {
            return span;
        }
        Span::new(span.start as usize + 1, span.end as usize - 1)
    }

    fn index(&mut self, of: &Expr, index: &Expr) -> TermId {
        let of = self.expr(of);
        let index = self.expr(index);
        self.field_named_by(of, index, Access::Key)
            .unwrap_or_else(|| {
                self.follow(of);
                self.add(TermKind::Item(of), Span::default())
            })
    }

    fn either<'e>(&mut self, operands: impl IntoIterator<Item = &'e Expr>) -> TermId {
        let mut terms = Vec::new();
        for operand in operands {
            let term = self.expr(operand);
            terms.push(self.follow(term));
        }
        self.add(TermKind::Either(terms), Span::default())
    }

    fn binary(&mut self, first: &Expr, chain: &[Operation]) -> TermId {
        let mut left = self.expr(first);
        for link in chain {
            let right = self.expr(&link.operand);
            left = match link.op {
                BinaryOp::Add => self.add(TermKind::Extended(left), Span::default()),
                BinaryOp::In | BinaryOp::NotIn => {
                    self.probe(right, left);
                    UNKNOWN
                }
                BinaryOp::Eq | BinaryOp::Ne if right == NOTHING => {
                    self.follow(left);
                    UNKNOWN
                }
                _ => UNKNOWN,
            };
        }
        left
    }

    /// Notes that code asks whether `of` has the field that `name` spells.
    fn probe(&mut self, of: TermId, name: TermId) {
        if let Some(field) = self.field_named_by(of, name, Access::Probe) {
            self.follow(field);
        }
    }

    fn call(&mut self, callee: &Expr, arguments: &[syntax::Argument], span: Span) -> TermId {
        let callee = self.expr(callee);
        self.follow(callee);
        let arguments = self.arguments(arguments);

        let is_positional = |argument: &&Argument| argument.kind == ArgumentKind::Positional;
        let positional = arguments.iter().take_while(is_positional);
        let values: Vec<TermId> = positional.map(|argument| argument.value).collect();

        // A project's own `has(values, "a.b")` guards as `hasattr` does.
        if self.is_in_condition {
            let texts = values.iter().filter_map(|value| self.code.text_of(*value));
            let names = texts.flat_map(|text| text.split('.'));
            self.probed.extend(names.map(str::to_owned));
        }

        // The solver sees where each argument goes, but for those that are taken apart here.
        for argument in &arguments {
            self.follow(argument.value);
        }
        let call = self.add(TermKind::Call(callee, arguments), span);
        let TermKind::Universal(function) = self.code.terms[callee].kind else {
            return call;
        };

        let field = match (function, &values[..]) {
            ("hasattr", &[of, name]) => {
                self.probe(of, name);
                return call;
            }
            ("getattr", &[of, name]) => self.field_named_by(of, name, Access::Attribute),
            ("getattr", &[of, name, default]) => self
                .field_named_by(of, name, Access::Probe)
                .map(|field| TermKind::Either(vec![self.follow(field), default]))
                .map(|either| self.add(either, Span::default())),
            _ => None,
        };
        field.unwrap_or(call)
    }

    pub(super) fn arguments(&mut self, arguments: &[syntax::Argument]) -> Vec<Argument> {
        let reduce = |argument: &syntax::Argument| Argument {
            kind: argument.kind.clone(),
            value: self.expr(&argument.value),
            span: argument.value.span,
        };
        arguments.iter().map(reduce).collect()
    }

    fn comprehension(&mut self, comprehension: &Comprehension, span: Span) {
        let first_variable = self.code.variables.len();
        let mut own_variables = Vec::new();
        for clause in &comprehension.clauses {
            match clause {
                Clause::If(condition) => self.condition(condition),
                Clause::For { target, iterable } => {
                    let first_term = self.code.terms.len();
                    self.loop_header(target, iterable);
                    own_variables.extend(self.stored_since(first_term));
                }
            }
        }
        self.unknown_from(comprehension.key.iter().chain([&comprehension.value]));

        let extent = span.to(Span::at(self.reach as usize));
        for variable in own_variables {
            if variable >= first_variable {
                self.code.variables[variable].extent.get_or_insert(extent);
            }
        }
    }

    fn stored_since(&self, first_term: TermId) -> impl Iterator<Item = usize> {
        let terms = self.code.terms[first_term..].iter();
        terms.filter_map(|term| match term.kind {
            TermKind::Store(variable, _) => Some(variable),
            _ => None,
        })
    }
}
