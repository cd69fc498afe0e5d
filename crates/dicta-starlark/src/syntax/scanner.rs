//! Turns pieces of text into tokens, one at a time.

use dicta_core::Span;

use super::token::{Bracket, Token};
use super::{Literal, Piece, StaticError, StaticResult, Stmt};
use crate::Dialect;

const TAB_WIDTH: usize = 8;

pub(super) struct Scanner<'a> {
    pub dialect: Dialect,
    /// The current token.
    pub token: Token,
    pub span: Span,
    /// The spelling of a word or of punctuation.
    pub spelling: &'a str,
    /// The value of a `Token::Literal`.
    pub literal: Literal,
    /// The value of a `Token::Statement`.
    pub statement: Option<Stmt>,

    /// The piece of code being read, its place in the source, and the position in it.
    pub text: &'a str,
    offset: u32,
    pub position: usize,
    pieces: std::vec::IntoIter<Piece<'a>>,

    brackets: Vec<(Bracket, Span)>,
    indents: Vec<usize>,
    pending_outdents: usize,
    at_line_start: bool,
    /// Line ends are blanks, as between brackets.
    single_expression: bool,
}

impl<'a> Scanner<'a> {
    pub(crate) fn new(pieces: Vec<Piece<'a>>, dialect: Dialect, single_expression: bool) -> Self {
        Scanner {
            dialect,
            token: Token::Newline,
            span: Span::default(),
            spelling: "",
            literal: Literal::None,
            statement: None,
            text: "",
            offset: 0,
            position: 0,
            pieces: pieces.into_iter(),
            brackets: Vec::new(),
            indents: Vec::new(),
            pending_outdents: 0,
            at_line_start: true,
            single_expression,
        }
    }

