//! The parser's view of the token stream, and its messages about unexpected tokens.

use dicta_core::Span;
use dicta_core::stack::{MAX_NESTING, with_room};

use super::Ident;
use super::scanner::Scanner;
use super::token::{Bracket, Token};
use crate::{Error, Result};

pub(super) struct Parser<'a> {
    pub scanner: Scanner<'a>,
    /// Where the last token that was taken ends.
    last_end: u32,
    /// How deep in the tree the node being parsed is.
    depth: usize,
    /// The depth of the deepest node in the operand being parsed.
    deepest: usize,
}

impl<'a> Parser<'a> {
    /// A parser that stands before the first token.
    pub(crate) fn new(scanner: Scanner<'a>) -> Self {
        Parser {
            scanner,
            last_end: 0,
            depth: 0,
            deepest: 0,
        }
    }

    pub(crate) fn error(&self, message: impl Into<String>, span: Span) -> Error {
        self.scanner.error(message, span)
    }

    pub(crate) fn token(&self) -> Token {
        self.scanner.token
    }

    pub(crate) fn span(&self) -> Span {
        self.scanner.span
    }

    /// From the start of `first` to the end of the last token taken.
    pub(crate) fn span_since(&self, first: Span) -> Span {
        Span {
            start: first.start,
            end: self.last_end.max(first.end),
        }
    }

    /// Takes the current token, and returns its span.
    pub(crate) fn take(&mut self) -> Result<Span> {
        let span = self.span();
        self.last_end = span.end;
        self.scanner.advance()?;
        Ok(span)
    }

    pub(crate) fn take_if(&mut self, token: Token) -> Result<bool> {
        let found = self.token() == token;
        if found {
            self.take()?;
        }
        Ok(found)
    }

    /// Takes `token`, which an error calls `wanted`.
    pub(crate) fn expect(&mut self, token: Token, wanted: &str) -> Result<Span> {
        if self.token() != token {
            return Err(self.unexpected(wanted));
        }
        self.take()
    }

    /// Takes the bracket that closes the one at `opening`.
    pub(crate) fn close(&mut self, bracket: Bracket, opening: Span) -> Result<Span> {
        let open = bracket.opening();
        let close = bracket.closing();
        match self.token() {
            Token::Close(found) if found == bracket => self.take(),
            Token::Close(found) => {
                let message = format!("this `{open}` is closed by `{}`", found.closing());
                Err(self.error(message, opening))
            }
            _ => Err(self.unexpected(&format!("`,` or `{close}`"))),
        }
    }

    pub(crate) fn name(&mut self) -> Result<(Ident, Span)> {
        let spelling = self.scanner.spelling;
        let span = self.expect(Token::Name, "a name")?;
        Ok((Ident::new(spelling), span))
    }

    /// The name after a `.`. An editor asks what could stand there while it is still missing.
    pub(crate) fn field_name(&mut self) -> Result<(Ident, Span)> {
        if self.token() == Token::Name || !self.recovers() {
            return self.name();
        }
        self.report(self.unexpected("a name"))?;
        Ok((Ident::new(""), Span::at(self.last_end as usize)))
    }

    /// Records that the tree reaches `depth`. Dropping a tree recurses, so that must be bounded.
    fn reach(&mut self, depth: usize) -> Result<()> {
        self.deepest = self.deepest.max(depth);
        if depth > MAX_NESTING {
            let message = format!("code is nested more than {MAX_NESTING} levels deep");
            return Err(self.error(message, self.span()));
        }
        Ok(())
    }

    /// Parses a child node with `parse`.
    pub(crate) fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        self.depth += 1;
        let node = self
            .reach(self.depth)
            .and_then(|()| with_room(|| parse(self)));
        self.depth -= 1;
        node
    }

    /// Runs `parse`, which may call [`Parser::wrap`].
    pub(crate) fn wrappable<T>(&mut self, parse: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let outer = std::mem::replace(&mut self.deepest, self.depth);
        let node = parse(self)?;
        self.deepest = self.deepest.max(outer);
        Ok(node)
    }

    /// Records that all that was parsed so far has become the child of a new node.
    pub(crate) fn wrap(&mut self) -> Result<()> {
        self.reach(self.deepest + 1)
    }

    #[cold]
    pub(crate) fn unexpected(&self, wanted: &str) -> Error {
        let spelling = self.scanner.spelling;
        let found = match self.token() {
            Token::Literal => "a literal".to_owned(),
            Token::Statement => "template content".to_owned(),
            Token::Newline => "the end of the line".to_owned(),
            Token::Indent => "indentation".to_owned(),
            Token::Outdent => "the end of the block".to_owned(),
            Token::Eof => "the end of the input".to_owned(),
            Token::Reserved | Token::End => format!("the reserved word `{spelling}`"),
            _ => format!("`{spelling}`"),
        };

        let message = format!("expected {wanted}, found {found}");
        let error = match self.token() {
            Token::Eof => self.scanner.unfinished(message, self.span()),
            _ => self.error(message, self.span()),
        };

        // These are what someone who knows Python, or another language, writes.
        let before = self.scanner.source.text().get(..self.span().start as usize);
        let before = before.unwrap_or_default();
        match (self.token(), spelling) {
            (Token::Reserved, "is") => error.help("compare with `==`, as in `x == None`"),
            (Token::Reserved, "import" | "from") => {
                error.help("use another file with load(\"file\", \"name\")")
            }
            (Token::Reserved, "raise") => error.help("report an error with fail(\"message\")"),
            (Token::StarStar, _) => error.help("Starlark has no power operator"),
            (Token::If, _) if before.trim_end().ends_with("else") => error.help("write `elif`"),
            (Token::Literal, _) if before.ends_with(['f', 'F']) => {
                error.help("Starlark has no f-strings; write \"{}\".format(x)")
            }
            _ => error,
        }
    }
}
