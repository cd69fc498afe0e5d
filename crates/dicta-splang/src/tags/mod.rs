//! The tags of the language. Each is a function that checks its arguments and builds an operation.
//!
//! To add one, write that function, give it a line in [`EXPRESSIONS`], and a row in the manual.

mod access;
mod aggregate;
mod arithmetic;
mod bitwise;
mod comparison;
pub(crate) mod containers;
pub(crate) mod control;
mod datetime;
mod find;
mod function;
mod ip;
mod logic;
mod lookup;
mod loops;
pub(crate) mod mappings;
mod membership;
mod number;
mod regex;
mod strings;
mod utility;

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

/// A tag's name, and the function that compiles it.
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
    ("!LOOKUP", lookup::lookup),
    ("!LOOKUP.CONTAINS", lookup::contains),
    ("!LOOKUP.GET", lookup::get),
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
    let tag = match (&syntax.tag, &syntax.body) {
        (Some(tag), _) => tag.as_str(),
        (None, Body::Scalar { text, plain }) => return compiler.literal(syntax, text, *plain),
        (None, Body::Sequence(_)) => "!!list",
        (None, Body::Mapping(_)) => "!!dict",
    };

    match tag {
        "!LIST" | "!!list" | "!!seq" => containers::list(compiler, syntax, wanted),
        "!SET" | "!!set" => containers::set(compiler, syntax, wanted),
        "!TUPLE" | "!!tuple" => containers::tuple(compiler, syntax, wanted),
        "!DICT" | "!!dict" | "!!map" => mappings::dict(compiler, syntax, wanted),
        "!RECORD" | "!!record" => mappings::record(compiler, syntax, wanted),
        _ => compile_listed(compiler, syntax, tag),
    }
}

fn compile_listed(compiler: &mut Compiler<'_>, syntax: &Syntax, tag: &str) -> Result<Expr> {
    if let Some((_, compile)) = EXPRESSIONS.iter().find(|(name, _)| *name == tag) {
        return compile(compiler, syntax);
    }
    if let Some((_, compile)) = PARSERS.iter().find(|(name, _)| *name == tag) {
        compiler.mark_parser(syntax);
        return compile(compiler, syntax);
    }
    match tag.strip_prefix("!!").and_then(types::named) {
        Some(ty) => utility::cast_shortcut(compiler, syntax, ty),
        None => Err(unknown(tag)),
    }
}

fn unknown(tag: &str) -> Fault {
    let fault = Fault::new(format!("unknown tag `{tag}`"));
    if tag == "!REGEX.PARSE" {
        return fault
            .help("the manual does not describe it; use `!PARSE.REGEX` or `!REGEX.FINDALL`");
    }
    // YAML lets a tag hold these characters.
    if tag.ends_with([',', ']']) {
        return fault.help("put a space between a tag and the `,` or `]` after it");
    }

    let listed = EXPRESSIONS.iter().chain(PARSERS).map(|(name, _)| *name);
    let casts = types::NAMES.iter().map(|name| format!("!!{name}"));
    fault.suggest(tag, listed.chain(OTHERS).map(str::to_owned).chain(casts))
}
