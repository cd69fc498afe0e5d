//! Tokens, and what each can be the start of.

use dicta_core::Span;

use crate::flat::Builtin;

/// About what a token and its share of the tree take.
const TOKEN_BYTES: usize = 160;

/// About what each further part of a name with dots takes.
const NAME_PART_BYTES: usize = 64;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum TokenKind {
    /// A keyword or punctuation, told apart by its text.
    Fixed,
    Identifier,
    /// A name with a `.` or a `^` in it.
    Path,
    Integer,
    Real,
    Text,
    /// `@name`, which is about the declaration after it.
    Annotation,
    /// `@@name`, which is about the model, or about something in a location.
    DoubleAnnotation,
    /// Text that is no token, with the reason.
    Invalid(&'static str),
    End,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Token<'a> {
    pub(crate) kind: TokenKind,
    pub(crate) text: &'a str,
    pub(crate) span: Span,
    /// Line breaks mean nothing to the grammar, but show where to go on after an error.
    pub(crate) starts_line: bool,
    /// Whether it is only an error in a comment, which the grammar does not see.
    pub(crate) in_comment: bool,
}

impl<'a> Token<'a> {
    /// Its text if it is a keyword or punctuation, and otherwise nothing.
    pub(crate) fn fixed(&self) -> &'a str {
        if self.kind == TokenKind::Fixed {
            self.text
        } else {
            ""
        }
    }

    /// About what it takes by the time it has been parsed.
    pub(crate) fn bytes(&self) -> usize {
        let dots = match self.kind {
            TokenKind::Path => self.text.matches('.').count(),
            _ => 0,
        };
        TOKEN_BYTES + self.text.len() + dots * NAME_PART_BYTES
    }

    pub(crate) fn is_name(&self) -> bool {
        matches!(self.kind, TokenKind::Identifier | TokenKind::Path)
    }

    /// Whether it starts a declaration or a statement, and could stand nowhere in an expression.
    #[rustfmt::skip]
    pub(crate) fn starts_declaration(&self) -> bool {
        let is_annotation =
            matches!(self.kind, TokenKind::Annotation | TokenKind::DoubleAnnotation);
        is_annotation || self.starts_io() || matches!(
            self.fixed(),
            "alg" | "alphabet" | "automaton" | "break" | "const" | "cont" | "continue"
                | "controllable" | "disc" | "edge" | "enum" | "equation" | "event" | "func"
                | "group" | "import" | "initial" | "input" | "invariant" | "location" | "marked"
                | "monitor" | "namespace" | "plant" | "requirement" | "return" | "supervisor"
                | "type" | "uncontrollable" | "urgent" | "while"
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

    #[rustfmt::skip]
    pub(crate) fn starts_expression(&self) -> bool {
        self.is_name()
            || matches!(self.kind, TokenKind::Integer | TokenKind::Real | TokenKind::Text)
            || Builtin::named(self.fixed()).is_some()
            || matches!(
                self.fixed(),
                "true" | "false" | "time" | "self" | "if" | "switch" | "not" | "sample"
                    | "(" | "[" | "{" | "<" | "?" | "+" | "-"
            )
    }
}
