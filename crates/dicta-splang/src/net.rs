//! IP addresses, subnets and MAC addresses: reading them from text, and writing them.

use std::fmt;
use std::net::{IpAddr, Ipv4Addr, Ipv6Addr};

use ipnet::Ipv6Net;

/// The bits in front of an IPv4 address once it is mapped into IPv6.
const MAPPED_PREFIX_BITS: u8 = 96;

/// The longest IPv6 address, with an IPv4 tail.
const MAX_IP_LENGTH: usize = 45;

/// An address. IPv4 is mapped into IPv6 as in RFC 4291, so the two spellings are one value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Ip(pub(crate) Ipv6Addr);

impl Ip {
    pub(crate) fn parse(text: &str) -> Option<Ip> {
        Some(match text.parse().ok()? {
            IpAddr::V4(address) => Ip(address.to_ipv6_mapped()),
            IpAddr::V6(address) => Ip(address),
        })
    }

    /// The address that `text` starts with, and its length.
    pub(crate) fn scan(text: &str) -> Option<(Ip, usize)> {
        Self::scan_v4(text).or_else(|| Self::scan_v6(text))
    }

    fn scan_v4(text: &str) -> Option<(Ip, usize)> {
        let dotted = leading(text, |byte| byte.is_ascii_digit() || *byte == b'.');
        // A fifth part is not the address's: tcpdump and BSD firewalls write the port so.
        let fourth_dot = dotted.match_indices('.').nth(3);
        let length = fourth_dot.map_or(dotted.len(), |(at, _)| at);

        let address: Ipv4Addr = dotted[..length].parse().ok()?;
        Some((Ip(address.to_ipv6_mapped()), length))
    }

    fn scan_v6(text: &str) -> Option<(Ip, usize)> {
        let mut candidate = leading(text, |byte| {
            byte.is_ascii_hexdigit() || b":.".contains(byte)
        });

        // Give back a port and then punctuation after the address, but never half of a group.
        const MAX_CUTS: usize = 2;
        for _ in 0..=MAX_CUTS {
            if let Ok(address) = candidate.parse() {
                return Some((Ip(address), candidate.len()));
            }
            candidate = &candidate[..candidate.rfind([':', '.'])?];
        }
        None
    }
}

/// The bytes that start `text` and are `allowed`, up to one more than an address can have.
#[inline]
fn leading(text: &str, allowed: impl Fn(&u8) -> bool) -> &str {
    let length = text
        .bytes()
        .take(MAX_IP_LENGTH + 1)
        .take_while(allowed)
        .count();
    &text[..length]
}

impl fmt::Display for Ip {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.to_canonical().fmt(f)
    }
}

/// A network without host bits. Like an [`Ip`], one of IPv4 is mapped into IPv6.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Subnet(Ipv6Net);

impl Subnet {
    /// Reads CIDR notation. A bare address is a network of one, and host bits are dropped.
    pub(crate) fn parse(text: &str) -> Option<Subnet> {
        let Some((address, length)) = text.split_once('/') else {
            return Ip::parse(text).map(Subnet::from);
        };
        // Rust would read a sign.
        if length.starts_with('+') {
            return None;
        }

        // The address is read as a bare one is, so that the two accept the same spellings.
        let mapped_bits = if address.contains(':') {
            0
        } else {
            MAPPED_PREFIX_BITS
        };
        let prefix = length.parse::<u8>().ok()?.checked_add(mapped_bits)?;
        let network = Ipv6Net::new(Ip::parse(address)?.0, prefix).ok()?;
        Some(Subnet(network.trunc()))
    }

    /// The first and the last address, as numbers.
    pub(crate) fn range(self) -> (u128, u128) {
        (self.0.network().to_bits(), self.0.broadcast().to_bits())
    }

    pub(crate) fn contains(self, address: Ip) -> bool {
        self.0.contains(&address.0)
    }
}

impl From<Ip> for Subnet {
    fn from(address: Ip) -> Subnet {
        Subnet(address.0.into())
    }
}

impl fmt::Display for Subnet {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let prefix = self.0.prefix_len();
        match self.0.addr().to_ipv4_mapped() {
            // The mapping's bits are still there, so the prefix covers them.
            Some(address) => write!(f, "{address}/{}", prefix - MAPPED_PREFIX_BITS),
            None => write!(f, "{}/{prefix}", self.0.addr()),
        }
    }
}

/// An EUI-48 address, in the low 48 bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Mac(pub(crate) u64);

impl Mac {
    pub(crate) const BITS: u32 = 48;

    /// The address that `text` starts with, and its length.
    pub(crate) fn scan(text: &str) -> Option<(Mac, usize)> {
        const SHAPES: [&str; 4] = [
            "##:##:##:##:##:##",
            "##-##-##-##-##-##",
            "####.####.####",
            "0x############",
        ];
        SHAPES
            .iter()
            .find_map(|shape| Some((Self::in_shape(text, shape)?, shape.len())))
    }

    /// In `shape`, `#` stands for a hexadecimal digit.
    fn in_shape(text: &str, shape: &str) -> Option<Mac> {
        let bytes = text.as_bytes().get(..shape.len())?;
        let mut number = 0;
        for (wanted, &byte) in shape.bytes().zip(bytes) {
            if wanted == b'#' {
                number = number * 16 + u64::from(char::from(byte).to_digit(16)?);
            } else if wanted != byte.to_ascii_lowercase() {
                return None;
            }
        }
        Some(Mac(number))
    }
}

impl fmt::Display for Mac {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let bytes = self.0.to_be_bytes();
        let octets = &bytes[bytes.len() - Self::BITS as usize / 8..];
        write!(f, "{:02x}", octets[0])?;
        for octet in &octets[1..] {
            write!(f, ":{octet:02x}")?;
        }
        Ok(())
    }
}
