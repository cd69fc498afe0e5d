//! What goes over the wire for a URL: credentials, codings, proxies and certificates.
//!
//! Every server is one that the test starts on loopback.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::{TcpListener, TcpStream};
use std::process::Command;
use std::sync::Arc;
use std::sync::mpsc::{self, Receiver};
use std::thread;

use flate2::Compression;
use flate2::write::GzEncoder;
use rustls::pki_types::pem::PemObject;
use rustls::pki_types::{CertificateDer, PrivateKeyDer};
use rustls::{ServerConfig, ServerConnection, StreamOwned};

use crate::project::{Project, Run};

const PAGE: &[u8] = b"HTTP/1.1 200 OK\r\nContent-Length: 5\r\n\r\na: 1\n";

/// Gives each connection to `answer`, and returns the `host:port`.
fn listen(answer: impl FnMut(TcpStream) + Send + 'static) -> String {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let address = listener.local_addr().unwrap().to_string();
    thread::spawn(move || listener.incoming().flatten().for_each(answer));
    address
}

fn read_request(stream: impl Read) -> String {
    let lines = BufReader::new(stream).lines().map_while(Result::ok);
    let head: Vec<_> = lines.take_while(|line| !line.is_empty()).collect();
    head.join("\n")
}

/// Sends the answers in turn, and passes on the requests.
fn serve(answers: &[&[u8]]) -> (String, Receiver<String>) {
    let mut answers: Vec<_> = answers.iter().rev().map(|answer| answer.to_vec()).collect();
    let (sender, requests) = mpsc::channel();
    let address = listen(move |mut stream| {
        let _ = sender.send(read_request(&stream));
        let _ = stream.write_all(&answers.pop().unwrap_or_default());
    });
    (address, requests)
}

fn fetch(url: &str, variables: &[(&str, &str)], more: &[&str]) -> Run {
    let project = Project::new(&[]);
    let mut command = project.command(&[&["-f", url], more].concat());
    Run::of(command.env_clear().envs(variables.iter().copied()))
}

fn redirect(location: &str) -> Vec<u8> {
    format!("HTTP/1.1 302 Found\r\nLocation: {location}\r\n\r\n").into_bytes()
}

#[test]
fn a_reset_connection_is_an_error() {
    // Closing with some of the request unread resets the connection.
    let server = listen(|mut stream| {
        stream.read_exact(&mut [0]).unwrap();
        stream.write_all(b"HTTP/1.1 200 OK\r\n\r\na: 1\n").unwrap();
        thread::sleep(std::time::Duration::from_millis(200));
    });
    let run = fetch(&format!("http://{server}/a.yml"), &[], &[]);
    assert_eq!(run.stdout, "");
    assert!(run.fault().contains("reset"));
}

#[test]
fn gzip_is_decoded_whole_and_within_the_size_limit() {
    let head = b"HTTP/1.1 200 OK\r\nContent-Encoding: gzip\r\n\r\n";
    let text = format!("a: {}\n", "x".repeat(5000));
    let mut encoder = GzEncoder::new(head.to_vec(), Compression::fast());
    encoder.write_all(text.as_bytes()).unwrap();
    let answer = encoder.finish().unwrap();

    let (server, _requests) = serve(&[&answer, &answer, &answer[..answer.len() - 4]]);
    let url = format!("http://{server}/a.yml");
    assert_eq!(fetch(&url, &[], &[]).output(), text);
    let message = fetch(&url, &[], &["--url-size-limit=1K"]).fault();
    assert!(message.contains("--url-size-limit"), "{message}");
    assert!(
        fetch(&url, &[], &[])
            .fault()
            .contains("could not be fetched")
    );
}

#[test]
fn credentials_are_unescaped_and_stay_with_their_server() {
    let (other, other_requests) = serve(&[PAGE]);
    let away = redirect(&format!("http://{other}/c.yml"));
    let (server, requests) = serve(&[&redirect("/é b.yml"), &away]);

    let url = format!("http://u%40x:p%2Fw@{server}/a é.yml");
    assert_eq!(fetch(&url, &[], &[]).output(), "a: 1\n");
    for path in ["/a%20%C3%A9.yml", "/%C3%A9%20b.yml"] {
        let request = requests.recv().unwrap();
        assert!(request.starts_with(&format!("GET {path} ")), "{request}");
        // This is `u@x:p/w`.
        assert!(request.contains("Basic dUB4OnAvdw=="), "{request}");
    }
    assert!(!other_requests.recv().unwrap().contains("Basic"));
}

#[test]
fn many_headers_and_folded_ones_are_read() {
    let headers = "X-A: 1\r\n".repeat(140) + "X-B: 1\r\n 2\r\n";
    let answer = format!("HTTP/1.1 200 OK\r\n{headers}\r\na: 1\n");
    let (server, _requests) = serve(&[answer.as_bytes()]);
    assert_eq!(
        fetch(&format!("http://{server}/a.yml"), &[], &[]).output(),
        "a: 1\n"
    );
}

#[test]
fn no_failure_shows_a_password_or_a_query() {
    let bad_redirect = redirect("http://[/?sig=SECRET");
    let (server, _requests) = serve(&[&bad_redirect, b"nonsense"]);
    for url in [
        format!("http://me:SECRET@{server}/a.yml?k=SECRET"),
        format!("http://me:SECRET@{server}/a.yml?k=SECRET"),
        format!("http://me:SECRET/SECRET@{server}/a.yml"),
        format!("http://me:SECRET#SECRET@{server}/a.yml"),
        format!("http://me:SECRET?SECRET@{server}/a.yml"),
        format!("ftp://me:SECRET@{server}/a.yml?k=SECRET"),
    ] {
        let message = fetch(&format!("a.yml={url}"), &[], &[]).fault()
            + &fetch("-", &[], &["--data-values-file", &url]).fault()
            + &fetch("-", &[], &[&url]).fault();
        assert!(!message.contains("SECRET"), "{message}");
    }
}

