//! Splits text into tokens.

use std::borrow::Cow;

use dicta_core::Span;

use super::token::{Token, TokenKind};
use crate::flat::Builtin;

/// In order, for binary search. The standard functions are keywords too.
#[rustfmt::skip]
const KEYWORDS: [&str; 86] = [
    "alg", "alphabet", "and", "any", "attr", "automaton", "bool", "break", "case", "const", "cont",
    "continue", "controllable", "def", "der", "dict", "disables", "disc", "dist", "div", "do",
    "edge", "elif", "else", "end", "enum", "equation", "event", "false", "file", "final", "for",
    "func", "goto", "group", "id", "if", "import", "in", "initial", "input", "int", "invariant",
    "list", "location", "marked", "mod", "monitor", "namespace", "needs", "not", "now", "or",
    "plant", "post", "pre", "print", "printfile", "real", "requirement", "return", "sample", "self",
    "set", "string", "sub", "supervisor", "svgcopy", "svgfile", "svgin", "svgmove", "svgout",
    "switch", "tau", "text", "time", "to", "true", "tuple", "type", "uncontrollable", "urgent",
    "value", "void", "when", "while",
];

/// Where one starts with another, the longer comes first.
const LONG_PUNCTUATION: [&str; 7] = ["<=>", ":=", "<=", ">=", "!=", "=>", ".."];

const NOT_ASCII: &str = "CIF files may hold only ASCII characters";

fn is_keyword(word: &str) -> bool {
    KEYWORDS.binary_search(&word).is_ok() || Builtin::named(word).is_some()
}

/// A name as it must be written: with a `$` if it is a keyword.
pub(crate) fn escape_name(name: &str) -> Cow<'_, str> {
    if is_keyword(name) {
        format!("${name}").into()
    } else {
        name.into()
    }
}

/// It never fails: what is no token becomes an invalid one, for the parser to report.
pub(crate) struct Lexer<'a> {
    text: &'a str,
    at: usize,
    /// Where the text starts among the model's sources.
    base: usize,
}

impl<'a> Lexer<'a> {
    pub(crate) fn new(text: &'a str, base: usize) -> Self {
        Self { text, at: 0, base }
    }

    pub(crate) fn next_token(&mut self) -> Token<'a> {
        let gap_start = self.at;
        let comment_error = self.skip_gap();
        let (start, kind) = comment_error.unwrap_or_else(|| (self.at, self.scan()));

