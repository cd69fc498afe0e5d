//! The tags of the language. Each is a function that checks the tag's arguments and builds its node.

mod access;
mod aggregate;
mod arithmetic;
mod bitwise;
mod comparison;
pub(crate) mod containers;
pub(crate) mod control;
mod datetime;
mod function;
mod ip;
mod logic;
mod loops;
mod membership;
mod number;
mod regex;
mod strings;
mod utility;

use dicta_core::did_you_mean;

use self::aggregate::Statistic;
use self::bitwise::Shift;
use self::comparison::Relation;
use self::logic::Junction;
use self::number::Operator;
use self::strings::{Case, End};
use crate::compile::Compiler;
use crate::eval::Expr;
use crate::fault::{Fault, Result};
use crate::parsers::PARSERS;
use crate::syntax::{Body, Syntax};
use crate::types::{self, Type};

pub(crate) type Tag = (&'static str, fn(&mut Compiler<'_>, &Syntax) -> Result<Expr>);

/// All but the containers, `!INCLUDE`, the casts such as `!!ui8`, and the parsers.
const EXPRESSIONS: &[Tag] = &[
    ("!ABS", arithmetic::abs),
    ("!ADD", arithmetic::add),
    ("!AND", |c, s| logic::junction(c, s, Junction::And)),
    ("!ARG", function::argument),
    ("!ARGUMENT", function::argument),
    ("!AVG", |c, s| aggregate::statistic(c, s, Statistic::Mean)),
    ("!CAST", utility::cast),
    ("!COUNT", aggregate::count),
    ("!CUT", strings::cut),
    ("!DATETIME", datetime::construct),
    ("!DATETIME.FORMAT", datetime::format),
    ("!DATETIME.PARSE", datetime::parse),
    ("!DEBUG", utility::debug),
    ("!DIV", |c, s| arithmetic::operation(c, s, Operator::Div)),
    ("!ENDSWITH", |c, s| strings::has_affix(c, s, End::Right)),
    ("!EQ", |c, s| comparison::chain(c, s, Relation::Eq)),
    ("!EVENT", function::event),
    ("!FIRST", control::first_success),
    ("!FN", function::function),
    ("!FUNCTION", function::function),
    ("!GE", |c, s| comparison::chain(c, s, Relation::Ge)),
    ("!GET", access::get),
    ("!GT", |c, s| comparison::chain(c, s, Relation::Gt)),
    ("!HASH", utility::hash),
    ("!HEX.BINARY", utility::hex_bytes),
    ("!HEX.BYTES", utility::hex_bytes),
    ("!IF", control::conditional),
    ("!IN", membership::contains),
    ("!IP.FORMAT", ip::format),
    ("!IP.INSUBNET", ip::in_subnet),
    ("!ITEM", function::item),
    ("!JOIN", strings::join),
    ("!JSON.PARSE", utility::parse_json),
    ("!LDAP.SID", utility::ldap_sid),
    ("!LE", |c, s| comparison::chain(c, s, Relation::Le)),
    ("!LOOKUP", access::lookup),
    ("!LOOKUP.CONTAINS", membership::lookup_contains),
    ("!LOOKUP.GET", access::lookup_get),
    ("!LOWER", |c, s| strings::change_case(c, s, Case::Lower)),
    ("!LT", |c, s| comparison::chain(c, s, Relation::Lt)),
    ("!MAP", loops::map),
    ("!MATCH", control::matching),
    ("!MAX", |c, s| aggregate::statistic(c, s, Statistic::Max)),
    ("!MEDIAN", |c, s| {
        aggregate::statistic(c, s, Statistic::Median)
    }),
    ("!MIN", |c, s| aggregate::statistic(c, s, Statistic::Min)),
    ("!MOD", |c, s| arithmetic::operation(c, s, Operator::Mod)),
    ("!MODE", |c, s| aggregate::statistic(c, s, Statistic::Mode)),
    ("!MUL", |c, s| arithmetic::operation(c, s, Operator::Mul)),
    ("!NE", |c, s| comparison::chain(c, s, Relation::Ne)),
    ("!NOT", logic::not),
    ("!NOW", datetime::now),
    ("!OR", |c, s| logic::junction(c, s, Junction::Or)),
    ("!POW", |c, s| arithmetic::operation(c, s, Operator::Pow)),
    ("!RANGE", |c, s| {
        aggregate::statistic(c, s, Statistic::Range)
    }),
    ("!REDUCE", loops::reduce),
    ("!REGEX", regex::search),
    ("!REGEX.FINDALL", regex::find_all),
    ("!REGEX.REPLACE", regex::replace),
    ("!REGEX.SPLIT", regex::split),
    ("!ROL", |c, s| bitwise::shift(c, s, Shift::RotateLeft)),
    ("!ROR", |c, s| bitwise::shift(c, s, Shift::RotateRight)),
    ("!RSPLIT", |c, s| strings::split(c, s, End::Right)),
    ("!SAL", |c, s| bitwise::shift(c, s, Shift::ArithmeticLeft)),
    ("!SAR", |c, s| bitwise::shift(c, s, Shift::ArithmeticRight)),
    ("!SELF", function::recurse),
    ("!SHL", |c, s| bitwise::shift(c, s, Shift::LogicalLeft)),
    ("!SHR", |c, s| bitwise::shift(c, s, Shift::LogicalRight)),
    ("!SPLIT", |c, s| strings::split(c, s, End::Left)),
    ("!STARTSWITH", |c, s| strings::has_affix(c, s, End::Left)),
    ("!SUB", |c, s| arithmetic::operation(c, s, Operator::Sub)),
    ("!SUBSTRING", strings::substring),
    ("!TRY", control::first_success),
    ("!UPPER", |c, s| strings::change_case(c, s, Case::Upper)),
    ("!WHEN", control::when),
];

