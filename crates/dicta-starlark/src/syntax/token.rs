//! The kinds of token, and how they are spelled.

use super::BinaryOp;
use crate::Dialect;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Token {
    Name,
    Literal,
    /// A statement that the host made.
    Statement,
    Newline,
    Indent,
    Outdent,
    Eof,
    /// Text that makes no token, which a parser that recovers has reported.
    Invalid,

    Operator(BinaryOp),
    /// An operator followed by `=`.
    Update(BinaryOp),
    Assign,
    Tilde,
    StarStar,
    Dot,
    Comma,
    Colon,
    Semicolon,
    Open(Bracket),
    Close(Bracket),

    And,
    Break,
    Continue,
    Def,
    Elif,
    Else,
    End,
    For,
    If,
    In,
    Lambda,
    Load,
    Not,
    Or,
    Pass,
    Return,
    While,
    /// A keyword of Python that Starlark keeps free.
    Reserved,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Bracket {
    Round,
    Square,
    Curly,
}

impl Bracket {
    pub(crate) fn opening(self) -> &'static str {
        match self {
            Bracket::Round => "(",
            Bracket::Square => "[",
            Bracket::Curly => "{",
        }
    }

    pub(crate) fn closing(self) -> &'static str {
        match self {
            Bracket::Round => ")",
            Bracket::Square => "]",
            Bracket::Curly => "}",
        }
    }
}

impl Token {
    /// The keyword that `word` spells, or else `Name`.
    pub(crate) fn for_word(word: &str, dialect: Dialect) -> Token {
        match word {
            "and" => Token::And,
            "break" => Token::Break,
            "continue" => Token::Continue,
            "def" => Token::Def,
            "elif" => Token::Elif,
            "else" => Token::Else,
            "end" if dialect.end_blocks => Token::End,
            "for" => Token::For,
            "if" => Token::If,
            "in" => Token::In,
            "lambda" => Token::Lambda,
            "load" => Token::Load,
            "not" => Token::Not,
            "or" => Token::Or,
            "pass" => Token::Pass,
            "return" => Token::Return,
            "while" => Token::While,
            "async" | "await" if !dialect.classic => Token::Reserved,
            "as" | "class" | "del" | "except" | "finally" | "from" | "global" | "import" | "is"
            | "nonlocal" | "raise" | "try" | "with" | "yield" => Token::Reserved,
            _ => Token::Name,
        }
    }

    /// The punctuation that `text` starts with, and its length.
    pub(crate) fn for_punctuation(text: &[u8]) -> Option<(Token, usize)> {
        let arithmetic = |op, length: usize| match text.get(length) {
            Some(b'=') => (Token::Update(op), length + 1),
            _ => (Token::Operator(op), length),
        };

        // Of two spellings that start alike, the longer comes first.
        Some(match text {
            [b'(', ..] => (Token::Open(Bracket::Round), 1),
            [b'[', ..] => (Token::Open(Bracket::Square), 1),
            [b'{', ..] => (Token::Open(Bracket::Curly), 1),
            [b')', ..] => (Token::Close(Bracket::Round), 1),
            [b']', ..] => (Token::Close(Bracket::Square), 1),
            [b'}', ..] => (Token::Close(Bracket::Curly), 1),
            [b'.', ..] => (Token::Dot, 1),
            [b',', ..] => (Token::Comma, 1),
            [b':', ..] => (Token::Colon, 1),
            [b';', ..] => (Token::Semicolon, 1),
            [b'~', ..] => (Token::Tilde, 1),
            [b'=', b'=', ..] => (Token::Operator(BinaryOp::Eq), 2),
            [b'=', ..] => (Token::Assign, 1),
            [b'!', b'=', ..] => (Token::Operator(BinaryOp::Ne), 2),
            [b'<', b'<', ..] => arithmetic(BinaryOp::ShiftLeft, 2),
            [b'<', b'=', ..] => (Token::Operator(BinaryOp::Le), 2),
            [b'<', ..] => (Token::Operator(BinaryOp::Lt), 1),
            [b'>', b'>', ..] => arithmetic(BinaryOp::ShiftRight, 2),
            [b'>', b'=', ..] => (Token::Operator(BinaryOp::Ge), 2),
            [b'>', ..] => (Token::Operator(BinaryOp::Gt), 1),
            [b'*', b'*', ..] => (Token::StarStar, 2),
            [b'*', ..] => arithmetic(BinaryOp::Mul, 1),
            [b'/', b'/', ..] => arithmetic(BinaryOp::FloorDiv, 2),
            [b'/', ..] => arithmetic(BinaryOp::Div, 1),
            [b'+', ..] => arithmetic(BinaryOp::Add, 1),
            [b'-', ..] => arithmetic(BinaryOp::Sub, 1),
            [b'%', ..] => arithmetic(BinaryOp::Mod, 1),
            [b'&', ..] => arithmetic(BinaryOp::BitAnd, 1),
            [b'|', ..] => arithmetic(BinaryOp::BitOr, 1),
            [b'^', ..] => arithmetic(BinaryOp::BitXor, 1),
            _ => return None,
        })
    }
}
