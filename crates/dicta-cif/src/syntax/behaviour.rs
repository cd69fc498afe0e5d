//! Parses what changes variables: edges with their updates, and functions with their statements.

use dicta_core::Result;

use super::ast::{
    Decl, DeclKind, Edge, EdgeEvent, Expr, Function, Statement, StatementKind, Target, Usage,
    VariableKind,
};
use super::expressions::tuple_or_only;
use super::parser::Parser;
use super::token::TokenKind;

impl Parser<'_> {
    pub(crate) fn edge(&mut self) -> Result<Edge> {
        let is_silent = matches!(self.fixed(), "when" | "now" | "do");
        let events = if is_silent {
            Vec::new()
        } else {
            self.separated(",", Self::edge_event)?
        };

        let guards = self.after("when", Self::expressions)?.unwrap_or_default();
        // Time never passes here, so an urgent edge is like any other.
        self.eat("now");
        let updates = self.after("do", Self::updates)?.unwrap_or_default();
        Ok(Edge {
            events,
            guards,
            updates,
            target: self.after("goto", Self::name)?,
        })
    }

    fn edge_event(&mut self) -> Result<EdgeEvent> {
        let span = self.peek().span;
        if self.eat("tau") {
            return Ok(EdgeEvent {
                name: None,
                usage: Usage::Synchronize,
                value: None,
                span,
            });
        }
        if !self.peek().is_name() {
            return Err(self.expected("an event, `when` or `do`"));
        }

        let name = Some(self.name()?);
        let usage = if self.eat("!") {
            Usage::Send
        } else if self.eat("?") {
            Usage::Receive
        } else {
            Usage::Synchronize
        };
        // A channel of type `void` sends nothing.
        let has_value = usage == Usage::Send && self.peek().starts_expression();
        let value = if has_value {
            Some(self.expression()?)
        } else {
            None
        };
        Ok(EdgeEvent {
            name,
            usage,
            value,
            span,
        })
    }

    pub(crate) fn updates(&mut self) -> Result<Vec<Statement>> {
        self.separated(",", |parser| {
            let start = parser.peek().span;
            if parser.eat("if") {
                return Ok(Statement {
                    kind: StatementKind::If(parser.branches(Self::updates)?),
                    span: start,
                });
            }

            let target = parser.target()?;
            parser.expect(":=")?;
            let kind = StatementKind::Assign(target, parser.expression()?);
            Ok(Statement {
                kind,
                span: parser.since(start),
            })
        })
    }

    fn target(&mut self) -> Result<Target> {
        if self.eat("(") {
            // A tuple has at least two fields.
            let mut targets = vec![self.nested(Self::target)?];
            self.expect(",")?;
            targets.extend(self.nested(|parser| parser.separated(",", Self::target))?);
            self.expect(")")?;
            return Ok(Target::Tuple(targets));
        }

        let name = self.name()?;
        let mut path = Vec::new();
        while self.eat("[") {
            path.push(self.expression()?);
            self.expect("]")?;
        }
        Ok(Target::Place(name, path))
    }

    pub(crate) fn function(&mut self) -> Result<DeclKind> {
        self.advance();
        let results = self.separated(",", Self::type_)?;
        let name = self.identifier()?;
        let parameters = self.parenthesized(";", |parser| {
            let annotations = parser.annotations(TokenKind::Annotation)?;
            let span = parser.peek().span;
            Ok(Decl {
                annotations,
                kind: parser.variable_parameters(VariableKind::Local)?,
                span,
            })
        })?;
        self.expect(":")?;

        let mut function = Function {
            name,
            results,
            parameters,
            locals: Vec::new(),
            body: Vec::new(),
            external: None,
        };
        if self.peek().kind == TokenKind::Text {
            function.external = Some(self.string()?);
            self.semicolon()?;
        } else {
            while self.starts_local() {
                function.locals.extend(self.recovering(Self::local)?);
            }
            function.body = self.statements()?;
            self.expect("end")?;
        }
        Ok(DeclKind::Function(function))
    }

    fn starts_local(&self) -> bool {
        self.peek().kind == TokenKind::Annotation || self.starts_type_and_name()
    }

    fn local(&mut self) -> Result<Decl> {
        let annotations = self.annotations(TokenKind::Annotation)?;
        let span = self.peek().span;
        let kind = self.variables(VariableKind::Local)?;
        self.semicolon()?;
        Ok(Decl {
            annotations,
            kind,
            span,
        })
    }

    fn statements(&mut self) -> Result<Vec<Statement>> {
        let at_end = |parser: &Self| {
            parser.peek().kind == TokenKind::End
                || matches!(parser.fixed(), "end" | "elif" | "else")
        };
        if at_end(self) {
            return Err(self.expected("a statement"));
        }

        let mut statements = Vec::new();
        while !at_end(self) {
            statements.extend(self.recovering(Self::statement)?);
        }
        Ok(statements)
    }

    fn statement(&mut self) -> Result<Statement> {
        let start = self.peek().span;
        let kind = match self.fixed() {
            "if" | "while" => {
                let kind = self.block_statement()?;
                return Ok(Statement { kind, span: start });
            }
            "break" | "continue" | "return" => match self.advance().text {
                "break" => StatementKind::Break,
                "continue" => StatementKind::Continue,
                _ => StatementKind::Return(self.values()?),
            },
            // These start the next declaration, so this function has lost its `end`.
            "func" | "group" | "automaton" | "plant" | "requirement" | "supervisor" => {
                let error = self.expected("the `end` of the function");
                return Err(self.give_up(error));
            }
            _ => self.assignment()?,
        };

        let span = self.since(start);
        self.semicolon()?;
        Ok(Statement { kind, span })
    }

    /// An `if` or a `while`, which ends with `end` and no `;`.
    fn block_statement(&mut self) -> Result<StatementKind> {
        if self.advance().text == "if" {
            return Ok(StatementKind::If(self.branches(Self::statements)?));
        }

        let guards = self.expressions()?;
        self.expect(":")?;
        let body = self.nested(Self::statements)?;
        self.expect("end")?;
        Ok(StatementKind::While(guards, body))
    }

    fn assignment(&mut self) -> Result<StatementKind> {
        let first = self.peek();
        if self.starts_local() {
            let message = "variables must be declared before the first statement";
            return Err(self.error(first.span, message));
        }
        if !first.is_name() && first.fixed() != "(" {
            return Err(self.expected("a statement"));
        }

        // In a function, a tuple needs no parentheses on either side.
        let mut targets = self.separated(",", Self::target)?;
        let target = match targets.len() {
            1 => targets.remove(0),
            _ => Target::Tuple(targets),
        };
        self.expect(":=")?;
        Ok(StatementKind::Assign(target, self.values()?))
    }

    /// One expression, or several that make a tuple.
    fn values(&mut self) -> Result<Expr> {
        let start = self.peek().span;
        let values = self.expressions()?;
        Ok(Expr {
            kind: tuple_or_only(values),
            span: self.since(start),
        })
    }
}