        let starts_line = gap_start == 0 || self.text[gap_start..start].contains('\n');
        let span = Span::new(self.base + start, self.base + self.at);
        Token {
            kind,
            text: &self.text[start..self.at],
            span,
            starts_line,
            in_comment: comment_error.is_some(),
        }
    }

    /// The byte so far ahead, or zero beyond the end.
    fn byte(&self, ahead: usize) -> u8 {
        self.text
            .as_bytes()
            .get(self.at + ahead)
            .copied()
            .unwrap_or(0)
    }

    fn skip_while(&mut self, wanted: impl Fn(u8) -> bool) {
        self.at += self.text.as_bytes()[self.at..]
            .iter()
            .take_while(|byte| wanted(**byte))
            .count();
    }

    /// Skips white space and comments. A comment with an error becomes a token, whose start is
    /// given.
    fn skip_gap(&mut self) -> Option<(usize, TokenKind)> {
        loop {
            self.skip_while(|byte| matches!(byte, b' ' | b'\t' | b'\r' | b'\n'));

            let start = self.at;
            let rest = &self.text[start..];
            if rest.starts_with("//") {
                self.skip_while(|byte| byte != b'\n');
            } else if let Some(comment) = rest.strip_prefix("/*") {
                let Some(length) = comment.find("*/") else {
                    self.at = self.text.len();
                    return Some((start, TokenKind::Invalid("this comment is never closed")));
                };
                self.at += "/*".len() + length + "*/".len();
            } else {
                return None;
            }

            // ESCET refuses these even in a comment, so a model that passes here passes there.
            let mut comment = self.text[start..self.at].bytes();
            if let Some(offset) = comment.position(|byte| !byte.is_ascii()) {
                return Some((start + offset, TokenKind::Invalid(NOT_ASCII)));
            }
        }
    }

    fn scan(&mut self) -> TokenKind {
        match self.byte(0) {
            _ if self.at == self.text.len() => TokenKind::End,
            b'0'..=b'9' => self.number(),
            b'"' => self.string(),
            b'@' => self.annotation(),
            b'.' | b'^' if self.word_starts(1) => {
                self.at += 1;
                self.name();
                TokenKind::Path
            }
            _ if self.word_starts(0) => self.name(),
            _ => self.punctuation(),
        }
    }

    /// Whether an identifier starts so far ahead, perhaps after a `$`.
    fn word_starts(&self, ahead: usize) -> bool {
        let first = self.byte(ahead + usize::from(self.byte(ahead) == b'$'));
        first.is_ascii_alphabetic() || first == b'_'
    }

    fn word(&mut self) {
        self.at += 1;
        self.skip_while(|byte| byte.is_ascii_alphanumeric() || byte == b'_');
    }

    fn name(&mut self) -> TokenKind {
        let start = self.at;
        self.word();
        let mut kind = if is_keyword(&self.text[start..self.at]) {
            TokenKind::Fixed
        } else {
            TokenKind::Identifier
        };

        // Between dots, a keyword is a name like any other.
        while self.byte(0) == b'.' && self.word_starts(1) {
            self.at += 1;

            self.word();
            kind = TokenKind::Path;
        }
        kind
    }

    fn annotation(&mut self) -> TokenKind {
        let double = self.byte(1) == b'@';
        self.at += 1 + usize::from(double);
        if !self.word_starts(0) {
            return TokenKind::Invalid("an annotation's name must follow `@`");
        }
        self.word();
        while self.byte(0) == b':' && self.word_starts(1) {
            self.at += 1;
            self.word();
        }

        if double {
            TokenKind::DoubleAnnotation
        } else {
            TokenKind::Annotation
        }
    }

    fn number(&mut self) -> TokenKind {
        let leading_zero = self.byte(0) == b'0' && self.byte(1).is_ascii_digit();
        let mut kind = TokenKind::Integer;
        self.skip_while(|byte| byte.is_ascii_digit());

        // A point needs a digit after it, or `1..2` would be two reals.
        if self.byte(0) == b'.' && self.byte(1).is_ascii_digit() {
            self.at += 1;
            self.skip_while(|byte| byte.is_ascii_digit());
            kind = TokenKind::Real;
        }

        let sign = usize::from(matches!(self.byte(1), b'+' | b'-'));
        if matches!(self.byte(0), b'e' | b'E') && self.byte(1 + sign).is_ascii_digit() {
            self.at += 1 + sign;
            self.skip_while(|byte| byte.is_ascii_digit());
            kind = TokenKind::Real;
        }

        if leading_zero {
            TokenKind::Invalid("a number may not start with 0")
        } else {
            kind
        }
    }

    fn string(&mut self) -> TokenKind {
        let mut kind = TokenKind::Text;
        self.at += 1;
        loop {
            self.skip_while(|byte| byte.is_ascii() && !matches!(byte, b'"' | b'\\' | b'\n'));
            match (self.byte(0), self.byte(1)) {
                (b'"', _) => {
                    self.at += 1;
                    return kind;
                }
                (b'\n' | 0, _) => {
                    return TokenKind::Invalid("this string is not closed on its line");
                }
                (b'\\', b'n' | b't' | b'\\' | b'"') => self.at += 1,
                // Reading on to the closing quote keeps the rest of the string from being code.
                (b'\\', _) => {
                    let reason = r#"a string may hold only the escapes \n, \t, \\ and \""#;
                    kind = TokenKind::Invalid(reason);
                }
                _ => kind = TokenKind::Invalid(NOT_ASCII),
            }
            self.at += 1;
        }
    }

    fn punctuation(&mut self) -> TokenKind {
        let rest = &self.text[self.at..];
        let long = LONG_PUNCTUATION
            .into_iter()
            .find(|long| rest.starts_with(long));
        let first = self.byte(0);
        self.at += long.map_or(1, str::len);

        if !first.is_ascii() {
            // A token must end at the end of a character.
            self.skip_while(|byte| !byte.is_ascii());
            TokenKind::Invalid(NOT_ASCII)
        } else if long.is_some() || b",;:'!?~*/<=>+-{}()[]".contains(&first) {
            TokenKind::Fixed
        } else {
            TokenKind::Invalid("this character has no meaning in CIF")
        }
    }
}

/// The text of a string token, without its quotes and escapes.
pub(crate) fn unquote(token: &str) -> String {
    let mut text = String::with_capacity(token.len());
    let mut chars = token[1..token.len() - 1].chars();
    while let Some(char) = chars.next() {
        text.push(match char {
            '\\' => match chars.next() {
                Some('n') => '\n',
                Some('t') => '\t',
                other => other.unwrap_or('\\'),
            },
            _ => char,
        });
    }
    text
}
