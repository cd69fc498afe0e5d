//! Turns pieces of text into tokens, one at a time.

use std::cell::Cell;
use std::sync::Arc;

use dicta_core::{Source, Span};

use super::token::{Bracket, Token};
use super::{Budget, Expr, Faults, Literal, Piece, Stmt};
use crate::{Dialect, Error, Result};

const TAB_WIDTH: usize = 8;

/// What a token adds to the tree, besides its text. An operand makes one node, and the punctuation
/// around it stands for the spare room of vectors.
const BYTES_PER_TOKEN: usize = size_of::<Expr>();

pub(super) struct Scanner<'a> {
    pub source: &'a Arc<Source>,
    pub dialect: Dialect,
    pub budget: &'a mut Budget,
    /// Where errors go, if the parser recovers from them.
    pub faults: Option<&'a mut Faults>,
    /// Whether there was an error that more text could mend.
    pub ran_out: Cell<bool>,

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
    /// The columns of the blocks that are open.
    indents: Vec<usize>,
    pending_outdents: usize,
    /// No token has been read on this line.
    at_line_start: bool,
    /// Line ends are blanks, as between brackets.
    pub is_fragment: bool,
}

impl<'a> Scanner<'a> {
    pub(crate) fn new(
        source: &'a Arc<Source>,
        pieces: Vec<Piece<'a>>,
        dialect: Dialect,
        budget: &'a mut Budget,
        faults: Option<&'a mut Faults>,
    ) -> Self {
        Scanner {
            source,
            dialect,
            budget,
            faults,
            ran_out: Cell::new(false),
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
            is_fragment: false,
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

    /// Lets the next line end count as one.
    pub(crate) fn forget_brackets(&mut self) {
        self.brackets.clear();
    }

    /// Moves into the next piece if that is code.
    pub(crate) fn enter_next_code(&mut self) -> bool {
        let Some(&Piece::Code { text, offset }) = self.pieces.as_slice().first() else {
            return false;
        };
        self.pieces.next();
        self.text = text;
        self.offset = offset;
        self.position = 0;
        true
    }

    /// Moves to the next token.
    pub(crate) fn advance(&mut self) -> Result<()> {
        self.token = match self.scan() {
            Ok(token) => token,
            Err(error) => self.invalid_token(error)?,
        };

        // The span of a host's statement covers template content, which the tree does not copy.
        let text_bytes = match self.token {
            Token::Name | Token::Literal => self.span.range().len(),
            _ => 0,
        };
        self.spend(BYTES_PER_TOKEN + text_bytes)
    }

    /// Counts `bytes` of syntax tree against the limits.
    #[inline]
    pub(crate) fn spend(&mut self, bytes: usize) -> Result<()> {
        self.budget
            .spend(bytes)
            .map_err(|limit| Error::from(limit).at(self.source.locate(self.span)))
    }

    #[cold]
    pub(crate) fn error(&self, message: impl Into<String>, span: Span) -> Error {
        Error::error(message).at(self.source.locate(span))
    }

    /// An error that more text could mend.
    pub(crate) fn unfinished(&self, message: impl Into<String>, span: Span) -> Error {
        self.ran_out.set(true);
        self.error(message, span)
    }

    fn scan(&mut self) -> Result<Token> {
        if self.pending_outdents > 0 {
            self.pending_outdents -= 1;
            return Ok(Token::Outdent);
        }

        loop {
            let column = self.skip_blanks();
            self.span = self.span_from(self.here());

            let rest = self.rest();
            let is_line_end = matches!(rest.first(), None | Some(b'\n'));
            if is_line_end && !self.at_line_start && !self.joins_lines() {
                self.at_line_start = true;
                return Ok(Token::Newline);
            }

            match rest {
                [b'\n', ..] => self.position += 1,
                [] => {
                    if !self.enter_next_code() {
                        return self.after_code();
                    }
                }
                // A backslash joins its line to the next, which may be in the next piece.
                [b'\\', b'\n', ..] => self.position += 2,
                [b'\\', b'\r', b'\n', ..] => self.position += 3,
                [b'\\'] | [b'\\', b'\r'] => {
                    if !self.enter_next_code() {
                        return self.scan_at(column);
                    }
                }
                _ => return self.scan_at(column),
            }
        }
    }

    /// The token that stands here. If it is first on its line, a change of indentation comes first.
    #[inline]
    fn scan_at(&mut self, column: usize) -> Result<Token> {
        if self.at_line_start {
            self.at_line_start = false;
            if let Some(token) = self.indent_to(column)? {
                return Ok(token);
            }
        }
        self.scan_token()
    }

    fn joins_lines(&self) -> bool {
        self.is_fragment || !self.brackets.is_empty()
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

    /// The first of the tokens that open or close blocks to reach `column`.
    fn indent_to(&mut self, column: usize) -> Result<Option<Token>> {
        if self.dialect.end_blocks || self.is_fragment {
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
            return Err(self.error(message, self.span));
        }

        // One line may close several blocks. This returns the first, and `scan` the rest.
        self.pending_outdents = closed.saturating_sub(1);
        Ok((closed > 0).then_some(Token::Outdent))
    }

    /// The token for a piece that is not code, or for the end of the input.
    fn after_code(&mut self) -> Result<Token> {
        if let Some((bracket, span)) = self.open_bracket() {
            let message = format!("this `{}` is never closed", bracket.opening());
            return Err(self.unfinished(message, span));
        }

        Ok(match self.pieces.next() {
            Some(Piece::Stmt(statement)) => {
                self.span = statement.span;
                self.statement = Some(statement);
                Token::Statement
            }
            Some(Piece::End(span)) => {
                self.span = span;
                self.spelling = "end";
                Token::End
            }
            // The end of the input closes the blocks that are still open.
            _ => match self.indents.pop() {
                Some(_) => Token::Outdent,
                None => Token::Eof,
            },
        })
    }

    fn scan_token(&mut self) -> Result<Token> {
        let start = self.here();

        // In the classic dialect, `b"x"` is a name and then a string.
        let has_bytes = !self.dialect.classic;
        let literal = match self.rest() {
            [b'0'..=b'9', ..] | [b'.', b'0'..=b'9', ..] => self.number()?,
            [b'"' | b'\'', ..] => Literal::Str(self.quoted("")?),
            [b'r', b'"' | b'\'', ..] => Literal::Str(self.quoted("r")?),
            [b'b', b'"' | b'\'', ..] if has_bytes => Literal::Bytes(self.quoted("b")?),
            [b'r', b'b', b'"' | b'\'', ..] if has_bytes => Literal::Bytes(self.quoted("rb")?),
            _ => return self.word_or_punctuation(),
        };

        self.literal = literal;
        self.span = self.span_from(start);
        Ok(Token::Literal)
    }

    fn word_or_punctuation(&mut self) -> Result<Token> {
        if let Some((token, length)) = Token::for_punctuation(self.rest()) {
            self.spell(length);
            self.track_brackets(token)?;
            return Ok(token);
        }

        self.spell(self.word_length()?);
        Ok(Token::for_word(self.spelling, self.dialect))
    }

    /// Takes the next `length` bytes as the token.
    fn spell(&mut self, length: usize) {
        let start = self.here();
        self.spelling = &self.text[self.position..][..length];
        self.position += length;
        self.span = self.span_from(start);
    }

    fn word_length(&self) -> Result<usize> {
        let rest = &self.text[self.position..];
        let in_word = |c: char| c == '_' || c.is_ascii_digit() || c.is_alphabetic();
        let length = rest.find(|c| !in_word(c)).unwrap_or(rest.len());
        if length > 0 {
            return Ok(length);
        }

        let stray = rest.chars().next().unwrap_or_default();
        let span = Span {
            start: self.here(),
            end: self.here() + stray.len_utf8() as u32,
        };
        let error = self.error(format!("unexpected character {stray:?}"), span);
        Err(match stray {
            '!' => error.help("write `not x` to negate, or `x != y` to compare"),
            '\\' => error.help("a backslash that joins lines must be last on its line"),
            _ => error,
        })
    }

    /// Whether a bracket is closed by the right one is for the parser to say.
    fn track_brackets(&mut self, token: Token) -> Result<()> {
        if let Token::Open(bracket) = token {
            self.brackets.push((bracket, self.span));
        } else if let Token::Close(closed) = token {
            let opened = self.brackets.pop();
            if opened.is_none() {
                let message = format!("this `{}` closes nothing", closed.closing());
                return Err(self.error(message, self.span));
            }
        }
        Ok(())
    }
}