#[test]
fn a_proxy_is_chosen_for_each_request() {
    let (direct, direct_requests) = serve(&[PAGE]);
    let (proxy, requests) = serve(&[&redirect(&format!("http://{direct}/b.yml"))]);

    // Only the proxy is ever told the name.
    let address = format!("u:p%40w@{proxy}");
    let variables = [("HTTP_PROXY", ""), ("http_proxy", &address[..])];
    assert_eq!(
        fetch("http://app.invalid/a.yml", &variables, &[]).output(),
        "a: 1\n"
    );

    let request = requests.recv().unwrap();
    assert!(
        request.starts_with("GET http://app.invalid/a.yml "),
        "{request}"
    );
    assert!(
        request.contains("Proxy-Authorization: Basic dTpwQHc="),
        "{request}"
    );
    assert!(direct_requests.recv().unwrap().starts_with("GET /b.yml "));
}

#[test]
fn https_asks_its_own_proxy_for_a_tunnel() {
    let (proxy, requests) = serve(&[b"HTTP/1.1 403 No\r\n\r\n"]);
    let address = format!("http://me:SECRET@{proxy}");
    let message = fetch(
        "https://app.invalid/a.yml",
        &[("HTTPS_PROXY", &address)],
        &[],
    )
    .fault();
    assert!(!message.contains("SECRET"), "{message}");
    assert!(
        requests
            .recv()
            .unwrap()
            .starts_with("CONNECT app.invalid:443 ")
    );
}

#[test]
fn a_socks_proxy_is_given_the_name() {
    let proxy = listen(|mut stream| {
        stream.read_exact(&mut [0; 3]).unwrap();
        stream.write_all(&[5, 0]).unwrap();

        let mut request = [0; 18];
        stream.read_exact(&mut request).unwrap();
        assert_eq!(&request[5..16], b"app.invalid");
        stream.write_all(&[5, 0, 0, 1, 0, 0, 0, 0, 0, 0]).unwrap();

        read_request(&stream);
        stream.write_all(PAGE).unwrap();
    });
    let address = format!("socks5://{proxy}");
    let run = fetch("http://app.invalid/a.yml", &[("HTTP_PROXY", &address)], &[]);
    assert_eq!(run.output(), "a: 1\n");
}

/// Serves HTTPS with the certificate `NAME.pem`, and returns the URL of a page.
fn serve_tls(project: &Project, name: &str) -> String {
    let certificate = CertificateDer::from_pem_file(project.path(&format!("{name}.pem")));
    let key = PrivateKeyDer::from_pem_file(project.path(&format!("{name}.key")));
    #[allow(deprecated, reason = "it is the provider that the command has")]
    let provider = rustls::crypto::ring::default_provider();
    let config = ServerConfig::builder_with_provider(provider.into())
        .with_safe_default_protocol_versions()
        .unwrap()
        .with_no_client_auth()
        .with_single_cert(vec![certificate.unwrap()], key.unwrap());

    let config = Arc::new(config.unwrap());
    let server = listen(move |stream| {
        let mut stream = StreamOwned::new(ServerConnection::new(config.clone()).unwrap(), stream);
        read_request(&mut stream);
        let _ = stream.write_all(PAGE);
    });
    format!("https://{server}/a.yml")
}

#[test]
fn a_certificate_needs_to_be_trusted_and_to_name_its_server() {
    let project = Project::new(&[("roots/README", "")]);
    let make = |name: &str, options: &str| {
        let line = format!(
            "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes \
             -subj /CN={name} -keyout {name}.key -out {name}.pem {options}"
        );
        let mut openssl = Command::new("openssl");
        let made = openssl
            .args(line.split_whitespace())
            .current_dir(project.path(""))
            .output();
        made.is_ok_and(|made| made.status.success())
    };
    let own_name = "-addext subjectAltName=IP:127.0.0.1";
    let signed = "-CA company.pem -CAkey company.key -addext basicConstraints=CA:FALSE";
    if !(make("company", "")
        && make("own", own_name)
        && make("leaf", &format!("{own_name} {signed}")))
    {
        return eprintln!("skipped: it needs OpenSSL 3");
    }
    project.write("roots/company.pem", project.read("company.pem"));

    let is_fetched = |server: &str, variable: &str, path: &str| {
        let path = project.path(path);
        let run = fetch(
            &serve_tls(&project, server),
            &[(variable, path.to_str().unwrap())],
            &[],
        );
        assert!(
            run.stdout == "a: 1\n" || run.stderr.contains("certificate"),
            "{run:?}"
        );
        run.status == Some(0)
    };
    assert!(is_fetched("leaf", "SSL_CERT_FILE", "company.pem"));
    assert!(is_fetched("leaf", "SSL_CERT_DIR", "roots"));
    assert!(!is_fetched("leaf", "SSL_CERT_FILE", "own.pem"));
    assert!(is_fetched("own", "SSL_CERT_FILE", "own.pem"));
    assert!(!is_fetched("own", "SSL_CERT_FILE", "company.pem"));
    assert!(!is_fetched("company", "SSL_CERT_FILE", "company.pem"));
}
