//! Fetching an input over HTTP or HTTPS, by the rules of ytt's HTTP client.

mod proxy;
mod trust;

use std::error::Error;
use std::io::{self, Read};
use std::time::Instant;

use flate2::read::MultiGzDecoder;
use reqwest::blocking::{Client, Response};
use reqwest::header::{ACCEPT_ENCODING, CONTENT_ENCODING, LOCATION};
use reqwest::{Url, redirect};

use super::inputs::AccessFlags;
use super::url_text::{is_ambiguous, without_secrets};

/// As in ytt.
const MAX_REQUESTS: usize = 10;
const MAX_HEADERS: usize = 1000;

/// Why a fetch failed, in words that can follow the URL.
type Reason = String;

/// The body at `url`. No error shows its password or its query.
pub(super) fn fetch(url: &str, access: &AccessFlags) -> io::Result<Vec<u8>> {
    let fetch = Fetch {
        access,
        started: Instant::now(),
    };
    let body = fetch.follow(url).and_then(|response| fetch.read(response));
    body.map_err(|reason| {
        let mut message = format!("{} {reason}", without_secrets(url));
        if is_ambiguous(url) {
            message += "; in a password, write `/` as %2F, `?` as %3F and `#` as %23";
        }
        io::Error::other(message)
    })
}

struct Fetch<'a> {
    access: &'a AccessFlags,
    started: Instant,
}

impl Fetch<'_> {
    /// The answer at the end of all redirects. They are followed here, so that each has its own
    /// proxy and its own credentials.
    fn follow(&self, url: &str) -> Result<Response, Reason> {
        let mut url = Url::parse(url).map_err(|error| format!("is not a valid URL ({error})"))?;

        for _ in 0..MAX_REQUESTS {
            let response = self.get(&url)?;
            let status = response.status();
            if status.is_success() {
                return Ok(response);
            }

            let is_redirect = matches!(status.as_u16(), 301..=303 | 307 | 308);
            let Some(location) = response.headers().get(LOCATION).filter(|_| is_redirect) else {
                return Err(format!("answered {status}"));
            };
            // Only a location without a host keeps the user and the password.
            let next = url.join(&String::from_utf8_lossy(location.as_bytes())).ok();
            url = next
                .filter(|next| matches!(next.scheme(), "http" | "https"))
                .ok_or("redirects to something that is not an HTTP URL")?;
        }
        Err(format!("still redirects after {MAX_REQUESTS} requests"))
    }

    fn get(&self, url: &Url) -> Result<Response, Reason> {
        let tls = trust::tls_config().map_err(|error| self.explain(&error))?;
        let mut builder = Client::builder()
            .user_agent(concat!("dicta/", env!("CARGO_PKG_VERSION")))
            .redirect(redirect::Policy::none())
            .http1_title_case_headers()
            .http1_max_headers(MAX_HEADERS)
            .http1_allow_obsolete_multiline_headers_in_responses(true)
            .tls_backend_preconfigured(tls)
            .no_proxy();
        if let Some(proxy) = proxy::for_url(url)? {
            builder = builder.proxy(proxy);
        }

        let time_left = self
            .access
            .url_timeout
            .saturating_sub(self.started.elapsed());
        let response = builder.build().and_then(|client| {
            let request = client.get(url.clone()).header(ACCEPT_ENCODING, "gzip");
            request.timeout(time_left).send()
        });
        response.map_err(|error| self.explain(&error.without_url()))
    }

    fn read(&self, response: Response) -> Result<Vec<u8>, Reason> {
        let coding = response.headers().get(CONTENT_ENCODING);
        let is_gzip = coding.is_some_and(|coding| coding.as_bytes().eq_ignore_ascii_case(b"gzip"));

        let body = self.read_within_limit(response)?;
        if is_gzip && !body.is_empty() {
            return self.read_within_limit(MultiGzDecoder::new(&body[..]));
        }
        Ok(body)
    }

    fn read_within_limit(&self, body: impl Read) -> Result<Vec<u8>, Reason> {
        // One byte more than the limit tells a body that is too long from one that just fits.
        let limit = self.access.url_size_limit;
        let mut bytes = Vec::new();
        body.take((limit as u64).saturating_add(1))
            .read_to_end(&mut bytes)
            .map_err(|error| self.explain(&error))?;

        if bytes.len() > limit {
            return Err(format!("gave more than {limit} bytes (--url-size-limit)"));
        }
        Ok(bytes)
    }

    /// Only the innermost cause is shown: the outer ones say little, and may repeat the URL.
    fn explain(&self, error: &(dyn Error + 'static)) -> Reason {
        let timeout = self.access.url_timeout;
        if self.started.elapsed() >= timeout {
            return format!("took longer than {timeout:?} (--url-timeout)");
        }

        let mut cause = error;
        while let Some(inner) = cause.source() {
            cause = inner;
        }
        format!("could not be fetched: {cause}")
    }
}
