//! Parses expressions and types.

use dicta_core::{Result, Span};

use super::ast::{Expr, ExprKind, Operation, Type, TypeKind, UnaryOp};
use super::lexer::{Token, TokenKind};
use super::parser::Parser;
use crate::flat::{BinaryOp, Builtin};

/// From the loosest to the tightest.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Precedence {
    Implication,
    Or,
    And,
    Comparison,
    Sum,
    Product,
}

fn binary_operator(text: &str) -> Option<(BinaryOp, Precedence)> {
    let op = BinaryOp::ALL.into_iter().find(|op| op.symbol() == text)?;
    let precedence = match op {
        BinaryOp::Implies | BinaryOp::Iff => Precedence::Implication,
        BinaryOp::Or => Precedence::Or,
        BinaryOp::And => Precedence::And,
        BinaryOp::Add | BinaryOp::Subtract => Precedence::Sum,
        BinaryOp::Multiply | BinaryOp::Divide | BinaryOp::Div | BinaryOp::Mod => {
            Precedence::Product
        }
        _ => Precedence::Comparison,
    };
    Some((op, precedence))
}

impl Token<'_> {
    #[rustfmt::skip]
    pub(crate) fn starts_expression(&self) -> bool {
        self.is_name()
            || matches!(self.kind, TokenKind::Integer | TokenKind::Real | TokenKind::Text)
            || Builtin::named(self.fixed()).is_some()
            || matches!(
                self.fixed(),
                "true" | "false" | "time" | "self" | "if" | "switch" | "not" | "sample"
                    | "(" | "[" | "{" | "<" | "?" | "+" | "-"
            )
    }
}

