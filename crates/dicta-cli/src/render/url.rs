//! Fetching an input over HTTP or HTTPS.

use std::io::{self, Read};
use std::net::IpAddr;

use ureq::http::Uri;
use ureq::tls::{RootCerts, TlsConfig};

use super::inputs::AccessFlags;

/// The last part of the URL's path.
pub(super) fn file_name(url: &str) -> &str {
    let path = without_query(url).trim_end_matches('/');
    // With no path this is the host, which must not bring a password into messages.
    let is_host = path.matches('/').count() <= 2;
    path.rsplit(|c| c == '/' || (is_host && c == '@'))
        .next()
        .unwrap_or(path)
}

/// The body at `url`. No error shows its password or its query.
pub(super) fn fetch(url: &str, access: &AccessFlags) -> io::Result<Vec<u8>> {
    let failed = |reason: String| io::Error::other(format!("{} {reason}", without_secrets(url)));
    let explain = |error: ureq::Error| match error {
        ureq::Error::Timeout(_) => failed(format!(
            "took longer than {:?} (--url-timeout)",
            access.url_timeout
        )),
        ureq::Error::BadUri(_) | ureq::Error::Http(_) => failed("is not a valid URL".into()),
        other => failed(format!("could not be fetched: {other}")),
    };

    let response = agent(url, access).get(url).call().map_err(explain)?;
    if !response.status().is_success() {
        return Err(failed(format!("answered {}", response.status())));
    }

    // One byte more than the limit tells a body that is too long from one that just fits.
    let limit = access.url_size_limit;
    let mut bytes = Vec::new();
    let mut body = response
        .into_body()
        .into_reader()
        .take((limit as u64).saturating_add(1));
    body.read_to_end(&mut bytes)
        .map_err(|error| explain(error.into()))?;
    if bytes.len() > limit {
        return Err(failed(format!(
            "gave more than {limit} bytes (--url-size-limit)"
        )));
    }
    Ok(bytes)
}

fn agent(url: &str, access: &AccessFlags) -> ureq::Agent {
    #[allow(
        deprecated,
        reason = "ring has no post-quantum key exchange, but is far lighter than AWS-LC"
    )]
    let tls = TlsConfig::builder()
        .root_certs(RootCerts::PlatformVerifier)
        .unversioned_rustls_crypto_provider(rustls::crypto::ring::default_provider().into());

    let mut config = ureq::Agent::config_builder()
        .timeout_global(Some(access.url_timeout))
        .http_status_as_error(false)
        .user_agent(concat!("dicta/", env!("CARGO_PKG_VERSION")))
        .tls_config(tls.build());
    if is_loopback(url) {
        config = config.proxy(None);
    }
    config.build().into()
}

/// As in ytt, such a URL never goes through a proxy.
fn is_loopback(url: &str) -> bool {
    let Ok(uri) = url.parse::<Uri>() else {
        return false;
    };
    let host = uri.host().unwrap_or("").trim_matches(['[', ']']);
    host == "localhost"
        || host
            .parse()
            .is_ok_and(|address: IpAddr| address.is_loopback())
}

fn without_query(url: &str) -> &str {
    url.split(['?', '#']).next().unwrap_or(url)
}

/// Passwords and signed queries stay out of build logs.
fn without_secrets(url: &str) -> String {
    let (scheme, rest) = without_query(url).split_once("://").unwrap_or(("", ""));
    let (authority, path) = rest.split_at(rest.find('/').unwrap_or(rest.len()));
    let host = authority.rsplit('@').next().unwrap_or(authority);
    format!("{scheme}://{host}{path}")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_file_is_named_after_the_end_of_the_path() {
        let urls = [
            "http://h/a/b.yml?x=/y",
            "http://h/a@1.yml#c",
            "http://me:pw@h/",
            "http://h/a/",
        ];
        assert_eq!(urls.map(file_name), ["b.yml", "a@1.yml", "h", "a"]);
    }

    #[test]
    fn only_this_machine_is_loopback() {
        let urls = [
            "http://localhost:1",
            "http://127.0.0.2",
            "http://[::1]",
            "http://example.com",
        ];
        assert_eq!(urls.map(is_loopback), [true, true, true, false]);
    }
}
