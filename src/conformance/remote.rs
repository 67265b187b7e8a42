//! Tests of how documents are fetched. Each is served on this computer as its options say, and is fetched from there by
//! the client that every command uses.

use std::io::{self, BufRead, BufReader, Write};
use std::net::{Ipv4Addr, TcpListener, TcpStream};
use std::path::{Component, Path};
use std::sync::atomic::{AtomicBool, Ordering};

use placegraph_io::source::fetch::{self, Client};
use placegraph_jsonld::ErrorCode;
use serde_json::Value as Json;

use super::manifest::Options;

/// A test's input as the client got it.
pub(super) struct RemoteInput {
    pub text: String,
    /// The URL that the input came from in the end, which is its base.
    pub url: String,
}

/// Why the client got no input.
#[derive(Debug, thiserror::Error)]
#[error("{cause} (JSON-LD error \"{code}\")")]
pub(super) struct LoadFailure {
    pub code: ErrorCode,
    cause: io::Error,
}

/// Serves a suite's `folder`, and fetches the file `input` from it. In the result, the server's address is replaced by
/// `base_iri`, the URL that the folder stands for.
pub(super) fn fetch(
    input: &str,
    options: &Options,
    folder: &Path,
    base_iri: &str,
) -> io::Result<Result<RemoteInput, LoadFailure>> {
    let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, 0))?;
    let address = listener.local_addr()?;
    let origin = format!("http://{address}/");
    let site = SuiteSite { folder, input, options };
    let is_done = AtomicBool::new(false);
    let fetched = std::thread::scope(|scope| {
        scope.spawn(|| {
            for stream in listener.incoming().flatten().take_while(|_| !is_done.load(Ordering::SeqCst)) {
                // If an answer cannot be sent, the client reports that.
                let _ = site.answer(stream);
            }
        });
        let fetched = Client::default().get_json_ld(&format!("{origin}{input}"));
        is_done.store(true, Ordering::SeqCst);
        // This wakes the server, which then stops.
        TcpStream::connect(address).map(|_| fetched)
    })?;
    Ok(match fetched {
        Ok(document) => Ok(RemoteInput {
            text: String::from_utf8_lossy(&document.bytes).replace(&origin, base_iri),
            url: document.base.replace(&origin, base_iri),
        }),
        Err(cause) => Err(LoadFailure { code: fetch::json_ld_error_code(&cause), cause }),
    })
}

/// The files of a suite, of which one is sent as a test's options say.
struct SuiteSite<'a> {
    folder: &'a Path,
    input: &'a str,
    options: &'a Options,
}

impl SuiteSite<'_> {
    fn answer(&self, mut stream: TcpStream) -> io::Result<()> {
        let mut lines = BufReader::new(&stream).lines().map_while(Result::ok);
        let request = lines.next().unwrap_or_default();
        lines.take_while(|line| !line.is_empty()).for_each(drop);
        let path = request.split(' ').nth(1).unwrap_or_default().trim_start_matches('/');

        let stays_in_folder = Path::new(path).components().all(|part| matches!(part, Component::Normal(_)));
        let body = if stays_in_folder { std::fs::read(self.folder.join(path)).ok() } else { None };
        let usual = Options::default();
        let options = if path == self.input { self.options } else { &usual };
        let status = options.http_status.unwrap_or(if body.is_some() { 200 } else { 404 });
        let media_type = options.content_type.as_deref().unwrap_or(media_type_by_name(path));
        let body = body.unwrap_or_default();

        write!(stream, "HTTP/1.1 {status} \r\nConnection: close\r\n")?;
        write!(stream, "Content-Type: {media_type}\r\nContent-Length: {}\r\n", body.len())?;
        if let Some(target) = &options.redirect_to {
            write!(stream, "Location: /{target}\r\n")?;
        }
        let links = options.http_link.as_array().map_or(std::slice::from_ref(&options.http_link), Vec::as_slice);
        for link in links.iter().filter_map(Json::as_str) {
            write!(stream, "Link: {link}\r\n")?;
        }
        stream.write_all(b"\r\n")?;
        stream.write_all(&body)
    }
}

fn media_type_by_name(path: &str) -> &'static str {
    match path.rsplit_once('.').map(|(_, extension)| extension) {
        Some("jsonld") => "application/ld+json",
        Some("json") => "application/json",
        Some("html") => "text/html",
        _ => "application/octet-stream",
    }
}