    pub(crate) fn rest(&self) -> &'a [u8] {
        &self.text.as_bytes()[self.position..]
    }

    /// The position in the source.
    pub(crate) fn here(&self) -> u32 {
        self.offset + self.position as u32
    }

    pub(crate) fn span_from(&self, start: u32) -> Span {
        Span {
            start,
            end: self.here().max(start),
        }
    }

    /// The innermost bracket that is open at the current token.
    pub(crate) fn open_bracket(&self) -> Option<(Bracket, Span)> {
        self.brackets.last().copied()
    }

    /// Moves into the next piece if that is code.
    pub(crate) fn enter_next_code(&mut self) -> bool {
        let Some(&Piece::Code { text, offset }) = self.pieces.as_slice().first() else {
            return false;
        };
        self.pieces.next();
        (self.text, self.offset, self.position) = (text, offset, 0);
        true
    }

    pub(crate) fn advance(&mut self) -> StaticResult<()> {
        self.token = self.scan()?;
        Ok(())
    }

    fn scan(&mut self) -> StaticResult<Token> {
        if self.pending_outdents > 0 {
            self.pending_outdents -= 1;
            return Ok(Token::Outdent);
        }
        loop {
            let column = self.skip_blanks();
            self.span = self.span_from(self.here());
            let ends_line = !self.at_line_start && !self.joins_lines();
            match self.rest() {
                [] | [b'\n', ..] if ends_line => {
                    self.at_line_start = true;
                    return Ok(Token::Newline);
                }
                [b'\n', ..] => self.position += 1,
                [] if self.enter_next_code() => {}
                [] => return self.after_code(),
                [b'\\'] | [b'\\', b'\r'] if self.enter_next_code() => {}
                [b'\\', b'\n', ..] => self.position += 2,
                [b'\\', b'\r', b'\n', ..] => self.position += 3,
                _ => {
                    if std::mem::take(&mut self.at_line_start)
                        && let Some(token) = self.indent_to(column)?
                    {
                        return Ok(token);
                    }
                    return self.scan_token();
                }
            }
        }
    }

    fn joins_lines(&self) -> bool {
        self.single_expression || !self.brackets.is_empty()
    }

    /// Skips blanks and a comment, and returns the width of the blanks.
    fn skip_blanks(&mut self) -> usize {
        let mut width = 0;
        loop {
            match self.rest() {
                [b' ', ..] => width += 1,
                [b'\t', ..] => width += TAB_WIDTH - width % TAB_WIDTH,
                [b'\r', ..] => {}
                rest @ [b'#', ..] => {
                    self.position += memchr::memchr(b'\n', rest).unwrap_or(rest.len());
                    return width;
                }
                _ => return width,
            }
            self.position += 1;
        }
    }

    fn indent_to(&mut self, column: usize) -> StaticResult<Option<Token>> {
        if self.dialect.end_blocks || self.single_expression {
            return Ok(None);
        }
        let current = |indents: &[usize]| indents.last().copied().unwrap_or(0);
        if column > current(&self.indents) {
            self.indents.push(column);
            return Ok(Some(Token::Indent));
        }
        let kept = self.indents.partition_point(|&indent| indent <= column);
        let closed = self.indents.len() - kept;
        self.indents.truncate(kept);
        if column != current(&self.indents) {
            let message = "this indentation matches no enclosing block";
            return Err(StaticError::new(message, self.span));
        }
        self.pending_outdents = closed.saturating_sub(1);
        Ok((closed > 0).then_some(Token::Outdent))
    }

    /// The token for a piece that is not code, or for the end of the input.
    fn after_code(&mut self) -> StaticResult<Token> {
        if let Some((bracket, span)) = self.open_bracket() {
            let message = format!("this `{}` is never closed", bracket.opening());
            return Err(StaticError::unfinished(message, span));
        }
        Ok(match self.pieces.next() {
            Some(Piece::Stmt(statement)) => {
                self.span = statement.span;
                self.statement = Some(statement);
                Token::Statement
            }
            Some(Piece::End(span)) => {
                (self.span, self.spelling) = (span, "end");
                Token::End
            }
            _ if self.indents.pop().is_some() => Token::Outdent,
            _ => Token::Eof,
        })
    }

    fn scan_token(&mut self) -> StaticResult<Token> {
        let (start, first) = (self.here(), self.position);
        let has_bytes = !self.dialect.classic;
        let literal = match self.rest() {
            [b'0'..=b'9', ..] | [b'.', b'0'..=b'9', ..] => self.number()?,
            [b'"' | b'\'', ..] => Literal::Str(self.quoted("")?),
            [b'r', b'"' | b'\'', ..] => Literal::Str(self.quoted("r")?),
            [b'b', b'"' | b'\'', ..] if has_bytes => Literal::Bytes(self.quoted("b")?),
            [b'r', b'b', b'"' | b'\'', ..] if has_bytes => Literal::Bytes(self.quoted("rb")?),
            rest => {
                let punctuation = Token::for_punctuation(rest);
                self.position += match punctuation {
                    Some((_, length)) => length,
                    None => self.word_length()?,
                };
                self.span = self.span_from(start);
                self.spelling = &self.text[first..self.position];
                return match punctuation {
                    Some((token, _)) => self.track_brackets(token),
                    None => Ok(Token::for_word(self.spelling, self.dialect)),
                };
            }
        };
        self.literal = literal;
        self.span = self.span_from(start);
        Ok(Token::Literal)
    }

    fn word_length(&self) -> StaticResult<usize> {
        let rest = &self.text[self.position..];
        let in_word = |c: char| c == '_' || c.is_ascii_digit() || c.is_alphabetic();
        let length = rest.find(|c| !in_word(c)).unwrap_or(rest.len());
        let (0, Some(stray)) = (length, rest.chars().next()) else {
            return Ok(length);
        };
        let span = Span {
            start: self.here(),
            end: self.here() + stray.len_utf8() as u32,
        };
        let error = StaticError::new(format!("unexpected character {stray:?}"), span);
        Err(match stray {
            '!' => error.with_help("write `not x` to negate, or `x != y` to compare"),
            '\\' => error.with_help("a backslash that joins lines must be last on its line"),
            _ => error,
        })
    }

    fn track_brackets(&mut self, token: Token) -> StaticResult<Token> {
        match token {
            Token::Open(bracket) => self.brackets.push((bracket, self.span)),
            Token::Close(closed) if self.brackets.pop().is_none() => {
                let message = format!("this `{}` closes nothing", closed.closing());
                return Err(StaticError::new(message, self.span));
            }
            _ => {}
        }
        Ok(token)
    }
}
