//! The syntax of `expr`.

use super::{Parser, Word, WordPart};
use crate::arithmetic::{Binary, Comparison, Unary};
use crate::exception::error;
use crate::value::numeral;
use crate::{Exception, Result};

/// The most that a message quotes of the text at which an expression goes wrong.
const MAX_QUOTED_CHARS: usize = 25;

pub(crate) enum Expr<'a> {
    /// A number or a boolean, as it is written.
    Literal(&'a str),
    Word(Word<'a>),
    Unary(Unary, Box<Expr<'a>>),
    /// Operators applied from left to right. They stand in a row so that a long sum is not deep.
    Chain(Box<Expr<'a>>, Vec<(Binary, Expr<'a>)>),
    /// Operands of `&&`.
    All(Vec<Expr<'a>>),
    /// Operands of `||`.
    Any(Vec<Expr<'a>>),
    /// `condition ? first : second`.
    Choice(Box<[Expr<'a>; 3]>),
    Call(&'a str, Vec<Expr<'a>>),
}

/// Each operator with its precedence. One comes before any other that it starts with.
const OPERATORS: [(&str, Binary, u8); 21] = [
    ("**", Binary::Power, 9),
    ("*", Binary::Multiply, 8),
    ("/", Binary::Divide, 8),
    ("%", Binary::Remainder, 8),
    ("+", Binary::Add, 7),
    ("-", Binary::Subtract, 7),
    ("<<", Binary::ShiftLeft, 6),
    (">>", Binary::ShiftRight, 6),
    ("<=", Binary::Compare(Comparison::LessOrEqual), 5),
    (">=", Binary::Compare(Comparison::GreaterOrEqual), 5),
    ("<", Binary::Compare(Comparison::Less), 5),
    (">", Binary::Compare(Comparison::Greater), 5),
    ("==", Binary::Compare(Comparison::Equal), 4),
    ("!=", Binary::Compare(Comparison::NotEqual), 4),
    ("eq", Binary::Compare(Comparison::SameText), 4),
    ("ne", Binary::Compare(Comparison::OtherText), 4),
    ("in", Binary::Compare(Comparison::In), 4),
    ("ni", Binary::Compare(Comparison::NotIn), 4),
    ("&", Binary::BitAnd, 3),
    ("^", Binary::BitXor, 2),
    ("|", Binary::BitOr, 1),
];

impl Binary {
    pub(crate) fn symbol(self) -> &'static str {
        OPERATORS
            .iter()
            .find(|(_, operator, _)| *operator == self)
            .map_or("", |(symbol, ..)| symbol)
    }
}

fn is_name_byte(byte: &u8) -> bool {
    byte.is_ascii_alphanumeric() || *byte == b'_'
}

/// The entry of [`OPERATORS`] that `rest` starts with.
fn operator_at(rest: &[u8]) -> Option<(&'static str, Binary, u8)> {
    match rest {
        // These are not `&` and `|`, and are parsed apart because they may skip an operand.
        [b'&', b'&', ..] | [b'|', b'|', ..] => None,
        // Nor is the start of a longer name, such as `int`, an operator.
        [first, _, third, ..] if first.is_ascii_alphabetic() && third.is_ascii_alphabetic() => None,
        _ => OPERATORS
            .into_iter()
            .find(|(symbol, ..)| rest.starts_with(symbol.as_bytes())),
    }
}

impl<'a> Parser<'a> {
    /// Reads all the text as one expression.
    pub(crate) fn expression(&mut self) -> Result<Expr<'a>> {
        self.skip_space(true);
        if self.peek().is_none() {
            return Err(error("TCL PARSE EXPR EMPTY", "empty expression"));
        }
        let expr = self.choice()?;
        match self.peek() {
            None => Ok(expr),
            Some(b')') => Err(self.fault("UNBALANCED", "unbalanced close paren")),
            Some(_) => Err(self.fault("MISSING", "missing operator")),
        }
    }

    fn fault(&self, kind: &str, what: &str) -> Exception {
        let ahead: String = self.text[self.at..]
            .chars()
            .take_while(|&c| c != '\n')
            .take(MAX_QUOTED_CHARS)
            .collect();
        let place = if ahead.is_empty() {
            "at the end of".into()
        } else {
            format!("at \"{ahead}\" in")
        };
        error(
            &format!("TCL PARSE EXPR {kind}"),
            format!("{what} {place} expression"),
        )
    }

    fn eat(&mut self, symbol: &str) -> bool {
        self.skip_space(true);
        let found = self.rest().starts_with(symbol.as_bytes());
        if found {
            self.at += symbol.len();
        }
        found
    }

    /// An expression at the lowest precedence, which is that of `? :`.
    fn choice(&mut self) -> Result<Expr<'a>> {
        self.nested(|parser| {
            let condition = parser.disjunction()?;
            if !parser.eat("?") {
                return Ok(condition);
            }

            let first = parser.choice()?;
            if !parser.eat(":") {
                return Err(parser.fault("MISSING", "missing operator \":\""));
            }
            let second = parser.choice()?;
            Ok(Expr::Choice(Box::new([condition, first, second])))
        })
    }

    fn disjunction(&mut self) -> Result<Expr<'a>> {
        self.series("||", Expr::Any, Self::conjunction)
    }

    fn conjunction(&mut self) -> Result<Expr<'a>> {
        self.series("&&", Expr::All, |parser| parser.chain(0))
    }

    /// Operands with `separator` between them, which are `join`ed if there is more than one.
    fn series(
        &mut self,
        separator: &str,
        join: fn(Vec<Expr<'a>>) -> Expr<'a>,
        operand: fn(&mut Self) -> Result<Expr<'a>>,
    ) -> Result<Expr<'a>> {
        let mut operands = vec![operand(self)?];
        while self.eat(separator) {
            operands.push(operand(self)?);
        }
        Ok(if operands.len() == 1 {
            operands.remove(0)
        } else {
            join(operands)
        })
    }

    /// Operators whose precedence is above `floor`.
    fn chain(&mut self, floor: u8) -> Result<Expr<'a>> {
        let first = self.unary()?;
        let mut rest = Vec::new();
        loop {
            self.skip_space(true);
            let (symbol, operator, precedence) = match operator_at(self.rest()) {
                Some(found @ (_, _, precedence)) if precedence > floor => found,
                _ => break,
            };
            self.at += symbol.len();

            // `**` groups from the right, so its operand takes in any further `**`.
            let floor = if operator == Binary::Power {
                precedence - 1
            } else {
                precedence
            };
            let operand = self.nested(|parser| parser.chain(floor))?;
            rest.push((operator, operand));
        }

        if rest.is_empty() {
            return Ok(first);
        }
        Ok(Expr::Chain(Box::new(first), rest))
    }

    fn unary(&mut self) -> Result<Expr<'a>> {
        self.count_node()?;
        self.skip_space(true);
        let operator = match self.peek() {
            Some(b'-') => Unary::Negate,
            Some(b'+') => Unary::Plus,
            Some(b'~') => Unary::BitNot,
            Some(b'!') => Unary::Not,
            _ => return self.operand(),
        };
        self.at += 1;
        Ok(Expr::Unary(operator, Box::new(self.nested(Self::unary)?)))
    }

    fn operand(&mut self) -> Result<Expr<'a>> {
        let part = match self.peek() {
            Some(b'{') => return self.braced().map(Expr::Word),
            Some(b'"') => return self.quoted().map(Expr::Word),
            Some(b'(') => {
                self.at += 1;
                let inner = self.choice()?;
                self.close_paren()?;
                return Ok(inner);
            }
            Some(b'[') => self.bracketed()?,
            Some(b'$') => self.variable()?,
            _ => return self.number_or_name(),
        };

        // In a word, a `$` without a name would stand for itself.
        if matches!(part, WordPart::Text(_)) {
            return Err(error(
                "TCL PARSE EXPR BADCHAR",
                "invalid character \"$\" in expression",
            ));
        }
        Ok(Expr::Word(Word {
            parts: vec![part],
            verbatim: None,
            expands: false,
        }))
    }

    fn close_paren(&mut self) -> Result<()> {
        if self.eat(")") {
            return Ok(());
        }
        match self.peek() {
            None => Err(self.fault("UNBALANCED", "unbalanced open paren")),
            Some(_) => Err(self.fault("MISSING", "missing operator")),
        }
    }

    fn number_or_name(&mut self) -> Result<Expr<'a>> {
        // A number that runs into a name, as `08` or `info` does, is a part of that name.
        let text = &self.text[self.at..];
        if let Some((_, length)) = numeral::read_number(text)? {
            let after = &text.as_bytes()[length..];
            if !after.first().is_some_and(is_name_byte) || operator_at(after).is_some() {
                self.at += length;
                return Ok(Expr::Literal(&text[..length]));
            }
        }

        let name = &text[..text.bytes().take_while(is_name_byte).count()];
        if name.is_empty() {
            return Err(self.fault("MISSING", "missing operand"));
        }
        let start = self.at;
        self.at += name.len();
        if self.eat("(") {
            return Ok(Expr::Call(name, self.arguments()?));
        }
        if numeral::boolean_word(name).is_some() {
            return Ok(Expr::Literal(name));
        }

        // The error is to point at the name.
        self.at = start;
        Err(bareword(name))
    }

    fn arguments(&mut self) -> Result<Vec<Expr<'a>>> {
        if self.eat(")") {
            return Ok(Vec::new());
        }
        let mut arguments = vec![self.choice()?];
        while self.eat(",") {
            arguments.push(self.choice()?);
        }
        self.close_paren()?;
        Ok(arguments)
    }
}

fn bareword(name: &str) -> Exception {
    let help = if name.starts_with('0') {
        "a number that starts with 0 is octal".into()
    } else {
        format!("write ${name} for a variable, or \"{name}\" for a string")
    };
    let message = format!("invalid bareword \"{name}\"");
    error("TCL PARSE EXPR BAREWORD", message).help(|| Some(help))
}
