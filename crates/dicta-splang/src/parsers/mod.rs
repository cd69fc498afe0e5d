//! The `!PARSE.*` tags, which read from the front of a line.
//!
//! A parser that does not match fails with [`Fault::NoMatch`], and may have moved on in the line.
//! Whoever tries something else instead rolls back first.

mod characters;
mod datetime;
mod delimited;
mod fields;
mod repetition;
mod sequence;
mod trie;

use dicta_core::Meter;

use crate::compile::Compiler;
use crate::eval::{Expr, Machine, Operation};
use crate::fault::{Fault, Result, quoted};
use crate::syntax::{Arguments, Syntax};
use crate::tags::{Tag, control};
use crate::types::Type;
use crate::value::Value;
use characters::Class;

pub(crate) const PARSERS: &[Tag] = &[
    ("!PARSE.BETWEEN", delimited::between),
    ("!PARSE.CEFKV", fields::cef_pairs),
    ("!PARSE.CHAR", |_, s| characters::one(s, Class::Any)),
    ("!PARSE.CHARS", |_, s| characters::run(s, Class::Any)),
    ("!PARSE.CHARS.LOOKAHEAD", repetition::lookahead),
    ("!PARSE.DATETIME", datetime::datetime),
    ("!PARSE.DIGIT", |_, s| characters::one(s, Class::Digit)),
    ("!PARSE.DIGITS", |_, s| characters::run(s, Class::Digit)),
    ("!PARSE.EXACTLY", characters::given_text),
    ("!PARSE.FIELDS", fields::fields),
    ("!PARSE.FRAC", datetime::fraction),
    ("!PARSE.IP", characters::ip),
    ("!PARSE.KV", sequence::pair),
    ("!PARSE.KVLIST", sequence::pairs),
    ("!PARSE.LETTER", |_, s| characters::one(s, Class::Letter)),
    ("!PARSE.LETTERS", |_, s| characters::run(s, Class::Letter)),
    ("!PARSE.MAC", characters::mac),
    ("!PARSE.MONTH", datetime::month),
    ("!PARSE.NONEOF", |c, s| characters::one_of(c, s, false)),
    ("!PARSE.ONEOF", |c, s| characters::one_of(c, s, true)),
    ("!PARSE.OPTIONAL", repetition::optional),
    ("!PARSE.RECORD", sequence::record),
    ("!PARSE.REGEX", characters::regex),
    ("!PARSE.REPEAT", repetition::repeat),
    ("!PARSE.SEPARATED", repetition::separated),
    ("!PARSE.SPACE", |_, s| characters::one(s, Class::Space)),
    ("!PARSE.SPACES", |_, s| characters::run(s, Class::Space)),
    ("!PARSE.TRIE", trie::trie),
    ("!PARSE.TUPLE", sequence::tuple),
    ("!PARSE.UNTIL", delimited::until),
];

impl Compiler<'_> {
    /// Notes that the expression being compiled reads the line.
    pub(crate) fn mark_parser(&mut self, syntax: &Syntax) {
        self.mark_varying();
        self.parsers.push(syntax.location.clone());
    }

    /// An expression in a place where bare text is a parser of that text. After a key, where
    /// [`Compiler::expression`] is used, bare text is a constant.
    fn parser(&mut self, syntax: &Syntax) -> Result<Expr> {
        // The items of a `!TRY` stand in such a place too.
        if syntax.has_tag(&["!TRY", "!FIRST"]) {
            return self.nested(syntax, |compiler| {
                control::alternatives(compiler, syntax, Compiler::parser)
            });
        }
        if syntax.tag.is_some() {
            return self.expression(syntax);
        }

        let Some(text) = syntax.short_text() else {
            return Err(syntax.error("wanted a parser, or text to match"));
        };
        self.nested(syntax, |compiler| {
            compiler.mark_parser(syntax);
            characters::exactly(compiler, syntax, text)
        })
    }
}

/// The text of `what`, which may also stand straight after the tag, and the other arguments.
fn short_form<'s>(syntax: &'s Syntax, known: &[&str]) -> Result<(&'s str, Arguments<'s>)> {
    match syntax.short_text() {
        Some(text) => Ok((text, Arguments::none(syntax))),
        None => {
            let arguments = syntax.arguments(known)?;
            Ok((arguments.required("what")?.word()?, arguments))
        }
    }
}

/// One character, or the name of one that is hard to see.
fn character(text: &str) -> Result<char> {
    const NAMES: [(&str, char); 3] = [("tab", '\t'), ("newline", '\n'), ("space", ' ')];
    for (name, character) in NAMES {
        if name.eq_ignore_ascii_case(text) {
            return Ok(character);
        }
    }

    text.parse().map_err(|_| {
        let found = quoted(text);
        Fault::new(format!(
            "wanted one character, `TAB` or `NEWLINE`, found {found}"
        ))
        .help("`!PARSE.CHARS.LOOKAHEAD` reads up to a longer text")
    })
}

fn character_at(syntax: &Syntax) -> Result<char> {
    character(syntax.word()?).map_err(|fault| fault.at(&syntax.location))
}

/// How often something must match, and may.
#[derive(Clone, Copy)]
struct Bounds {
    min: usize,
    max: usize,
}

impl Bounds {
    /// Reads `min`, `max` and `exactly`.
    fn of(arguments: Arguments<'_>, default_min: usize) -> Result<Bounds> {
        let exactly = arguments.read("exactly", Syntax::count)?;
        let min = arguments.read("min", Syntax::count)?;
        let max = arguments.read("max", Syntax::count)?;
        if exactly.is_some() && (min.is_some() || max.is_some()) {
            return Err(Fault::new(
                "`exactly` cannot be combined with `min` or `max`",
            ));
        }

        let max = exactly.or(max).unwrap_or(usize::MAX);
        // `max: 0` by itself is allowed, so the default gives way to it.
        let min = exactly.or(min).unwrap_or(default_min.min(max));
        if max < min {
            return Err(Fault::new("`max` is less than `min`"));
        }
        Ok(Bounds { min, max })
    }
}

/// A parser with no parts. `read` moves past what it takes, and counts any search beyond that.
fn terminal(
    syntax: &Syntax,
    ty: Type,
    read: impl for<'a> Fn(&mut &'a str, &Meter) -> Result<Value<'a>> + Send + Sync + 'static,
) -> Expr {
    Expr::new(Terminal(read), ty, &syntax.location)
}

struct Terminal<F>(F);

impl<F: for<'a> Fn(&mut &'a str, &Meter) -> Result<Value<'a>> + Send + Sync> Operation
    for Terminal<F>
{
    fn eval<'a>(&'a self, machine: &mut Machine<'a>) -> Result<Value<'a>> {
        let before = machine.rest.len();
        let result = self.0(&mut machine.rest, machine.meter);
        // What was read counts even if it then did not match.
        machine.meter.scan(before - machine.rest.len())?;
        result
    }
}

/// Moves past the first `length` bytes, and gives them.
#[inline]
fn take<'a>(rest: &mut &'a str, length: usize) -> &'a str {
    let (taken, after) = rest.split_at(length);
    *rest = after;
    taken
}

/// What was found, or else the parser does not match.
#[inline]
fn matched<T>(found: Option<T>) -> Result<T> {
    found.ok_or(Fault::NoMatch)
}
