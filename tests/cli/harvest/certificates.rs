//! Certificates that cannot be trusted, and machines that have no root certificates.

use std::io::{self, Read, Write};
use std::net::TcpListener;
use std::process::Output;
use std::sync::mpsc::channel;

use super::site::Site;
use crate::harness::Scratch;

fn convert_without_roots(url: &str) -> Output {
    let scratch = Scratch::new();
    let mut command = scratch.write("none/empty.pem", "").command(&["convert", url]);
    command.env("SSL_CERT_FILE", "none/empty.pem").env("SSL_CERT_DIR", "none").output().unwrap()
}

/// A server's first flight in TLS 1.2 (RFC 5246, section 7.4), with two bytes for a certificate.
fn handshake() -> Vec<u8> {
    let hello = [&[3, 3][..], &[7; 32], &[0, 0xC0, 0x2F, 0]].concat();
    let key_exchange = [&[3, 0, 0x1D, 32][..], &[9; 32], &[8, 4, 0, 1, 0]].concat();
    let record = |(kind, body): (u8, Vec<u8>)| {
        [&[22, 3, 3, 0, body.len() as u8 + 4, kind, 0, 0, body.len() as u8], &body[..]].concat()
    };
    [(2, hello), (11, vec![0, 0, 5, 0, 0, 2, 0x30, 0]), (12, key_exchange), (14, vec![])].map(record).concat()
}

#[test]
fn plain_http_needs_no_root_certificates() {
    let output = convert_without_roots(&Site::with_manifests(1).url("m1"));
    assert!(String::from_utf8_lossy(&output.stdout).contains("POINT(1 0)"), "{output:?}");
}

#[test]
fn a_bad_certificate_is_tried_once_and_the_error_names_the_variable() {
    let (listener, (sender, connections)) = (TcpListener::bind("127.0.0.1:0").unwrap(), channel());
    let url = format!("https://{}/m", listener.local_addr().unwrap());
    std::thread::spawn(move || {
        for mut stream in listener.incoming().flatten() {
            sender.send(()).unwrap();
            let answered = stream.read(&mut [0; 4096]).and_then(|_| stream.write_all(&handshake()));
            let _ = answered.and_then(|()| io::copy(&mut stream, &mut io::sink()));
        }
    });
    for options in [&[][..], &["--no-follow"]] {
        let run = Scratch::new().run(&[&["convert", &url], options].concat());
        super::assert_reported(&run, &url, "SSL_CERT_FILE");
        assert_eq!(connections.try_iter().count(), 1);
    }
    if cfg!(target_os = "linux") {
        assert!(String::from_utf8_lossy(&convert_without_roots(&url).stderr).contains("no root certificates"));
    }
}
