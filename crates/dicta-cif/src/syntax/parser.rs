//! The parser's cursor, and how it goes on after an error.

use std::sync::Arc;

use dicta_core::stack::{MAX_NESTING, with_room};
use dicta_core::{Charge, Diagnostic, Meter, Result, Source, Span};

use super::ast::{Anchor, Branches, Expr, File, Name, Word};
use super::declarations::Placement;
use super::lexer::{Lexer, unquote};
use super::token::{Token, TokenKind};
use crate::sources::Sources;

/// A file, as far as it could be read.
pub(crate) struct ParsedFile {
    pub(crate) file: File,
    pub(crate) errors: Vec<Diagnostic>,
    /// The identifiers in what was skipped, any of which it may have declared.
    pub(crate) lost_names: Vec<String>,
    /// Whether an error left the file's structure unknown, so that all of it is lost.
    pub(crate) abandoned: bool,
}

/// Adds `source` to `sources` and parses it. Only a limit makes it fail.
pub(crate) fn parse_file(
    source: &Arc<Source>,
    sources: &mut Sources,
    meter: &Meter,
    charge: &mut Charge,
) -> Result<ParsedFile> {
    let mut parser = Parser::new(source, sources, meter, charge)?;
    let whole = parser.file();
    let abandoned = whole.is_err();
    let file = match whole {
        Ok(file) => file,
        Err(error) => {
            parser.errors.push(error);
            File::default()
        }
    };

    Ok(ParsedFile {
        file,
        errors: parser.errors,
        lost_names: parser.lost_names,
        abandoned,
    })
}

/// Adds `source` to `sources` and parses all of it as one expression.
pub(crate) fn parse_expression(
    source: &Arc<Source>,
    sources: &mut Sources,
    meter: &Meter,
    charge: &mut Charge,
) -> Result<Expr> {
    let mut parser = Parser::new(source, sources, meter, charge)?;
    let expr = parser.expression()?;
    if parser.peek().kind != TokenKind::End {
        return Err(parser.expected("the end of the expression"));
    }
    Diagnostic::combine(parser.errors).map_or(Ok(expr), Err)
}

/// A recursive descent parser. The other files of this module add its rules.
pub(crate) struct Parser<'a> {
    /// The last is always the end of the text.
    tokens: Vec<Token<'a>>,
    at: usize,
    sources: &'a Sources,
    depth: usize,
    /// The depth of the lowest leaf of the tree that is growing.
    deepest: usize,

    errors: Vec<Diagnostic>,
    lost_names: Vec<String>,
    /// Set by an error after which there is no going on.
    hopeless: bool,
}

impl<'a> Parser<'a> {
    /// Splits all of `source` into tokens, and counts the memory of the tree that they will make.
    /// Parsing is linear in the tokens, and so needs no meter of its own.
    fn new(
        source: &'a Arc<Source>,
        sources: &'a mut Sources,
        meter: &Meter,
        charge: &mut Charge,
    ) -> Result<Self> {
        let base = sources.add(source)?;
        let at_start = |limit| Diagnostic::from(limit).at(sources.locate(Span::at(base)));
        meter.scan(source.text().len()).map_err(at_start)?;

        let mut lexer = Lexer::new(source.text(), base);
        let mut tokens = Vec::new();
        let mut errors = Vec::new();
        loop {
            let token = lexer.next_token();
            if let Err(limit) = meter
                .step(1)
                .and_then(|()| charge.add(meter, token.bytes()))
            {
                return Err(Diagnostic::from(limit).at(sources.locate(token.span)));
            }

            match token.kind {
                TokenKind::Invalid(reason) if token.in_comment => {
                    errors.push(sources.error(token.span, reason))
                }
                _ => tokens.push(token),
            }
            if token.kind == TokenKind::End {
                break;
            }
        }

        Ok(Self {
            tokens,
            at: 0,
            sources,
            depth: 0,
            deepest: 0,
            errors,
            lost_names: Vec::new(),
            hopeless: false,
        })
    }

    fn file(&mut self) -> Result<File> {
        let annotations = self.annotations(TokenKind::DoubleAnnotation)?;
        let body = self.body(Placement::File)?;
        match self.peek().kind {
            TokenKind::End => Ok(File { annotations, body }),
            _ => Err(self.error(self.peek().span, "this `end` has nothing to close")),
        }
    }

