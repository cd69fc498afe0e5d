//! IP addresses, subnets and MAC addresses: reading them from text, and writing them.

use std::fmt;
use std::net::{IpAddr, Ipv4Addr, Ipv6Addr};

/// The longest IPv6 address, with an IPv4 tail.
const MAX_IP_LENGTH: usize = 45;

/// An address. IPv4 is mapped into IPv6 as in RFC 4291, so the two spellings are one value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Ip(pub Ipv6Addr);

impl Ip {
    pub(crate) fn parse(text: &str) -> Option<Ip> {
        Some(match text.parse().ok()? {
            IpAddr::V4(address) => Ip(address.to_ipv6_mapped()),
            IpAddr::V6(address) => Ip(address),
        })
    }

    /// The address that `text` starts with, and its length.
    pub(crate) fn scan(text: &str) -> Option<(Ip, usize)> {
        let run = |allowed: fn(&u8) -> bool| {
            text.bytes()
                .take(MAX_IP_LENGTH + 1)
                .take_while(allowed)
                .count()
        };
        let dotted = &text[..run(|byte| byte.is_ascii_digit() || *byte == b'.')];
        // A fifth part is not the address's: tcpdump and BSD firewalls write the port so.
        let length = dotted
            .match_indices('.')
            .nth(3)
            .map_or(dotted.len(), |(at, _)| at);
        if let Ok(address) = dotted[..length].parse::<Ipv4Addr>() {
            return Some((Ip(address.to_ipv6_mapped()), length));
        }
        // Give back a port or punctuation after the address, but never half of a group.
        let candidate =
            &text[..run(|byte| byte.is_ascii_hexdigit() || matches!(byte, b':' | b'.'))];
        let cuts = candidate
            .rmatch_indices([':', '.'])
            .map(|(at, _)| at)
            .take(2);
        let ends = std::iter::once(candidate.len()).chain(cuts);
        ends.into_iter()
            .find_map(|end| Some((Ip(candidate[..end].parse().ok()?), end)))
    }
}

impl fmt::Display for Ip {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.to_canonical().fmt(f)
    }
}

/// A network: its first address, and the length of its prefix in the IPv6 space.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Subnet {
    network: Ip,
    prefix: u8,
}

impl Subnet {
    /// Reads CIDR notation. A bare address is a network of one, and host bits are dropped.
    pub(crate) fn parse(text: &str) -> Option<Subnet> {
        let Some((address, length)) = text.split_once('/') else {
            return Ip::parse(text).map(Subnet::from);
        };
        let mapped_bits = if address.contains(':') { 0 } else { 96 };
        let length: u8 = length.parse().ok().filter(|_| !length.starts_with('+'))?;
        let prefix = length
            .checked_add(mapped_bits)
            .filter(|prefix| *prefix <= 128)?;
        let network = Ip::parse(address)?.0.to_bits() & !host_mask(prefix);
        Some(Subnet {
            network: Ip(network.into()),
            prefix,
        })
    }

    /// The first and the last address, as numbers.
    pub(crate) fn range(self) -> (u128, u128) {
        let first = self.network.0.to_bits();
        (first, first | host_mask(self.prefix))
    }

    pub(crate) fn contains(self, address: Ip) -> bool {
        let (first, last) = self.range();
        (first..=last).contains(&address.0.to_bits())
    }
}

fn host_mask(prefix: u8) -> u128 {
    u128::MAX.checked_shr(prefix.into()).unwrap_or(0)
}

impl From<Ip> for Subnet {
    fn from(network: Ip) -> Subnet {
        Subnet {
            network,
            prefix: 128,
        }
    }
}

impl fmt::Display for Subnet {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mapped_bits = if self.network.0.to_ipv4_mapped().is_some() {
            96
        } else {
            0
        };
        write!(f, "{}/{}", self.network, self.prefix - mapped_bits)
    }
}

/// An EUI-48 address, in the low 48 bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Mac(pub u64);

impl Mac {
    /// The address that `text` starts with, and its length.
    pub(crate) fn scan(text: &str) -> Option<(Mac, usize)> {
        // `#` stands for a hexadecimal digit.
        const SHAPES: [&str; 4] = [
            "##:##:##:##:##:##",
            "##-##-##-##-##-##",
            "####.####.####",
            "0x############",
        ];
        SHAPES.iter().find_map(|shape| {
            let bytes = text.as_bytes().get(..shape.len())?;
            let number = shape
                .bytes()
                .zip(bytes)
                .try_fold(0, |number, (wanted, &byte)| match wanted {
                    b'#' => Some(number << 4 | u64::from(char::from(byte).to_digit(16)?)),
                    _ => (wanted == byte.to_ascii_lowercase()).then_some(number),
                })?;
            Some((Mac(number), shape.len()))
        })
    }
}

impl fmt::Display for Mac {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [_, _, first, rest @ ..] = self.0.to_be_bytes();
        write!(f, "{first:02x}")?;
        rest.iter().try_for_each(|byte| write!(f, ":{byte:02x}"))
    }
}
