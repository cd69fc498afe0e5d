//! `!IP.FORMAT` and `!IP.INSUBNET`.

use std::cmp::Reverse;

use dicta_core::Meter;

use crate::compile::{Call, Compiler, Nulls, Param};
use crate::eval::Expr;
use crate::fault::Result;
use crate::net::Ip;
use crate::syntax::Syntax;
use crate::types::Type;
use crate::value::{Value, conform};

/// `!IP.FORMAT` is the text of an address, in its shortest form.
pub(super) fn format(compiler: &mut Compiler<'_>, syntax: &Syntax) -> Result<Expr> {
    let arguments = compiler.arguments(syntax, [Param::new("what", Type::Ip)])?;

    let call = Call::new(syntax, arguments, Type::Str);
    Ok(call.computing(|_, [what]| Ok(address(what)?.to_string().into())))
}

fn address(value: &Value<'_>) -> Result<Ip> {
    match value {
        Value::Ip(address) => Ok(*address),
        other => Err(other.mismatch("`ip`")),
    }
}

/// `!IP.INSUBNET` tells whether `what` is in `subnet`, or in one of a list of them.
pub(super) fn in_subnet(compiler: &mut Compiler<'_>, syntax: &Syntax) -> Result<Expr> {
    let params = [Param::new("what", Type::Ip), Param::untyped("subnet")];
    let [what, subnets] = compiler.arguments(syntax, params)?;
    let subnets = match subnets.ty {
        Type::List(_) => compiler.coerce(subnets, &Type::list(Type::Subnet))?,
        Type::Set(_) => compiler.coerce(subnets, &Type::set(Type::Subnet))?,
        // Only the running rule can tell whether it is one or many.
        Type::Any | Type::Json(_) => subnets,
        _ => compiler.coerce(subnets, &Type::Subnet)?,
    };

    let mut ranges = None;
    if let Some(constant) = subnets.as_constant() {
        compiler.spend(constant.weight())?;
        ranges = Ranges::of(constant);
    }

    let call = Call::new(syntax, [what, subnets], Type::Bool).on_null(Nulls::False);
    Ok(call.computing(move |machine, [what, subnets]| {
        let address = address(what)?;
        Ok(Value::Bool(match &ranges {
            Some(ranges) => ranges.contain(address),
            None => is_in_any(address, subnets, machine.meter)?,
        }))
    }))
}

fn is_in_any(address: Ip, subnets: &Value<'_>, meter: &Meter) -> Result<bool> {
    meter.scan(subnets.weight())?;
    for subnet in one_or_many(subnets) {
        if let Value::Subnet(subnet) = conform(subnet.clone(), &Type::Subnet, meter)?
            && subnet.contains(address)
        {
            return Ok(true);
        }
    }
    Ok(false)
}

/// The items of a list or a set, or else the value itself.
fn one_or_many<'v, 'a>(value: &'v Value<'a>) -> impl Iterator<Item = &'v Value<'a>> {
    let (many, one) = if value.has_items() {
        (value.items().ok(), None)
    } else {
        (None, Some(value))
    };
    many.into_iter().flatten().chain(one)
}

/// Constant subnets as sorted ranges that do not overlap, so that a long list takes few steps.
struct Ranges(Vec<(u128, u128)>);

impl Ranges {
    /// There are none if one of `subnets` is `null`.
    fn of(subnets: &Value<'_>) -> Option<Ranges> {
        let mut ranges = Vec::new();
        for value in one_or_many(subnets) {
            let Value::Subnet(subnet) = value else {
                return None;
            };
            ranges.push(subnet.range());
        }

        // Two subnets are either apart, or one holds the other, and then that one sorts first.
        ranges.sort_unstable_by_key(|&(first, last)| (first, Reverse(last)));
        ranges.dedup_by(|(_, last), (_, earlier_last)| last <= earlier_last);
        Some(Ranges(ranges))
    }

    fn contain(&self, address: Ip) -> bool {
        let number = address.0.to_bits();
        let passed = self.0.partition_point(|&(_, last)| last < number);
        self.0
            .get(passed)
            .is_some_and(|&(first, _)| first <= number)
    }
}