    pub(crate) fn peek(&self) -> Token<'a> {
        self.ahead(0)
    }

    pub(crate) fn ahead(&self, distance: usize) -> Token<'a> {
        self.tokens[(self.at + distance).min(self.tokens.len() - 1)]
    }

    /// The next token's text if it is a keyword or punctuation, and otherwise nothing.
    pub(crate) fn fixed(&self) -> &'a str {
        self.peek().fixed()
    }

    pub(crate) fn advance(&mut self) -> Token<'a> {
        let token = self.peek();
        // The end is never passed, so there is always a next token.
        self.at += usize::from(token.kind != TokenKind::End);
        token
    }

    /// From `start` to the last token that was read.
    pub(crate) fn since(&self, start: Span) -> Span {
        start.to(self.tokens[self.at.saturating_sub(1)].span)
    }

    /// Reads this keyword or punctuation, if it is next.
    pub(crate) fn eat(&mut self, text: &str) -> bool {
        let found = self.fixed() == text;
        self.at += usize::from(found);
        found
    }

    pub(crate) fn expect(&mut self, text: &str) -> Result<()> {
        if self.eat(text) {
            Ok(())
        } else {
            Err(self.expected(&format!("`{text}`")))
        }
    }

    /// Reads a `;`. One that was forgotten at the end of a line is reported, and costs nothing
    /// else.
    pub(crate) fn semicolon(&mut self) -> Result<()> {
        if self.eat(";") {
            return Ok(());
        }

        let next = self.peek();
        let starts_item = next.starts_declaration() || next.fixed() == "end";
        if next.kind == TokenKind::End || next.starts_line && starts_item {
            let end = Span::at(self.tokens[self.at - 1].span.end as usize);
            self.errors.push(self.error(end, "expected `;`"));
            return Ok(());
        }
        Err(self.expected("`;`"))
    }

    pub(crate) fn error(&self, span: Span, message: impl Into<String>) -> Diagnostic {
        self.sources.error(span, message)
    }

    /// The error for a next token that is not `what`.
    pub(crate) fn expected(&self, what: &str) -> Diagnostic {
        let token = self.peek();
        match token.kind {
            TokenKind::Invalid(reason) => self.error(token.span, reason),
            TokenKind::End => {
                // The place after the last token says more than the end of the comments after it.
                let end = self.tokens[self.at.saturating_sub(1)].span.end;
                self.error(
                    Span::at(end as usize),
                    format!("expected {what}, but the text ends"),
                )
            }
            _ => self.error(
                token.span,
                format!("expected {what}, found `{:.40}`", token.text),
            ),
        }
    }

    /// Notes that the tree reaches this depth. Dropping a tree is recursive, so that is bounded.
    fn reach(&mut self, depth: usize) -> Result<()> {
        self.deepest = self.deepest.max(depth);
        if depth > MAX_NESTING {
            self.hopeless = true;
            return Err(self.error(
                self.peek().span,
                format!("this nests more than {MAX_NESTING} deep"),
            ));
        }
        Ok(())
    }

    /// Parses something one level down the tree.
    pub(crate) fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        self.depth += 1;
        let parsed = self
            .reach(self.depth)
            .and_then(|()| with_room(|| parse(self)));
        self.depth -= 1;
        parsed
    }

    /// Parses a tree that grows at its root, with a call of [`Self::sink`] for each new one.
    pub(crate) fn growing<T>(&mut self, parse: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let outer = std::mem::replace(&mut self.deepest, self.depth);
        let parsed = parse(self);
        self.deepest = self.deepest.max(outer);
        parsed
    }

    /// Counts that all of the growing tree has moved one level down.
    pub(crate) fn sink(&mut self) -> Result<()> {
        self.reach(self.deepest + 1)
    }

    pub(crate) fn identifier(&mut self) -> Result<Word> {
        let token = self.peek();
        let text = token.text;
        if token.kind == TokenKind::Identifier {
            self.advance();
            return Ok(Word {
                text: text.trim_start_matches('$').into(),
                span: token.span,
            });
        }

        let error = self.expected("a name");
        if token.fixed().starts_with(char::is_alphabetic) {
            return Err(error.help(format!(
                "`{text}` is a keyword; write `${text}` to use it as a name"
            )));
        }
        Err(error)
    }

    pub(crate) fn name(&mut self) -> Result<Name> {
        if self.peek().kind != TokenKind::Path {
            let word = self.identifier()?;
            return Ok(Name {
                anchor: Anchor::Here,
                parts: vec![word.text],
                span: word.span,
            });
        }

        let token = self.advance();
        let (anchor, path) = match token.text.split_at(1) {
            (".", path) => (Anchor::Definition, path),
            ("^", path) => (Anchor::Root, path),
            _ => (Anchor::Here, token.text),
        };
        let parts = path
            .split('.')
            .map(|part| part.trim_start_matches('$').into())
            .collect();
        Ok(Name {
            anchor,
            parts,
            span: token.span,
        })
    }

    pub(crate) fn string(&mut self) -> Result<Word> {
        if self.peek().kind != TokenKind::Text {
            return Err(self.expected("a string"));
        }
        let token = self.advance();
        Ok(Word {
            text: unquote(token.text),
            span: token.span,
        })
    }

    /// One or more items with `separator` between them.
    pub(crate) fn separated<T>(
        &mut self,
        separator: &str,
        mut item: impl FnMut(&mut Self) -> Result<T>,
    ) -> Result<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.eat(separator) {
            items.push(item(self)?);
        }
        Ok(items)
    }

    /// Any number of items in parentheses.
    pub(crate) fn parenthesized<T>(
        &mut self,
        separator: &str,
        item: impl FnMut(&mut Self) -> Result<T>,
    ) -> Result<Vec<T>> {
        self.expect("(")?;
        let items = if self.fixed() == ")" {
            Vec::new()
        } else {
            self.separated(separator, item)?
        };
        self.expect(")")?;
        Ok(items)
    }

    /// The item after `keyword`, if that is next.
    pub(crate) fn after<T>(
        &mut self,
        keyword: &str,
        item: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<Option<T>> {
        if !self.eat(keyword) {
            return Ok(None);
        }
        item(self).map(Some)
    }

    /// What follows an `if`, up to and with its `end`.
    pub(crate) fn branches<T>(&mut self, body: fn(&mut Self) -> Result<T>) -> Result<Branches<T>> {
        self.nested(|parser| {
            let guarded = parser.separated("elif", |parser| {
                let guards = parser.expressions()?;
                parser.expect(":")?;
                Ok((guards, body(parser)?))
            })?;
            let otherwise = parser.after("else", body)?;
            parser.expect("end")?;
            Ok(Branches { guarded, otherwise })
        })
    }

    /// Marks an error in the frame of a component or a function, where skipping would only guess.
    pub(crate) fn give_up(&mut self, error: Diagnostic) -> Diagnostic {
        self.hopeless = true;
        error
    }

    /// Parses a declaration or a statement. If it has an error, reports that and skips it.
    pub(crate) fn recovering<T>(
        &mut self,
        parse: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<Option<T>> {
        let start = self.at;
        let error = match parse(self) {
            Ok(parsed) => return Ok(Some(parsed)),
            Err(error) if self.hopeless => return Err(error),
            Err(error) => error,
        };

        // Skipping starts over from the item's first token, to see which blocks it has opened.
        let error_at = self.at;
        self.at = start;
        if !self.skip_item(error_at) {
            return Err(self.give_up(error));
        }

        let lost = self.tokens[start..self.at]
            .iter()
            .filter(|token| token.kind == TokenKind::Identifier);
        self.lost_names
            .extend(lost.map(|token| token.text.trim_start_matches('$').into()));
        self.errors.push(error);
        Ok(None)
    }

    /// Skips the item that starts here and has an error at token `error_at`. False if its end is
    /// unclear.
    fn skip_item(&mut self, error_at: usize) -> bool {
        let is_block = matches!(self.fixed(), "if" | "while");
        let mut open_blocks = 0;

        loop {
            let token = self.advance();
            let next = self.peek();
            match token.fixed() {
                "if" | "while" | "switch" => open_blocks += 1,
                "end" if open_blocks > 0 => open_blocks -= 1,
                // This was the head of something that has a body.
                ":" if open_blocks == 0 && next.starts_line && next.starts_declaration() => {
                    return false;
                }
                _ => {}
            }

            if next.kind == TokenKind::End {
                return open_blocks == 0;
            }
            let ends_here = match token.fixed() {
                // A `;` in the middle of a line may only part the fields of a tuple's type.
                ";" => next.starts_line || next.starts_declaration(),
                "end" => is_block,
                _ => next.starts_line && next.starts_declaration(),
            };
            if self.at >= error_at && open_blocks == 0 && (ends_here || next.fixed() == "end") {
                return true;
            }
        }
    }
}