/// The tags that [`compile`] and the library know by themselves.
const OTHERS: [&str; 11] = [
    "!DICT", "!LIST", "!SET", "!TUPLE", "!RECORD", "!INCLUDE", "!!dict", "!!list", "!!set",
    "!!tuple", "!!record",
];

/// Compiles by the tag. A container takes the types of its items from `wanted`, if it can.
pub(crate) fn compile(
    compiler: &mut Compiler<'_>,
    syntax: &Syntax,
    wanted: Option<&Type>,
) -> Result<Expr> {
    match (syntax.tag.as_deref(), &syntax.body) {
        (None, Body::Scalar { text, plain }) => compiler.literal(syntax, text, *plain),
        (None, Body::Sequence(_)) | (Some("!LIST" | "!!list" | "!!seq"), _) => {
            containers::list(compiler, syntax, wanted)
        }
        (None, Body::Mapping(_)) | (Some("!DICT" | "!!dict" | "!!map"), _) => {
            containers::dict(compiler, syntax, wanted)
        }
        (Some("!SET" | "!!set"), _) => containers::set(compiler, syntax, wanted),
        (Some("!TUPLE" | "!!tuple"), _) => containers::tuple(compiler, syntax, wanted),
        (Some("!RECORD" | "!!record"), _) => containers::record(compiler, syntax, wanted),
        (Some(tag), _) => {
            let named = |known: &&Tag| known.0 == tag;
            if let Some((_, compile)) = EXPRESSIONS.iter().find(named) {
                compile(compiler, syntax)
            } else if let Some((_, compile)) = PARSERS.iter().find(named) {
                compiler.mark_parser(syntax);
                compile(compiler, syntax)
            } else if let Some(ty) = tag.strip_prefix("!!").and_then(types::named) {
                utility::cast_shortcut(compiler, syntax, ty)
            } else {
                Err(unknown(tag))
            }
        }
    }
}

fn unknown(tag: &str) -> Fault {
    let known = EXPRESSIONS
        .iter()
        .chain(PARSERS)
        .map(|known| known.0)
        .chain(OTHERS)
        .map(str::to_owned);
    let casts = types::NAMES.iter().map(|name| format!("!!{name}"));
    let hint = match tag {
        "!REGEX.PARSE" => Some(
            "the manual does not describe it; use `!PARSE.REGEX` or `!REGEX.FINDALL`".to_owned(),
        ),
        _ if tag.ends_with([',', ']']) => {
            Some("put a space between a tag and the `,` or `]` after it".to_owned())
        }
        _ => did_you_mean(tag, known.chain(casts)),
    };
    Fault::new(format!("unknown tag `{tag}`")).map(|error| error.maybe_help(hint))
}
