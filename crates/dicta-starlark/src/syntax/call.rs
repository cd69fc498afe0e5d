//! Parses calls, and checks the order of their arguments.

use foldhash::HashSet;

use super::parser::Parser;
use super::token::{Bracket, Token};
use super::{Argument, ArgumentKind, BinaryOp, Expr, ExprKind};
use crate::Result;

impl Parser<'_> {
    pub(super) fn call(&mut self, callee: Expr) -> Result<Expr> {
        let opening = self.take()?;
        let arguments = self.arguments()?;
        self.close(Bracket::Round, opening)?;

        // The span takes in the name of the function, but not a longer expression, which may
        // start lines above.
        let span = self.span_since(match callee.kind {
            ExprKind::Name(_) | ExprKind::Attr(..) => callee.span,
            _ => opening,
        });
        Ok(Expr::new(ExprKind::Call(Box::new(callee), arguments), span))
    }

    /// What stands between the parentheses of a call.
    pub(super) fn arguments(&mut self) -> Result<Vec<Argument>> {
        let mut arguments = Vec::new();
        let mut order = ArgumentOrder::new(self.scanner.dialect.classic);
        while !matches!(self.token(), Token::Close(_) | Token::Eof) {
            let start = self.span();
            let argument = self.argument()?;
            if let Err(message) = order.admit(&argument.kind) {
                return Err(self.error(message, start));
            }
            arguments.push(argument);
            if !self.take_if(Token::Comma)? {
                break;
            }
        }
        Ok(arguments)
    }

    fn argument(&mut self) -> Result<Argument> {
        let starts_with_name = self.token() == Token::Name;
        let kind = if self.take_if(Token::Operator(BinaryOp::Mul))? {
            ArgumentKind::Args
        } else if self.take_if(Token::StarStar)? {
            ArgumentKind::Kwargs
        } else {
            ArgumentKind::Positional
        };

        // A keyword is first read as an expression, which saves looking two tokens ahead.
        let value = self.test()?;
        match value.kind {
            ExprKind::Name(keyword) if starts_with_name && self.token() == Token::Assign => {
                self.take()?;
                Ok(Argument {
                    kind: ArgumentKind::Named(keyword.name),
                    value: self.test()?,
                })
            }
            _ => Ok(Argument { kind, value }),
        }
    }
}

/// What a call has had so far, which decides what may come next.
#[derive(Default)]
struct ArgumentOrder {
    named_may_follow_args: bool,
    names: HashSet<String>,
    has_args: bool,
    has_kwargs: bool,
}

impl ArgumentOrder {
    fn new(classic: bool) -> Self {
        ArgumentOrder {
            named_may_follow_args: classic,
            ..ArgumentOrder::default()
        }
    }

    /// Records the next argument, or says why it may not come here.
    fn admit(&mut self, kind: &ArgumentKind) -> Result<(), String> {
        if let Some(problem) = self.misplacement(kind) {
            return Err(problem.to_owned());
        }

        match kind {
            ArgumentKind::Positional => {}
            ArgumentKind::Args => self.has_args = true,
            ArgumentKind::Kwargs => self.has_kwargs = true,
            ArgumentKind::Named(name) => {
                let is_new = self.names.insert(name.clone());
                if !is_new {
                    return Err(format!("keyword argument {name} is repeated"));
                }
            }
        }
        Ok(())
    }

    fn misplacement(&self, kind: &ArgumentKind) -> Option<&'static str> {
        Some(match kind {
            _ if self.has_kwargs => "no argument may follow **kwargs",
            ArgumentKind::Args if self.has_args => "a call may have only one *args",
            ArgumentKind::Positional if self.has_args => {
                "a positional argument may not follow *args"
            }
            ArgumentKind::Positional if !self.names.is_empty() => {
                "a positional argument may not follow a named one"
            }
            ArgumentKind::Named(_) if self.has_args && !self.named_may_follow_args => {
                "a keyword argument may not follow *args"
            }
            _ => return None,
        })
    }
}