impl Parser<'_> {
    pub(crate) fn expressions(&mut self) -> Result<Vec<Expr>> {
        self.separated(",", Self::expression)
    }

    pub(crate) fn expression(&mut self) -> Result<Expr> {
        self.nested(|parser| parser.tighter_than(None))
    }

    fn tighter_than(&mut self, floor: Option<Precedence>) -> Result<Expr> {
        self.growing(|parser| {
            let mut left = parser.unary()?;
            while let Some((_, level)) =
                binary_operator(parser.fixed()).filter(|(_, level)| Some(*level) > floor)
            {
                let operations = parser.operations(level)?;
                left = Expr {
                    span: parser.since(left.span),
                    kind: ExprKind::Chain(Box::new(left), operations),
                };
            }
            Ok(left)
        })
    }

    fn operations(&mut self, level: Precedence) -> Result<Vec<Operation>> {
        let mut operations = Vec::new();
        while let Some((op, _)) = binary_operator(self.fixed()).filter(|(_, next)| *next == level) {
            if level == Precedence::Implication && !operations.is_empty() {
                return Err(self
                    .error(self.peek().span, "`=>` and `<=>` do not chain")
                    .help("add parentheses"));
            }
            // Unlike the others, a chain of comparisons becomes a tree when it is checked.
            if level == Precedence::Comparison || operations.is_empty() {
                self.sink()?;
            }
            let span = self.advance().span;
            operations.push(Operation {
                op,
                span,
                operand: self.nested(|parser| parser.tighter_than(Some(level)))?,
            });
        }
        Ok(operations)
    }

    fn unary(&mut self) -> Result<Expr> {
        let op = match self.fixed() {
            "-" => UnaryOp::Minus,
            "+" => UnaryOp::Plus,
            "not" => UnaryOp::Not,
            "sample" => UnaryOp::Sample,
            _ => return self.postfix(),
        };
        let start = self.advance().span;
        let operand = self.nested(if op == UnaryOp::Sample {
            Self::postfix
        } else {
            Self::unary
        })?;
        Ok(Expr {
            kind: ExprKind::Unary(op, Box::new(operand)),
            span: self.since(start),
        })
    }

    fn postfix(&mut self) -> Result<Expr> {
        let mut operand = match Builtin::named(self.fixed()) {
            Some(builtin) => {
                let start = self.advance().span;
                let arguments = self.parenthesized(",", Self::expression)?;
                Expr {
                    kind: ExprKind::Builtin(builtin, arguments),
                    span: self.since(start),
                }
            }
            None => self.factor()?,
        };
        while matches!(self.fixed(), "(" | "[") {
            self.sink()?;
            let (start, inner) = (operand.span, Box::new(operand));
            let kind = match self.fixed() {
                "(" => ExprKind::Call(inner, self.parenthesized(",", Self::expression)?),
                _ => self.subscript(inner)?,
            };
            operand = Expr {
                kind,
                span: self.since(start),
            };
        }
        Ok(operand)
    }

    fn subscript(&mut self, operand: Box<Expr>) -> Result<ExprKind> {
        self.expect("[")?;
        let begin = self.bound_before(":")?;
        let kind = match (begin, self.eat(":")) {
            (Some(index), false) => ExprKind::Project(operand, index),
            (begin, _) => ExprKind::Slice(operand, begin, self.bound_before("]")?),
        };
        self.expect("]")?;
        Ok(kind)
    }

    fn bound_before(&mut self, closer: &str) -> Result<Option<Box<Expr>>> {
        (self.fixed() != closer)
            .then(|| self.boxed_expression())
            .transpose()
    }

    fn boxed_expression(&mut self) -> Result<Box<Expr>> {
        self.expression().map(Box::new)
    }

    fn factor(&mut self) -> Result<Expr> {
        let token = self.peek();
        let kind = match token.kind {
            TokenKind::Integer => ExprKind::Int(self.advance().text.into()),
            TokenKind::Real => ExprKind::Real(self.advance().text.into()),
            TokenKind::Text => ExprKind::Text(self.string()?.text),
            TokenKind::Identifier | TokenKind::Path => {
                let name = self.name()?;
                if self.eat("'") {
                    ExprKind::Derivative(name)
                } else {
                    ExprKind::Name(name)
                }
            }
            _ if self.eat("true") => ExprKind::Bool(true),
            _ if self.eat("false") => ExprKind::Bool(false),
            _ if self.eat("time") => ExprKind::Time,
            _ if self.eat("self") => ExprKind::This,
            _ if self.eat("?") => ExprKind::Received,
            _ if self.eat("{") => self.braces()?,
            _ if self.eat("switch") => self.switch()?,
            _ if self.eat("if") => {
                let branches = self.branches(Self::boxed_expression)?;
                if branches.otherwise.is_none() {
                    return Err(self.error(token.span, "an `if` expression needs an `else`"));
                }
                ExprKind::If(branches)
            }
            _ if self.eat("[") => {
                let items = if self.fixed() == "]" {
                    Vec::new()
                } else {
                    self.expressions()?
                };
                self.expect("]")?;
                ExprKind::List(items)
            }
            _ if self.eat("(") => {
                let items = self.expressions()?;
                self.expect(")")?;
                return Ok(Self::tuple_or_only(items, self.since(token.span)));
            }
            _ if self.eat("<") => {
                let ty = self.type_()?;
                self.expect(">")?;
                if Builtin::named(self.fixed()).is_some()
                    || matches!(self.fixed(), "-" | "+" | "not" | "sample")
                {
                    return Err(self
                        .expected("a name, a literal or `(`")
                        .help("put what is cast in parentheses"));
                }
                ExprKind::Cast(Box::new(ty), Box::new(self.nested(Self::factor)?))
            }
            _ => return Err(self.expected("an expression")),
        };
        Ok(Expr {
            kind,
            span: self.since(token.span),
        })
    }

    pub(crate) fn tuple_or_only(items: Vec<Expr>, span: Span) -> Expr {
        match <[Expr; 1]>::try_from(items) {
            Ok([only]) => Expr { span, ..only },
            Err(items) => Expr {
                kind: ExprKind::Tuple(items),
                span,
            },
        }
    }

    fn braces(&mut self) -> Result<ExprKind> {
        if self.eat("}") {
            return Ok(ExprKind::EmptyBraces);
        }
        let first = self.expression()?;
        let kind = if self.eat(":") {
            let mut pairs = vec![(first, self.expression()?)];
            while self.eat(",") {
                pairs.push(self.pair()?);
            }
            ExprKind::Dict(pairs)
        } else {
            let mut items = vec![first];
            items.extend(self.after(",", Self::expressions)?.unwrap_or_default());
            ExprKind::Set(items)
        };
        self.expect("}")?;
        Ok(kind)
    }

    fn pair(&mut self) -> Result<(Expr, Expr)> {
        let key = self.expression()?;
        self.expect(":")?;
        Ok((key, self.expression()?))
    }

    fn switch(&mut self) -> Result<ExprKind> {
        let value = self.boxed_expression()?;
        self.expect(":")?;
        let cases = self
            .after("case", |parser| parser.separated("case", Self::pair))?
            .unwrap_or_default();
        let otherwise = self.after("else", Self::boxed_expression)?;
        if cases.is_empty() && otherwise.is_none() {
            return Err(self.expected("`case` or `else`"));
        }
        self.expect("end")?;
        Ok(ExprKind::Switch {
            value,
            cases,
            otherwise,
        })
    }

    pub(crate) fn type_(&mut self) -> Result<Type> {
        let start = self.peek().span;
        let kind = self.nested(Self::type_kind)?;
        Ok(Type {
            kind,
            span: self.since(start),
        })
    }

    fn boxed_type(&mut self) -> Result<Box<Type>> {
        self.type_().map(Box::new)
    }

    fn type_kind(&mut self) -> Result<TypeKind> {
        if self.peek().is_name() {
            return self.name().map(TypeKind::Named);
        }
        if !self.peek().starts_builtin_type() {
            return Err(self.expected("a type"));
        }
        Ok(match self.advance().text {
            "bool" => TypeKind::Bool,
            "real" => TypeKind::Real,
            "string" => TypeKind::String,
            "int" => TypeKind::Int(self.bounds(false)?),
            "list" => TypeKind::List(self.bounds(true)?, self.boxed_type()?),
            "set" => TypeKind::Set(self.boxed_type()?),
            "dist" => TypeKind::Distribution(self.boxed_type()?),
            "func" => TypeKind::Function(self.boxed_type()?, self.parenthesized(",", Self::type_)?),
            "dict" => {
                self.expect("(")?;
                let key = self.boxed_type()?;
                self.expect(":")?;
                let value = self.boxed_type()?;
                self.expect(")")?;
                TypeKind::Dict(key, value)
            }
            _ => TypeKind::Tuple(self.parenthesized(";", |parser| {
                Ok((parser.type_()?, parser.separated(",", Self::identifier)?))
            })?),
        })
    }

    fn bounds(&mut self, one_will_do: bool) -> Result<Vec<Expr>> {
        if !self.eat("[") {
            return Ok(Vec::new());
        }
        let mut bounds = vec![self.expression()?];
        if !(one_will_do && self.fixed() == "]") {
            self.expect("..")?;
            bounds.push(self.expression()?);
        }
        self.expect("]")?;
        Ok(bounds)
    }
}
