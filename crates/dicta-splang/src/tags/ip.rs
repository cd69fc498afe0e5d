//! `!IP.FORMAT` and `!IP.INSUBNET`.

use crate::compile::{Call, Compiler, Nulls, Param};
use crate::eval::Expr;
use crate::fault::Result;
use crate::net::{Ip, Subnet};
use crate::syntax::Syntax;
use crate::types::Type;
use crate::value::{Value, conform};

pub(super) fn format(compiler: &mut Compiler<'_>, syntax: &Syntax) -> Result<Expr> {
    let arguments = compiler.arguments(syntax, [Param::new("what", Type::Ip)])?;

    let call = Call::new(syntax, arguments, Type::Str);
    Ok(call.computing(|_, [what]| Ok(address(what)?.to_string().into())))
}

fn address(value: &Value<'_>) -> Result<Ip> {
    if let Value::Ip(address) = value {
        Ok(*address)
    } else {
        Err(value.mismatch("`ip`"))
    }
}

pub(super) fn in_subnet(compiler: &mut Compiler<'_>, syntax: &Syntax) -> Result<Expr> {
    let [what, subnets] = compiler.arguments(
        syntax,
        [Param::new("what", Type::Ip), Param::untyped("subnet")],
    )?;
    let subnets = match subnets.ty {
        Type::List(_) => compiler.coerce(subnets, &Type::list(Type::Subnet))?,
        Type::Set(_) => compiler.coerce(subnets, &Type::set(Type::Subnet))?,
        Type::Any | Type::Json(_) => subnets,
        _ => compiler.coerce(subnets, &Type::Subnet)?,
    };
    let ranges = subnets.as_constant().and_then(Ranges::of);
    compiler.spend(subnets.as_constant().map_or(0, Value::weight))?;

    let call = Call::new(syntax, [what, subnets], Type::Bool).on_null(Nulls::False);
    Ok(call.computing(move |machine, [what, subnets]| {
            let address = address(what)?;
            if let Some(ranges) = &ranges {
                return Ok(Value::Bool(ranges.contain(address)));
            }
            machine.meter.scan(subnets.weight())?;
            for subnet in one_or_many(subnets) {
                if matches!(conform(subnet.clone(), &Type::Subnet, machine.meter)?, Value::Subnet(subnet) if subnet.contains(address))
                {
                    return Ok(Value::Bool(true));
                }
            }
            Ok(Value::Bool(false))
        }))
}

fn one_or_many<'v, 'a>(value: &'v Value<'a>) -> impl Iterator<Item = &'v Value<'a>> {
    let many = matches!(value, Value::List(_) | Value::Set(_))
        .then(|| value.items().ok())
        .flatten();
    let one = many.is_none().then_some(value);
    many.into_iter().flatten().chain(one)
}

/// Constant subnets as sorted ranges that do not overlap, so that a long list takes few steps.
struct Ranges(Vec<(u128, u128)>);

impl Ranges {
    fn of(subnets: &Value<'_>) -> Option<Ranges> {
        let range = |value: &Value<'_>| {
            if let Value::Subnet(subnet) = value {
                Some(Subnet::range(**subnet))
            } else {
                None
            }
        };
        let mut ranges: Vec<_> = one_or_many(subnets).map(range).collect::<Option<_>>()?;
        // Two subnets are either apart, or one holds the other.
        ranges.sort_unstable_by_key(|&(first, last)| (first, std::cmp::Reverse(last)));
        ranges.dedup_by(|later, earlier| later.1 <= earlier.1);
        Some(Ranges(ranges))
    }

    fn contain(&self, address: Ip) -> bool {
        let number = address.0.to_bits();
        self.0
            .get(self.0.partition_point(|range| range.1 < number))
            .is_some_and(|range| range.0 <= number)
    }
}
