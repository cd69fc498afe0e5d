//! Which proxy a URL goes through. The variables mean what they mean to ytt.

use std::env;
use std::net::IpAddr;

use ipnet::IpNet;
use reqwest::{Proxy, Url};

use super::Reason;

pub(super) fn for_url(url: &Url) -> Result<Option<Proxy>, Reason> {
    let name = match url.scheme() {
        "https" => "HTTPS_PROXY",
        _ => "HTTP_PROXY",
    };
    let Some(address) = variable(name) else {
        return Ok(None);
    };
    if goes_direct(url, &variable("NO_PROXY").unwrap_or_default()) {
        return Ok(None);
    }

    // The address is not shown, as it can hold a password.
    let proxy = parse_address(&address).and_then(|address| Proxy::all(address).ok());
    match proxy {
        Some(proxy) => Ok(Some(proxy)),
        None => Err(format!(
            "could not be fetched: {name} is not an http, https or socks5 URL"
        )),
    }
}

/// The variable in upper case, or else in lower case. An empty one counts as not set.
fn variable(name: &str) -> Option<String> {
    let value_of = |name: &str| env::var(name).ok().filter(|value| !value.is_empty());
    value_of(name).or_else(|| value_of(&name.to_ascii_lowercase()))
}

fn parse_address(address: &str) -> Option<Url> {
    let (scheme, rest) = address.split_once("://").unwrap_or(("http", address));
    let scheme = match scheme.to_ascii_lowercase().as_str() {
        "http" => "http",
        "https" => "https",
        // With either spelling, ytt leaves it to the proxy to look up the host.
        "socks5" | "socks5h" => "socks5h",
        _ => return None,
    };
    Url::parse(&format!("{scheme}://{rest}")).ok()
}

/// Whether `url` is on this machine, or one of the `exceptions` covers it.
fn goes_direct(url: &Url, exceptions: &str) -> bool {
    let host = url.host_str().unwrap_or("").trim_matches(['[', ']']);
    let address = host
        .parse()
        .ok()
        .map(|address: IpAddr| address.to_canonical());
    if host == "localhost" || address.is_some_and(|address| address.is_loopback()) {
        return true;
    }

    let covers = |exception: &str| {
        if exception == "*" {
            return true;
        }
        if let Ok(network) = exception.parse::<IpNet>() {
            return address.is_some_and(|address| network.contains(&address));
        }

        let (pattern, port) = split_port(exception);
        let is_same_host = match address {
            Some(address) => pattern.parse() == Ok(address),
            None => is_in_domain(host, pattern),
        };
        is_same_host && (port.is_none() || port == url.port_or_known_default())
    };
    let exceptions = exceptions.to_ascii_lowercase();
    exceptions.split(',').map(str::trim).any(covers)
}

fn split_port(exception: &str) -> (&str, Option<u16>) {
    // The colons of a bare IPv6 address bring no port.
    if exception.parse::<IpAddr>().is_err()
        && let Some((host, port)) = exception.rsplit_once(':')
        && let Ok(port) = port.parse()
    {
        return (host.trim_matches(['[', ']']), Some(port));
    }
    (exception, None)
}

/// `corp.test` covers that host and all under it; `.corp.test` and `*.corp.test` only those under.
fn is_in_domain(host: &str, pattern: &str) -> bool {
    let parent = pattern.strip_prefix("*.").or(pattern.strip_prefix('.'));
    let domain = parent.unwrap_or(pattern);
    match host.strip_suffix(domain) {
        Some("") => parent.is_none(),
        Some(subdomain) => !domain.is_empty() && subdomain.ends_with('.'),
        None => false,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn exceptions_cover_hosts_domains_ports_and_ranges() {
        for (url, exceptions, is_direct) in [
            ("http://localhost:1", "", true),
            ("http://127.0.0.2", "", true),
            ("http://[::1]", "", true),
            ("http://corp.test", "", false),
            ("http://corp.test", "x, *", true),
            ("http://corp.test", "x, CORP.test ", true),
            ("http://git.corp.test", "corp.test", true),
            ("http://git.corp.test", "*.corp.test", true),
            ("http://corp.test", ".corp.test", false),
            ("http://mycorp.test", "corp.test", false),
            ("https://corp.test", "corp.test:443", true),
            ("http://corp.test", "corp.test:443", false),
            ("http://192.0.2.7", "192.0.2.0/24", true),
            ("http://192.0.2.7", "192.0.2.128/25,2.7", false),
            ("http://192.0.2.7:81", "192.0.2.7:81", true),
            ("http://[2001:db8::1]", "2001:db8::1", true),
            ("http://[2001:db8::1]:81", "[2001:db8::1]:82", false),
        ] {
            let parsed = Url::parse(url).unwrap();
            assert_eq!(
                goes_direct(&parsed, exceptions),
                is_direct,
                "{url} {exceptions}"
            );
        }
    }

    #[test]
    fn a_proxy_without_a_scheme_speaks_http() {
        let parsed = |address| parse_address(address).map(String::from);
        assert_eq!(parsed("proxy:3128").unwrap(), "http://proxy:3128/");
        assert_eq!(parsed("socks5://proxy:1").unwrap(), "socks5h://proxy:1");
        assert_eq!(parsed("ftp://proxy"), None);
    }
}
