//! Parses expressions.

use dicta_core::Span;

use super::parser::Parser;
use super::token::{Bracket, Token};
use super::{
    BinaryOp, Clause, Comprehension, Expr, ExprKind, Function, Literal, Operation, Param, Stmt,
    StmtKind, UnaryOp,
};
use crate::Result;

/// How tightly the operators bind, from loosest to tightest.
mod precedence {
    /// For a token that is no operator.
    pub(super) const NONE: u8 = 0;
    pub(super) const OR: u8 = 1;
    pub(super) const AND: u8 = 2;
    pub(super) const NOT: u8 = 3;
    pub(super) const COMPARISON: u8 = 4;
    pub(super) const BIT_OR: u8 = 5;
    pub(super) const BIT_XOR: u8 = 6;
    pub(super) const BIT_AND: u8 = 7;
    pub(super) const SHIFT: u8 = 8;
    pub(super) const SUM: u8 = 9;
    pub(super) const PRODUCT: u8 = 10;
}

fn precedence_of(token: Token) -> u8 {
    match token {
        Token::Or => precedence::OR,
        Token::And => precedence::AND,
        // After an operand, `not` can only start `not in`.
        Token::In | Token::Not => precedence::COMPARISON,
        Token::Operator(op) => match op {
            BinaryOp::BitOr => precedence::BIT_OR,
            BinaryOp::BitXor => precedence::BIT_XOR,
            BinaryOp::BitAnd => precedence::BIT_AND,
            BinaryOp::ShiftLeft | BinaryOp::ShiftRight => precedence::SHIFT,
            BinaryOp::Add | BinaryOp::Sub => precedence::SUM,
            BinaryOp::Mul | BinaryOp::Div | BinaryOp::FloorDiv | BinaryOp::Mod => {
                precedence::PRODUCT
            }
            _ => precedence::COMPARISON,
        },
        _ => precedence::NONE,
    }
}

