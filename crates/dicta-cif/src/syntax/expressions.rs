//! Parses expressions and types.

use dicta_core::Result;

use super::ast::{Expr, ExprKind, Operation, Type, TypeKind, UnaryOp};
use super::parser::Parser;
use super::token::TokenKind;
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

/// Several expressions make a tuple, and one stays as it is.
pub(super) fn tuple_or_only(mut items: Vec<Expr>) -> ExprKind {
    match items.len() {
        1 => items.remove(0).kind,
        _ => ExprKind::Tuple(items),
    }
}

impl Parser<'_> {
    pub(crate) fn expressions(&mut self) -> Result<Vec<Expr>> {
        self.separated(",", Self::expression)
    }

    pub(crate) fn expression(&mut self) -> Result<Expr> {
        self.nested(|parser| parser.tighter_than(None))
    }

    /// An expression whose operators all bind more tightly than `floor`.
    fn tighter_than(&mut self, floor: Option<Precedence>) -> Result<Expr> {
        self.growing(|parser| {
            let mut left = parser.unary()?;
            // Each chain takes all the operators of its level, so the next one is looser.
            while let Some((_, level)) = binary_operator(parser.fixed())
                && Some(level) > floor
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

    /// The operators of this level that come next, each with its right operand.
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
        // The grammar lets no other prefix operator follow `sample`.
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
            // In `a[0][1]`, each suffix puts all that came before one level deeper.
            self.sink()?;
            let start = operand.span;
            let inner = Box::new(operand);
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
        let is_slice = self.eat(":");
        let kind = match begin {
            Some(index) if !is_slice => ExprKind::Project(operand, index),
            _ => ExprKind::Slice(operand, begin, self.bound_before("]")?),
        };
        self.expect("]")?;
        Ok(kind)
    }

    /// An expression, unless `closer` comes at once.
    fn bound_before(&mut self, closer: &str) -> Result<Option<Box<Expr>>> {
        if self.fixed() == closer {
            return Ok(None);
        }
        self.boxed_expression().map(Some)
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
            _ => self.after_opener()?,
        };

        let span = self.since(token.span);
        Ok(Expr { kind, span })
    }

    /// A factor that starts with a keyword or punctuation.
    fn after_opener(&mut self) -> Result<ExprKind> {
        let rest: fn(&mut Self) -> Result<ExprKind> = match self.fixed() {
            "true" => |_| Ok(ExprKind::Bool(true)),
            "false" => |_| Ok(ExprKind::Bool(false)),
            "time" => |_| Ok(ExprKind::Time),
            "self" => |_| Ok(ExprKind::This),
            "?" => |_| Ok(ExprKind::Received),
            "(" => Self::parentheses,
            "[" => Self::list,
            "{" => Self::braces,
            "<" => Self::cast,
            "switch" => Self::switch,
            "if" => return self.conditional(),
            _ => return Err(self.expected("an expression")),
        };
        self.advance();
        rest(self)
    }

    fn parentheses(&mut self) -> Result<ExprKind> {
        let items = self.expressions()?;
        self.expect(")")?;
        Ok(tuple_or_only(items))
    }

    fn list(&mut self) -> Result<ExprKind> {
        if self.eat("]") {
            return Ok(ExprKind::List(Vec::new()));
        }
        let items = self.expressions()?;
        self.expect("]")?;
        Ok(ExprKind::List(items))
    }

    fn cast(&mut self) -> Result<ExprKind> {
        let ty = self.boxed_type()?;
        self.expect(">")?;

        // A cast binds more tightly than anything else, which surprises enough to deserve a hint.
        let next = self.fixed();
        if Builtin::named(next).is_some() || matches!(next, "-" | "+" | "not" | "sample") {
            let error = self.expected("a name, a literal or `(`");
            return Err(error.help("put what is cast in parentheses"));
        }
        Ok(ExprKind::Cast(ty, Box::new(self.nested(Self::factor)?)))
    }

    fn conditional(&mut self) -> Result<ExprKind> {
        let keyword = self.advance();
        let branches = self.branches(Self::boxed_expression)?;
        if branches.otherwise.is_none() {
            return Err(self.error(keyword.span, "an `if` expression needs an `else`"));
        }
        Ok(ExprKind::If(branches))
    }

    /// A set or a dictionary, which only a `:` after the first expression tells apart.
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

    /// Whether a type comes next, where a name alone could too. A type's name has another after it.
    pub(super) fn starts_type_and_name(&self) -> bool {
        let first = self.peek();
        first.starts_builtin_type()
            || first.is_name() && self.ahead(1).kind == TokenKind::Identifier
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

    /// The bounds in brackets, if there are any. A list may have just its size there.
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
