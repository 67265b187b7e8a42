//! What surrounds every route: the proxy's prefix, CORS, the log, metrics and shutdown.

use reqwest::header::{ACCESS_CONTROL_ALLOW_ORIGIN, ACCESS_CONTROL_REQUEST_METHOD, HOST, ORIGIN};

use super::*;

fn raw(server: &Server, target: &str) -> String {
    let mut stream = connect(server);
    write!(stream, "GET {target} HTTP/1.1\r\nHost: localhost\r\nConnection: close\r\n\r\n").unwrap();
    received(stream)
}

#[test]
fn routes_answer_with_and_without_the_prefix() {
    let server = serve(&["--public-url", "https://library.example/geo/v1"]);
    for prefix in ["", "geo/v1/"] {
        for path in ["sparql", "collections"] {
            let (status, text) = reply(get(&server, &format!("{prefix}{path}"), &[]));
            assert!(status == 200 && text.contains(&format!("https://library.example/geo/v1/{path}")), "{text}");
        }
        assert_eq!(server.get(prefix).status(), 200);
    }
    assert!(raw(&server, "/geo/v1?q=a").contains("location: /geo/v1/?q=a\r\n"));
    assert_eq!(server.get("geo/v1health").status(), 404);
}

#[test]
fn a_header_cannot_put_anything_else_into_a_link() {
    let server = serve(&[]);
    for (host, root) in [("maps.example:81", "http://maps.example:81/"), ("a/><b>\"", "http://localhost/")] {
        let request = get(&server, "sparql", &[]).header(HOST, host).header("x-forwarded-host", "other.example");
        assert!(reply(request).1.contains(&format!("<{root}sparql>")), "{host}");
    }
}

#[test]
fn cors_is_off_until_it_is_asked_for() {
    let (ours, theirs) = ("https://a.example", "https://b.example");
    for (flags, expected) in [
        (&[][..], [None, None]),
        (&["--cors"], [Some("*"), Some("*")]),
        (&["--cors-origin", "https://a.example/"], [Some(ours), None]),
    ] {
        let server = serve(flags);
        for (origin, expected) in [ours, theirs].into_iter().zip(expected) {
            let preflight = server.request(Method::OPTIONS, "sparql").header(ACCESS_CONTROL_REQUEST_METHOD, "POST");
            for request in [preflight, post(&server, DIRECT, "not SPARQL"), get(&server, "collections", &[])] {
                let response = request.header(ORIGIN, origin).send().unwrap();
                let allowed = response.headers().get(ACCESS_CONTROL_ALLOW_ORIGIN);
                assert_eq!(allowed.map(|value| value.to_str().unwrap()), expected, "{flags:?}");
            }
        }
    }
}

#[test]
fn a_request_is_one_line_of_the_log_and_cannot_add_a_label() {
    let server = serve(&[]);
    raw(&server, "/health");
    raw(&server, "/a%0Ab\u{9b}\u{202e}?secret");
    await_metric(&server, "placegraph_http_requests_total{route=\"other\",status=\"404\"} 1");
    await_metric(&server, "placegraph_http_request_duration_seconds_count{route=\"/health\"} 1");
    for line in ["Z 127.0.0.1 GET /health 200 3 ", r"Z 127.0.0.1 GET /a%0Ab\xc2\x9b\xe2\x80\xae 404 "] {
        eventually(line, || server.log.lock().unwrap().contains(line));
    }
}

#[cfg(unix)]
#[test]
fn a_signal_lets_the_responses_under_way_finish() {
    let mut server = serve(&[]);
    let query = format!("SELECT ('{}' AS ?text) {{ {} }}", "x".repeat(30_000), product(3));
    let (_idle, mut reading) = (connect(&server), send(&server, "1.1", &query));
    reading.read_exact(&mut [0]).unwrap();
    let signal = format!("kill -TERM {}", server.child.id());
    assert!(std::process::Command::new("sh").args(["-c", &signal]).status().unwrap().success());
    let address = reading.peer_addr().unwrap();
    eventually("it stops listening", || TcpStream::connect(address).is_err());
    assert!(received(reading).ends_with("\r\n0\r\n\r\n"));
    assert!(server.child.wait().unwrap().success());
}

#[test]
fn a_port_in_use_is_reported_before_loading() {
    let taken = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
    let run = Scratch::new().run(&["serve", "absent.json", "--bind", &taken.local_addr().unwrap().to_string()]);
    assert!(run.status == 2 && run.err.starts_with("error: cannot listen on 127.0.0.1:"), "{run:?}");
}
