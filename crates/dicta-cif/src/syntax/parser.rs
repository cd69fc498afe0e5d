//! The parser's cursor, and how it goes on after a fault.

use std::sync::Arc;

use dicta_core::stack::{MAX_NESTING, with_room};
use dicta_core::{Diagnostic, Meter, Source, Span};

use super::ast::{Anchor, Branches, Expr, File, Name, Word};
use super::declarations::Level;
use super::lexer::{Kind, Lexer, Token, unquote};
use crate::charge::Charge;
use crate::sources::Sources;

pub(crate) type Parsed<T> = Result<T, Diagnostic>;

/// About what a token and its share of the tree take.
const TOKEN_BYTES: usize = 160;

/// A file, as far as it could be read.
pub(crate) struct Reading {
    pub file: File,
    pub errors: Vec<Diagnostic>,
    /// The identifiers in what was skipped, any of which it may have declared.
    pub lost_names: Vec<String>,
    /// Whether a fault left the file's structure unknown, so that all of it is lost.
    pub abandoned: bool,
}

/// Adds `source` to `sources` and parses it. Only a limit makes it fail.
pub(crate) fn parse_file(
    source: &Arc<Source>,
    sources: &mut Sources,
    meter: &Meter,
    charge: &mut Charge,
) -> Parsed<Reading> {
    let mut parser = Parser::new(source, sources, meter, charge)?;
    let whole = parser.file();
    let abandoned = whole.is_err();
    let file = whole
        .map_err(|error| parser.errors.push(error))
        .unwrap_or_default();
    Ok(Reading {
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
) -> Parsed<Expr> {
    let mut parser = Parser::new(source, sources, meter, charge)?;
    let expr = parser.expression()?;
    if parser.peek().kind != Kind::End {
        return Err(parser.expected("the end of the expression"));
    }
    Diagnostic::combine(parser.errors).map_or(Ok(expr), Err)
}

pub(crate) struct Parser<'a> {
    tokens: Vec<Token<'a>>,
    at: usize,
    sources: &'a Sources,
    depth: usize,
    /// The depth of the lowest leaf of the tree that is growing.
    deepest: usize,
    errors: Vec<Diagnostic>,
    lost_names: Vec<String>,
    /// Set by a fault after which there is no going on.
    hopeless: bool,
}

impl<'a> Parser<'a> {
    fn new(
        source: &'a Arc<Source>,
        sources: &'a mut Sources,
        meter: &Meter,
        charge: &mut Charge,
    ) -> Parsed<Self> {
        let mut lexer = Lexer::new(source.text(), sources.add(source)?);
        let (mut tokens, mut errors) = (Vec::new(), Vec::new());
        loop {
            let token = lexer.next_token();
            meter
                .step(1)
                .and_then(|()| charge.add(meter, TOKEN_BYTES + token.text.len()))?;
            match token.kind {
                Kind::Invalid(reason) if token.in_comment => {
                    errors.push(sources.error(token.span, reason))
                }
                _ => tokens.push(token),
            }
            if token.kind == Kind::End {
                return Ok(Self {
                    tokens,
                    at: 0,
                    sources,
                    depth: 0,
                    deepest: 0,
                    errors,
                    lost_names: Vec::new(),
                    hopeless: false,
                });
            }
        }
    }

    fn file(&mut self) -> Parsed<File> {
        let annotations = self.annotations(Kind::DoubleAnnotation)?;
        let body = self.body(Level::File)?;
        match self.peek().kind {
            Kind::End => Ok(File { annotations, body }),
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
        self.at += usize::from(token.kind != Kind::End);
        token
    }

    /// From `start` to the last token that was read.
    pub(crate) fn since(&self, start: Span) -> Span {
        start.to(self.tokens[self.at.saturating_sub(1)].span)
    }

    pub(crate) fn eat(&mut self, text: &str) -> bool {
        let found = self.fixed() == text;
        self.at += usize::from(found);
        found
    }

    pub(crate) fn expect(&mut self, text: &str) -> Parsed<()> {
        if self.eat(text) {
            Ok(())
        } else {
            Err(self.expected(&format!("`{text}`")))
        }
    }

    /// Reads a `;`. One that was forgotten at the end of a line is reported, and costs nothing else.
    pub(crate) fn semicolon(&mut self) -> Parsed<()> {
        if self.eat(";") {
            return Ok(());
        }
        let next = self.peek();
        if next.kind == Kind::End
            || next.starts_line && (next.starts_declaration() || next.fixed() == "end")
        {
            let end = Span::at(self.tokens[self.at - 1].span.end as usize);
            self.errors.push(self.error(end, "expected `;`"));
            return Ok(());
        }
        Err(self.expected("`;`"))
    }

    pub(crate) fn error(&self, span: Span, message: impl Into<String>) -> Diagnostic {
        self.sources.error(span, message)
    }

    pub(crate) fn expected(&self, what: &str) -> Diagnostic {
        let token = self.peek();
        match token.kind {
            Kind::Invalid(reason) => self.error(token.span, reason),
            Kind::End => {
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

    fn reach(&mut self, depth: usize) -> Parsed<()> {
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
    pub(crate) fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        self.depth += 1;
        let parsed = self
            .reach(self.depth)
            .and_then(|()| with_room(|| parse(self)));
        self.depth -= 1;
        parsed
    }

    /// Parses a tree that grows at its root, with a call of [`Self::sink`] for each new one.
    pub(crate) fn growing<T>(&mut self, parse: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        let outer = std::mem::replace(&mut self.deepest, self.depth);
        let parsed = parse(self);
        self.deepest = self.deepest.max(outer);
        parsed
    }

    /// Counts that all of the growing tree has moved one level down.
    pub(crate) fn sink(&mut self) -> Parsed<()> {
        self.reach(self.deepest + 1)
    }

    pub(crate) fn identifier(&mut self) -> Parsed<Word> {
        let token = self.peek();
        if token.kind != Kind::Identifier {
            let is_keyword = token
                .fixed()
                .starts_with(|first: char| first.is_ascii_alphabetic());
            let help = format!(
                "`{0}` is a keyword; write `${0}` to use it as a name",
                token.text
            );
            return Err(self
                .expected("a name")
                .maybe_help(is_keyword.then_some(help)));
        }
        self.advance();
        Ok(Word {
            text: token.text.trim_start_matches('$').into(),
            span: token.span,
        })
    }

    pub(crate) fn name(&mut self) -> Parsed<Name> {
        if self.peek().kind != Kind::Path {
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

    pub(crate) fn string(&mut self) -> Parsed<Word> {
        if self.peek().kind != Kind::Text {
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
        mut item: impl FnMut(&mut Self) -> Parsed<T>,
    ) -> Parsed<Vec<T>> {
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
        item: impl FnMut(&mut Self) -> Parsed<T>,
    ) -> Parsed<Vec<T>> {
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
        item: impl FnOnce(&mut Self) -> Parsed<T>,
    ) -> Parsed<Option<T>> {
        self.eat(keyword).then(|| item(self)).transpose()
    }

    /// What follows an `if`, up to and with its `end`.
    pub(crate) fn branches<T>(&mut self, body: fn(&mut Self) -> Parsed<T>) -> Parsed<Branches<T>> {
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

    /// Marks a fault in the frame of a component or a function, where skipping would only guess.
    pub(crate) fn give_up(&mut self, error: Diagnostic) -> Diagnostic {
        self.hopeless = true;
        error
    }

    /// Parses a declaration or a statement. If it is faulty, reports that and skips it.
    pub(crate) fn recovering<T>(
        &mut self,
        parse: impl FnOnce(&mut Self) -> Parsed<T>,
    ) -> Parsed<Option<T>> {
        let start = self.at;
        let error = match parse(self) {
            Ok(parsed) => return Ok(Some(parsed)),
            Err(error) if self.hopeless => return Err(error),
            Err(error) => error,
        };
        let fault = self.at;
        self.at = start;
        if !self.skip_item(fault) {
            return Err(self.give_up(error));
        }
        let lost = self.tokens[start..self.at]
            .iter()
            .filter(|token| token.kind == Kind::Identifier);
        self.lost_names
            .extend(lost.map(|token| token.text.trim_start_matches('$').into()));
        self.errors.push(error);
        Ok(None)
    }

    /// Skips the item that starts here and has a fault at token `fault`. False if its end is unclear.
    fn skip_item(&mut self, fault: usize) -> bool {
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
            if next.kind == Kind::End {
                return open_blocks == 0;
            }
            let ends_here = match token.fixed() {
                ";" => next.starts_line || next.starts_declaration(),
                "end" => is_block,
                _ => next.starts_line && next.starts_declaration(),
            };
            if self.at >= fault && open_blocks == 0 && (ends_here || next.fixed() == "end") {
                return true;
            }
        }
    }
}

impl<'a> Token<'a> {
    pub(crate) fn fixed(&self) -> &'a str {
        if self.kind == Kind::Fixed {
            self.text
        } else {
            ""
        }
    }

    pub(crate) fn is_name(&self) -> bool {
        matches!(self.kind, Kind::Identifier | Kind::Path)
    }

    #[rustfmt::skip]
    pub(crate) fn starts_declaration(&self) -> bool {
        matches!(self.kind, Kind::Annotation | Kind::DoubleAnnotation) || self.starts_io() || matches!(
            self.fixed(),
            "alg" | "alphabet" | "automaton" | "break" | "const" | "cont" | "continue" | "controllable"
                | "disc" | "edge" | "enum" | "equation" | "event" | "func" | "group" | "import" | "initial"
                | "input" | "invariant" | "location" | "marked" | "monitor" | "namespace" | "plant"
                | "requirement" | "return" | "supervisor" | "type" | "uncontrollable" | "urgent" | "while"
        )
    }

    pub(crate) fn starts_io(&self) -> bool {
        matches!(
            self.fixed(),
            "print" | "printfile" | "svgcopy" | "svgfile" | "svgin" | "svgmove" | "svgout"
        )
    }

    pub(crate) fn starts_builtin_type(&self) -> bool {
        matches!(
            self.fixed(),
            "bool"
                | "int"
                | "real"
                | "string"
                | "list"
                | "set"
                | "dict"
                | "tuple"
                | "func"
                | "dist"
        )
    }
}
