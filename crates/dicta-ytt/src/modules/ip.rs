//! `@ytt:ip`

use std::net::IpAddr;

use dicta_core::{Result, secret};
use dicta_starlark::{Args, Builtin, Thread, Value};
use ipnet::IpNet;

use super::constant_method;
use crate::bridge::Record;

pub(super) const FUNCTIONS: &[Builtin] = functions![
    ignoring_named: ["ip.parse_addr" => parse_addr, "ip.parse_cidr" => parse_cidr],
];

/// The bits of `::ffff:0:0` that stand before the IPv4 address in an IPv6 one.
const MAPPED_PREFIX_BITS: u8 = 96;

/// `ip.parse_addr(text)`
fn parse_addr(_: &mut Thread, args: Args<'_>) -> Result<Value> {
    let text: &str = args.single()?;
    match text.parse() {
        Ok(address) => Ok(address_value(address)),
        Err(_) => Err(args.error(format_args!("invalid IP address: {}", secret::text(text)))),
    }
}

/// `ip.parse_cidr(text)` gives the address and its network.
fn parse_cidr(_: &mut Thread, args: Args<'_>) -> Result<Value> {
    let text: &str = args.single()?;
    match read_network(text) {
        Some(network) => Ok(Value::tuple([
            address_value(network.addr()),
            network_value(network),
        ])),
        None => Err(args.error(format_args!("invalid CIDR address: {}", secret::text(text)))),
    }
}

/// The halves are read apart, so that the address follows the same rules as in `parse_addr`.
fn read_network(text: &str) -> Option<IpNet> {
    let (address, length) = text.split_once('/')?;

    // Rust's integers may have a sign.
    if length.starts_with('+') {
        return None;
    }
    IpNet::new(address.parse().ok()?, length.parse().ok()?).ok()
}

fn network_value(network: IpNet) -> Value {
    // A network of IPv4-mapped addresses is written as the IPv4 one.
    let base = network.network().to_canonical();
    let mut length = network.prefix_len();
    if base.is_ipv4() && network.addr().is_ipv6() {
        length -= MAPPED_PREFIX_BITS;
    }

    let methods = [
        constant_method("addr", address_value(base)),
        constant_method("string", format!("{base}/{length}").into()),
    ];
    Record::opaque("@ytt:ip.net", methods.into_iter().collect())
}

fn address_value(address: IpAddr) -> Value {
    // As in ytt, `::ffff:1.2.3.4` is the IPv4 address.
    let address = address.to_canonical();
    let methods = [
        constant_method("is_ipv4", address.is_ipv4().into()),
        constant_method("is_ipv6", address.is_ipv6().into()),
        constant_method("string", address.to_string().into()),
    ];
    Record::opaque("@ytt:ip.addr", methods.into_iter().collect())
}