impl Parser<'_> {
    /// An expression, or a tuple without parentheses.
    pub(super) fn expression(&mut self) -> Result<Expr> {
        self.bare_tuple(Self::test)
    }

    /// What stands between `for` and `in`, and the `in`.
    pub(super) fn loop_variables(&mut self) -> Result<Expr> {
        let variables = self.bare_tuple(|parser| parser.nested(Self::primary))?;
        self.expect(Token::In, "`in`")?;
        Ok(variables)
    }

    fn bare_tuple(&mut self, item: fn(&mut Self) -> Result<Expr>) -> Result<Expr> {
        let start = self.span();
        let first = item(self)?;
        if self.token() != Token::Comma {
            return Ok(first);
        }
        let mut items = vec![first];
        while self.take_if(Token::Comma)? {
            items.push(item(self)?);
        }
        Ok(Expr::new(ExprKind::Tuple(items), self.span_since(start)))
    }

    /// An expression with no comma outside brackets.
    pub(super) fn test(&mut self) -> Result<Expr> {
        self.nested(|parser| {
            if parser.token() == Token::Lambda {
                return parser.lambda(Self::test);
            }
            let then = parser.binary(precedence::OR)?;
            if parser.token() != Token::If {
                return Ok(then);
            }

            let span = parser.take()?;
            let condition = Box::new(parser.binary(precedence::OR)?);
            parser.expect(Token::Else, "`else`")?;
            let kind = ExprKind::Conditional {
                condition,
                then: Box::new(then),
                otherwise: Box::new(parser.test()?),
            };
            Ok(Expr::new(kind, span))
        })
    }

    /// An expression that leaves a following `if` to the comprehension around it.
    fn test_without_if(&mut self) -> Result<Expr> {
        self.nested(|parser| match parser.token() {
            Token::Lambda => parser.lambda(Self::test_without_if),
            _ => parser.binary(precedence::OR),
        })
    }

    fn lambda(&mut self, body: fn(&mut Self) -> Result<Expr>) -> Result<Expr> {
        let span = self.take()?;
        let params: Vec<Param> = self.params(Token::Colon)?;
        self.expect(Token::Colon, "`:`")?;

        // From here on, a `lambda` is a `def` with one `return`.
        let kind = StmtKind::Return(Some(body(self)?));
        let function = Function::new("lambda", params, vec![Stmt { kind, span }]);
        Ok(Expr::new(ExprKind::Lambda(Box::new(function)), span))
    }

    /// Operands joined by operators that bind at least as tightly as `least`.
    fn binary(&mut self, least: u8) -> Result<Expr> {
        let mut left = if self.token() == Token::Not && least <= precedence::NOT {
            let span = self.take()?;
            let operand = self.nested(|parser| parser.binary(precedence::NOT))?;
            Expr::new(ExprKind::Unary(UnaryOp::Not, Box::new(operand)), span)
        } else {
            self.unary()?
        };

        loop {
            let token = self.token();
            let span = self.span();
            let kind = match precedence_of(token) {
                // An operator that binds more loosely belongs to a caller.
                level if level < least => return Ok(left),
                level @ precedence::OR => ExprKind::Or(self.operands(left, token, level)?),
                level @ precedence::AND => ExprKind::And(self.operands(left, token, level)?),
                _ => ExprKind::Binary(Box::new(left), self.operations(least)?),
            };
            left = Expr::new(kind, span);
        }
    }

    /// The operands of a run of `and`s, or of `or`s.
    fn operands(&mut self, first: Expr, keyword: Token, level: u8) -> Result<Vec<Expr>> {
        let mut operands = vec![first];
        while self.take_if(keyword)? {
            operands.push(self.nested(|parser| parser.binary(level + 1))?);
        }
        Ok(operands)
    }

    /// A run of operators, each with all that binds more tightly on its right. What is left
    /// applies from left to right, whatever its precedence.
    fn operations(&mut self, least: u8) -> Result<Vec<Operation>> {
        // Most chains have one link, and a vector would otherwise start with room for four.
        let mut chain: Vec<Operation> = Vec::with_capacity(1);
        loop {
            let token = self.token();
            let level = precedence_of(token);
            if level < least.max(precedence::COMPARISON) {
                return Ok(chain);
            }

            let start = self.take()?;
            let op = match token {
                Token::Operator(op) => op,
                Token::In => BinaryOp::In,
                _ => {
                    self.expect(Token::In, "`in`")?;
                    BinaryOp::NotIn
                }
            };
            let span = self.span_since(start);

            if chain.last().is_some_and(|last| last.op.is_test()) {
                let error = self.error("comparisons cannot be chained", span);
                return Err(error.help("join them with `and`, or add parentheses"));
            }

            let operand = self.nested(|parser| parser.binary(level + 1))?;
            chain.push(Operation { op, span, operand });
        }
    }

    fn unary(&mut self) -> Result<Expr> {
        let op = match self.token() {
            Token::Operator(BinaryOp::Add) => UnaryOp::Plus,
            Token::Operator(BinaryOp::Sub) => UnaryOp::Minus,
            Token::Tilde => UnaryOp::Invert,
            _ => return self.primary(),
        };
        let span = self.take()?;
        let operand = self.nested(Self::unary)?;

        // A negative int is made a constant, so that it costs nothing when it runs.
        let kind = match (op, &operand.kind) {
            (UnaryOp::Minus, &ExprKind::Literal(Literal::Int(int))) if int >= 0 => {
                ExprKind::Literal(Literal::Int(-int))
            }
            _ => ExprKind::Unary(op, Box::new(operand)),
        };
        Ok(Expr::new(kind, span))
    }

    /// An operand with its attributes, subscripts and calls.
    fn primary(&mut self) -> Result<Expr> {
        self.wrappable(Self::operand_and_suffixes)
    }

    fn operand_and_suffixes(&mut self) -> Result<Expr> {
        let mut expr = self.operand()?;
        loop {
            expr = match self.token() {
                Token::Dot => {
                    self.take()?;
                    let (field, span) = self.field_name()?;
                    Expr::new(ExprKind::Attr(Box::new(expr), field.name), span)
                }
                Token::Open(Bracket::Square) => self.subscript(expr)?,
                Token::Open(Bracket::Round) => self.call(expr)?,
                _ => return Ok(expr),
            };

            // The loop does not recurse, but each suffix still makes the tree deeper.
            self.wrap()?;
        }
    }

    fn subscript(&mut self, operand: Expr) -> Result<Expr> {
        let operand = Box::new(operand);
        let opening = self.take()?;
        let start = match self.token() {
            Token::Colon => None,
            _ => Some(self.items_or_one()?),
        };

        let kind = match start {
            Some(index) if self.token() != Token::Colon => {
                ExprKind::Index(operand, Box::new(index))
            }
            start => {
                let bounds = [start, self.slice_bound()?, self.slice_bound()?];
                ExprKind::Slice(operand, Box::new(bounds))
            }
        };
        self.close(Bracket::Square, opening)?;
        Ok(Expr::new(kind, self.span_since(opening)))
    }

    fn slice_bound(&mut self) -> Result<Option<Expr>> {
        let has_colon = self.take_if(Token::Colon)?;
        if !has_colon || matches!(self.token(), Token::Colon | Token::Close(_)) {
            return Ok(None);
        }
        self.test().map(Some)
    }

    fn operand(&mut self) -> Result<Expr> {
        let start = self.span();
        let kind = match self.token() {
            Token::Name => ExprKind::Name(self.name()?.0),
            Token::Literal => {
                let literal = std::mem::replace(&mut self.scanner.literal, Literal::None);
                self.take()?;
                ExprKind::Literal(literal)
            }
            Token::Open(bracket) => return self.bracketed(bracket),
            _ => return Err(self.unexpected("an expression")),
        };
        Ok(Expr::new(kind, self.span_since(start)))
    }

    /// A list, a dictionary, a comprehension, or whatever stands in parentheses.
    fn bracketed(&mut self, bracket: Bracket) -> Result<Expr> {
        let opening = self.take()?;
        let is_empty = matches!(self.token(), Token::Close(_));
        let kind = match bracket {
            Bracket::Round if is_empty => ExprKind::Tuple(Vec::new()),
            Bracket::Square if is_empty => ExprKind::List(Vec::new()),
            Bracket::Curly if is_empty => ExprKind::Dict(Vec::new()),
            Bracket::Round => return self.parenthesized(opening),
            Bracket::Square => self.list()?,
            Bracket::Curly => self.dict()?,
        };

        self.close(bracket, opening)?;
        Ok(Expr::new(kind, self.span_since(opening)))
    }

    fn parenthesized(&mut self, opening: Span) -> Result<Expr> {
        let inner = self.items_or_one()?;
        if self.token() == Token::For {
            let help = "Starlark has no generators; use a list comprehension in [...]";
            return Err(self.unexpected("`)`").help(help));
        }
        self.close(Bracket::Round, opening)?;
        Ok(inner)
    }

    /// Inside brackets: one expression, or a tuple that may end with a comma.
    fn items_or_one(&mut self) -> Result<Expr> {
        let start = self.span();
        let first = self.test()?;
        if self.token() != Token::Comma {
            return Ok(first);
        }
        let items = self.more_items(first, Self::test)?;
        Ok(Expr::new(ExprKind::Tuple(items), self.span_since(start)))
    }

    /// The items after `first`, up to a closing bracket. A last comma is allowed.
    fn more_items<T>(&mut self, first: T, item: fn(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        let mut items = vec![first];
        while self.take_if(Token::Comma)? && !matches!(self.token(), Token::Close(_)) {
            items.push(item(self)?);
        }
        Ok(items)
    }

    fn list(&mut self) -> Result<ExprKind> {
        let first = self.test()?;
        match self.token() {
            Token::For => self.comprehension(None, first),
            _ => Ok(ExprKind::List(self.more_items(first, Self::test)?)),
        }
    }

    fn dict(&mut self) -> Result<ExprKind> {
        let (key, value) = self.entry()?;
        match self.token() {
            Token::For => self.comprehension(Some(key), value),
            _ => Ok(ExprKind::Dict(self.more_items((key, value), Self::entry)?)),
        }
    }

    fn entry(&mut self) -> Result<(Expr, Expr)> {
        let key = self.test()?;
        self.expect(Token::Colon, "`:`")?;
        Ok((key, self.test()?))
    }

    fn comprehension(&mut self, key: Option<Expr>, value: Expr) -> Result<ExprKind> {
        let mut clauses = Vec::new();
        loop {
            if self.take_if(Token::For)? {
                let target = self.loop_variables()?;
                // An `if` after the iterable is the next clause, and not part of a conditional.
                let iterable = self.nested(|parser| parser.binary(precedence::OR))?;
                clauses.push(Clause::For { target, iterable });
            } else if self.take_if(Token::If)? {
                clauses.push(Clause::If(self.test_without_if()?));
            } else {
                break;
            }
        }

        let comprehension = Comprehension {
            key,
            value,
            clauses,
        };
        Ok(ExprKind::Comprehension(Box::new(comprehension)))
    }
}
