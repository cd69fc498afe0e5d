//! Inputs from a server that the test starts on loopback.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::{TcpListener, TcpStream};
use std::thread;

use crate::project::{Project, Run};

/// Starts the server, and returns its `host:port`.
fn serve() -> String {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let address = listener.local_addr().unwrap().to_string();
    thread::spawn(move || listener.incoming().flatten().for_each(answer));
    address
}

fn answer(mut stream: TcpStream) {
    let lines = BufReader::new(&stream).lines().map_while(Result::ok);
    let request: Vec<_> = lines.take_while(|line| !line.is_empty()).collect();
    let path = request
        .first()
        .and_then(|line| line.split(' ').nth(1))
        .unwrap_or("");
    let (status, body) = match path {
        "/app.yml" | "/app.yml?ref=main" => ("200 OK", "a: #@ 1 + 1\n"),
        "/values" => ("200 OK", "k: v\n"),
        "/moved.yml" => ("302 Found\r\nLocation: /app.yml", ""),
        // Says nothing until the client gives up.
        "/silent.yml" => return drop(stream.read(&mut [0])),
        _ => ("404 Not Found", "no such page"),
    };
    let length = body.len();
    let _ = write!(
        stream,
        "HTTP/1.1 {status}\r\nContent-Length: {length}\r\nConnection: close\r\n\r\n{body}"
    );
}

fn run(arguments: &[&str]) -> Run {
    Project::new(&[]).run(arguments)
}

#[test]
fn a_url_serves_wherever_a_file_does() {
    let server = serve();
    for page in ["app.yml", "app.yml?ref=main", "moved.yml"] {
        assert_eq!(
            run(&["-f", &format!("http://{server}/{page}")]).output(),
            "a: 2\n"
        );
    }
    let values = format!("http://{server}/values");
    assert_eq!(
        run(&["-f", &format!("named.yml={values}")]).output(),
        "k: v\n"
    );
    let inspect = [
        "--data-values-inspect",
        "--data-values-file",
        &values,
        "--data-value-file",
        &format!("text={values}"),
    ];
    assert_eq!(run(&inspect).output(), "k: v\ntext: |\n  k: v\n");
}

#[test]
fn a_bad_status_is_named_and_secrets_are_not() {
    let server = serve();
    let message = run(&[
        "-f",
        &format!("http://me:secret@{server}/gone.yml?token=secret"),
    ])
    .fault();
    assert_eq!(
        message,
        format!("error: cannot read gone.yml: http://{server}/gone.yml answered 404 Not Found\n")
    );
}

#[test]
fn time_and_size_are_bounded() {
    let server = serve();
    let app = format!("http://{server}/app.yml");
    assert_eq!(
        run(&["-f", &app, "--url-size-limit", "12"]).output(),
        "a: 2\n"
    );
    assert!(
        run(&["-f", &app, "--url-size-limit", "11"])
            .fault()
            .contains("--url-size-limit")
    );
    let silent = format!("http://{server}/silent.yml");
    assert!(
        run(&["-f", &silent, "--url-timeout", "200ms"])
            .fault()
            .contains("--url-timeout")
    );
}
