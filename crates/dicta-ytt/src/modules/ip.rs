//! `@ytt:ip`

use std::net::IpAddr;

use dicta_starlark::{Args, Builtin, Result, Thread, Value};
use ipnet::IpNet;

use super::constant_method;
use crate::bridge::Record;

pub(crate) const FUNCTIONS: &[Builtin] = functions![
    ignoring_named: ["ip.parse_addr" => parse_addr, "ip.parse_cidr" => parse_cidr],
];

/// `ip.parse_addr(text)`
fn parse_addr(_: &mut Thread, args: Args<'_>) -> Result<Value> {
    let text: &str = args.single()?;
    text.parse()
        .map(address)
        .map_err(|_| args.error(format_args!("invalid IP address: {text}")))
}

/// `ip.parse_cidr(text)` gives the address and its network.
fn parse_cidr(_: &mut Thread, args: Args<'_>) -> Result<Value> {
    let text: &str = args.single()?;
    let parsed = text.split_once('/').and_then(|(address, length)| {
        IpNet::new(
            address.parse().ok()?,
            length.parse().ok().filter(|_| !length.starts_with('+'))?,
        )
        .ok()
    });
    let network = parsed.ok_or_else(|| args.error(format_args!("invalid CIDR address: {text}")))?;
    let base = network.network().to_canonical();
    // A network of IPv4-mapped addresses is written as the IPv4 one.
    let length = network.prefix_len()
        - if base.is_ipv4() && network.addr().is_ipv6() {
            96
        } else {
            0
        };
    let methods = [
        constant_method("addr", address(base)),
        constant_method("string", format!("{base}/{length}").into()),
    ];
    Ok(Value::tuple([
        address(network.addr()),
        Record::opaque("@ytt:ip.net", methods.into_iter().collect()),
    ]))
}

fn address(address: IpAddr) -> Value {
    let address = address.to_canonical();
    let methods = [
        constant_method("is_ipv4", address.is_ipv4().into()),
        constant_method("is_ipv6", address.is_ipv6().into()),
        constant_method("string", address.to_string().into()),
    ];
    Record::opaque("@ytt:ip.addr", methods.into_iter().collect())
}
