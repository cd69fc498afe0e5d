//! Parses statements, blocks and parameter lists.

use dicta_core::Span;

use super::parser::Parser;
use super::token::{Bracket, Token};
use super::{BinaryOp, Expr, Function, Ident, Literal, LoadName, Param, ParamKind, Stmt, StmtKind};
use crate::{Error, Result};

/// The statements after a `:`.
#[derive(Default)]
struct Suite {
    body: Vec<Stmt>,
    /// The block is on lines of its own in a dialect where `end` closes it.
    needs_end: bool,
}

impl Parser<'_> {
    pub(super) fn file(&mut self) -> Result<Vec<Stmt>> {
        self.scanner.advance()?;
        let mut body = self.statements()?;
        loop {
            let error = match self.token() {
                Token::Eof => return Ok(body),
                Token::End => self.error("this `end` closes no block", self.span()),
                _ => self.unexpected("a statement"),
            };
            self.report_unpaired(error)?;

            let stray = self.take()?;
            self.skip_line(stray)?;
            body.append(&mut self.statements()?);
        }
    }

    /// Parses up to a token that ends a block.
    fn statements(&mut self) -> Result<Vec<Stmt>> {
        let mut body = Vec::new();
        loop {
            self.scanner.spend(size_of::<Stmt>())?;

            // Whether the token may end this block is for the caller to say.
            if matches!(
                self.token(),
                Token::Eof | Token::Outdent | Token::End | Token::Elif | Token::Else
            ) {
                return Ok(body);
            }

            let start = self.span();
            if let Err(error) = self.statement(&mut body) {
                self.report(error)?;
                self.skip_line(start)?;
            }
        }
    }

    /// Adds the next statement to `body`, with any others on its line.
    #[inline]
    fn statement(&mut self, body: &mut Vec<Stmt>) -> Result<()> {
        let span = self.span();
        let kind = match self.token() {
            Token::Indent => {
                self.report(self.error("unexpected indentation", span))?;
                body.append(&mut self.block_of_lines()?.body);
                return Ok(());
            }
            Token::Statement => {
                body.extend(self.scanner.statement.take());
                self.take()?;
                return Ok(());
            }
            Token::Def => self.def()?,
            Token::If => self.conditional()?,
            Token::For => self.for_loop()?,
            Token::While => self.while_loop()?,
            _ => return self.line(body),
        };
        body.push(Stmt { kind, span });
        Ok(())
    }

    /// Parses what follows a keyword with `header`, and then its `:` and its block. There is no
    /// header if the parser has recovered from an error in it.
    fn suite<T>(
        &mut self,
        keyword: Span,
        header: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<(Option<T>, Suite)> {
        let header = match header(self) {
            Ok(header) => header,
            Err(error) => return Ok((None, self.suite_after(error, keyword)?)),
        };
        if self.token() == Token::Newline {
            let error = self.missing_colon();
            self.report(error)?;
            return Ok((Some(header), self.block_of_lines()?));
        }

        // Even one statement gets a vector with room for four.
        self.scanner.spend(4 * size_of::<Stmt>())?;
        if let Err(error) = self.expect(Token::Colon, "`:`") {
            return Ok((None, self.suite_after(error, keyword)?));
        }

        if self.take_if(Token::Newline)? {
            return Ok((Some(header), self.block_of_lines()?));
        }
        let mut suite = Suite::default();
        self.line(&mut suite.body)?;
        Ok((Some(header), suite))
    }

    /// The block of the statement at `keyword`, whose header has `error`.
    #[cold]
    fn suite_after(&mut self, error: Error, keyword: Span) -> Result<Suite> {
        self.report(error)?;
        let has_inline_block = self.skip_line(keyword)?;
        if has_inline_block {
            return Ok(Suite::default());
        }
        self.block_of_lines()
    }

    /// A block that starts on the line below its header.
    fn block_of_lines(&mut self) -> Result<Suite> {
        let needs_end = self.scanner.dialect.end_blocks;
        if !needs_end && let Err(error) = self.expect(Token::Indent, "an indented block") {
            self.report_unpaired(error)?;
            return Ok(Suite::default());
        }

        let body = self.nested(Self::statements)?;
        if !needs_end {
            self.expect(Token::Outdent, "a statement")?;
        }
        Ok(Suite { body, needs_end })
    }

    /// The error for a line that opens a block, and ends without its `:`.
    fn missing_colon(&mut self) -> Error {
        let error = self.unexpected("`:`");
        if self.take().is_err() || self.token() == Token::Eof {
            return error;
        }
        let next = self.scanner.source.locate(self.span());
        error.note_at(next, "it belongs before the block that starts here")
    }

    /// Parses a statement, or an `else`, that starts with its keyword and has one block.
    fn block<T>(
        &mut self,
        header: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<(Option<T>, Vec<Stmt>)> {
        let keyword = self.scanner.spelling;
        let opening = self.take()?;
        let (header, suite) = self.suite(opening, header)?;
        if suite.needs_end {
            self.end(keyword, opening, &suite.body)?;
        }
        Ok((header, suite.body))
    }

    fn end(&mut self, keyword: &str, opening: Span, body: &[Stmt]) -> Result<()> {
        if self.token() == Token::Eof {
            let mut error = self
                .scanner
                .unfinished(format!("this `{keyword}` has no `end`"), opening);
            if let Some(pass) = body
                .iter()
                .find(|inner| matches!(inner.kind, StmtKind::Pass))
            {
                error = error.note_at(
                    self.scanner.source.locate(pass.span),
                    "`pass` does not close a block",
                );
            }
            let error = error.help("indentation does not close a block here; `end` does");
            return self.report_unpaired(error);
        }

        if let Err(error) = self.expect(Token::End, "a statement or `end`") {
            return self.report_unpaired(error);
        }

        // An `end` that a template implies has no line of its own.
        self.take_if(Token::Newline)?;
        Ok(())
    }

    fn def(&mut self) -> Result<StmtKind> {
        let keyword = self.span();
        let (header, body) = self.block(|parser| {
            let (name, _) = parser.name()?;
            let opening = parser.expect(Token::Open(Bracket::Round), "`(`")?;
            let params = parser.params(Token::Close(Bracket::Round))?;
            parser.close(Bracket::Round, opening)?;
            Ok((name, params))
        })?;

        let (name, params) = header.unwrap_or_else(|| (Ident::new(""), Vec::new()));
        let mut function = Box::new(Function::new(&name.name, params, body));
        function.span = self.span_since(keyword);
        Ok(StmtKind::Def { name, function })
    }

    fn conditional(&mut self) -> Result<StmtKind> {
        let mut branches = Vec::new();
        let otherwise = loop {
            let keyword = self.scanner.spelling;
            let opening = self.take()?;
            let (condition, suite) = self.suite(opening, Self::test)?;
            let condition = condition.unwrap_or_else(|| Expr::unreadable(opening));

            // One `end` closes the whole statement, so only the last block looks for it.
            let is_last = !matches!(self.token(), Token::Elif | Token::Else);
            if is_last && suite.needs_end {
                self.end(keyword, opening, &suite.body)?;
            }
            branches.push((condition, suite.body));

            if is_last {
                break Vec::new();
            }
            if self.token() == Token::Else {
                let (_, body) = self.block(|_| Ok(()))?;
                break body;
            }
        };
        Ok(StmtKind::If {
            branches,
            otherwise,
        })
    }

    fn for_loop(&mut self) -> Result<StmtKind> {
        let keyword = self.span();
        let (header, body) =
            self.block(|parser| Ok((parser.loop_variables()?, parser.expression()?)))?;

        let unreadable = || (Expr::unreadable(keyword), Expr::unreadable(keyword));
        let (target, iterable) = header.unwrap_or_else(unreadable);
        Ok(StmtKind::For {
            target,
            iterable,
            body,
        })
    }

    fn while_loop(&mut self) -> Result<StmtKind> {
        let keyword = self.span();
        let (condition, body) = self.block(Self::test)?;
        let condition = condition.unwrap_or_else(|| Expr::unreadable(keyword));
        Ok(StmtKind::While { condition, body })
    }

    /// Parses simple statements, separated by `;`, to the end of their line.
    fn line(&mut self, body: &mut Vec<Stmt>) -> Result<()> {
        loop {
            body.push(self.simple_statement()?);
            if !self.take_if(Token::Semicolon)? || self.token() == Token::Newline {
                self.expect(Token::Newline, "the end of the line")?;
                return Ok(());
            }
            // The caller has counted only the first statement of the line.
            self.scanner.spend(size_of::<Stmt>())?;
        }
    }

    fn simple_statement(&mut self) -> Result<Stmt> {
        let span = self.span();
        let kind = match self.token() {
            Token::Pass => self.keyword_alone(StmtKind::Pass)?,
            Token::Break => self.keyword_alone(StmtKind::Break)?,
            Token::Continue => self.keyword_alone(StmtKind::Continue)?,
            Token::Return => self.return_statement()?,
            Token::Load => self.load()?,
            _ => return self.assignment_or_expression(),
        };
        let span = self.span_since(span);
        Ok(Stmt { kind, span })
    }

    fn keyword_alone(&mut self, kind: StmtKind) -> Result<StmtKind> {
        self.take()?;
        Ok(kind)
    }

    fn return_statement(&mut self) -> Result<StmtKind> {
        self.take()?;
        let value = match self.token() {
            Token::Newline | Token::Semicolon => None,
            _ => Some(self.expression()?),
        };
        Ok(StmtKind::Return(value))
    }

    fn assignment_or_expression(&mut self) -> Result<Stmt> {
        let target = self.expression()?;
        let op = match self.token() {
            Token::Assign => None,
            Token::Update(op) => Some(op),
            _ => return Ok(Stmt::expr(target)),
        };

        let span = self.take()?;
        let value = self.expression()?;
        let kind = match op {
            None => StmtKind::Assign { target, value },
            Some(op) => StmtKind::Update { target, op, value },
        };
        Ok(Stmt { kind, span })
    }

    fn load(&mut self) -> Result<StmtKind> {
        let keyword = self.take()?;
        let opening = self.expect(Token::Open(Bracket::Round), "`(`")?;
        let (module, _) = self.quoted_name("the module's name in quotes")?;
        let mut names = Vec::new();
        while self.take_if(Token::Comma)? && !matches!(self.token(), Token::Close(_)) {
            names.push(self.load_name()?);
        }
        self.close(Bracket::Round, opening)?;

        if names.is_empty() {
            let message = "`load` needs at least one name to load";
            return Err(self.error(message, self.span_since(keyword)));
        }
        Ok(StmtKind::Load { module, names })
    }

    /// `"name"` or `local = "name"`
    fn load_name(&mut self) -> Result<LoadName> {
        let mut alias = None;
        if self.token() == Token::Name {
            let (local, span) = self.name()?;
            if !self.take_if(Token::Assign)? {
                let error = self.error("a name to load must be in quotes", span);
                return Err(error.help(format!("write \"{}\"", local.name)));
            }
            alias = Some(local);
        }

        let (name, span) = self.quoted_name("a name in quotes")?;
        let local = alias.unwrap_or_else(|| Ident::new(&name));
        Ok(LoadName { local, name, span })
    }

    fn quoted_name(&mut self, wanted: &str) -> Result<(String, Span)> {
        let (Token::Literal, Literal::Str(bytes)) = (self.token(), &self.scanner.literal) else {
            return Err(self.unexpected(wanted));
        };
        Ok((String::from_utf8_lossy(bytes).into_owned(), self.take()?))
    }

    /// Parses parameters up to `closing`, and checks their order.
    pub(super) fn params(&mut self, closing: Token) -> Result<Vec<Param>> {
        // The function is boxed, and even one parameter gets a vector with room for four.
        self.scanner
            .spend(size_of::<Function>() + 4 * size_of::<Param>())?;

        let mut params: Vec<Param> = Vec::new();
        let mut star = None;
        while self.token() != closing {
            let start = self.span();

            if params
                .last()
                .is_some_and(|param| param.kind == ParamKind::Kwargs)
            {
                return Err(self.error("no parameter may follow **kwargs", start));
            }

            let kind = if self.take_if(Token::StarStar)? {
                ParamKind::Kwargs
            } else if self.take_if(Token::Operator(BinaryOp::Mul))? {
                if star.replace(start).is_some() {
                    return Err(self.error("a function may have only one * parameter", start));
                }
                ParamKind::Args
            } else if star.is_some() {
                ParamKind::NamedOnly
            } else {
                ParamKind::Ordinary
            };

            // A bare `*` is no parameter. It only makes the later ones named-only.
            if kind != ParamKind::Args || self.token() == Token::Name {
                let param = self.param(kind)?;
                let follows_optional = params.last().is_some_and(|param| param.default.is_some());
                if kind == ParamKind::Ordinary && param.default.is_none() && follows_optional {
                    return Err(
                        self.error("a required parameter may not follow an optional one", start)
                    );
                }
                params.push(param);
            }

            if !self.take_if(Token::Comma)? {
                break;
            }
            // Unlike those of a `def`, the parameters of a `lambda` may not end with a comma.
            if self.token() == Token::Colon {
                return Err(self.unexpected("a parameter"));
            }
        }

        let uses_star =
            |param: &Param| matches!(param.kind, ParamKind::Args | ParamKind::NamedOnly);
        match star {
            Some(span) if !params.iter().any(uses_star) => {
                let message = "a bare * must be followed by keyword-only parameters";
                Err(self.error(message, span))
            }
            _ => Ok(params),
        }
    }

    fn param(&mut self, kind: ParamKind) -> Result<Param> {
        let (name, span) = self.name()?;
        let may_default = matches!(kind, ParamKind::Ordinary | ParamKind::NamedOnly);
        let has_default = may_default && self.take_if(Token::Assign)?;
        let default = if has_default {
            Some(self.test()?)
        } else {
            None
        };
        Ok(Param {
            kind,
            name,
            default,
            span,
        })
    }
}
