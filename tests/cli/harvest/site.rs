//! An HTTP server on loopback that answers as a test tells it to, and notes what it is asked.

use std::collections::HashMap;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::io::{self, BufRead, BufReader, Write};
use std::net::{TcpListener, TcpStream};
use std::sync::{Arc, Mutex};
use std::time::Instant;

use serde_json::Value;

#[derive(Clone, Debug)]
pub(crate) struct Request {
    /// Without the leading slash.
    pub path: String,
    headers: HashMap<String, String>,
    /// How many requests for this path came before.
    pub earlier: usize,
    pub time: Instant,
}

impl Request {
    pub(crate) fn header(&self, name: &str) -> &str {
        self.headers.get(name).map_or("", String::as_str)
    }
}

type Handler = Arc<dyn Fn(&Request, &mut TcpStream) -> io::Result<()> + Send + Sync>;

#[derive(Default)]
struct State {
    routes: HashMap<String, Handler>,
    requests: Vec<Request>,
}

pub(crate) struct Site {
    pub port: u16,
    state: Arc<Mutex<State>>,
}

/// Each of `headers` ends in CRLF.
pub(crate) fn reply(stream: &mut TcpStream, status: u16, headers: &str, body: impl AsRef<[u8]>) -> io::Result<()> {
    let length = body.as_ref().len();
    let head = format!("HTTP/1.1 {status} X\r\nConnection: close\r\nContent-Length: {length}\r\n{headers}\r\n");
    stream.write_all(&[head.as_bytes(), body.as_ref()].concat())
}

pub(crate) fn gzip(bytes: impl AsRef<[u8]>) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(bytes.as_ref()).unwrap();
    encoder.finish().unwrap()
}

impl Site {
    pub(crate) fn start() -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let site = Self { port: listener.local_addr().unwrap().port(), state: Arc::default() };
        let state = site.state.clone();
        std::thread::spawn(move || {
            for stream in listener.incoming().flatten() {
                let state = state.clone();
                std::thread::spawn(move || answer(stream, &state));
            }
        });
        site
    }

    /// With the Manifests `m1` to `mN`.
    pub(crate) fn with_manifests(count: i32) -> Self {
        let site = Self::start();
        for number in 1..=count {
            site.json(&format!("m{number}"), &super::located(number));
        }
        site
    }

    pub(crate) fn url(&self, path: &str) -> String {
        format!("http://127.0.0.1:{}/{path}", self.port)
    }

    /// The same server, as another host.
    pub(crate) fn url_by_name(&self, path: &str) -> String {
        format!("http://localhost:{}/{path}", self.port)
    }

    pub(crate) fn on(
        &self,
        path: &str,
        handler: impl Fn(&Request, &mut TcpStream) -> io::Result<()> + Send + Sync + 'static,
    ) -> &Self {
        self.state.lock().unwrap().routes.insert(path.to_owned(), Arc::new(handler));
        self
    }

    pub(crate) fn fixed(&self, path: &str, status: u16, headers: &str, body: impl AsRef<[u8]>) -> &Self {
        let (headers, body) = (headers.to_owned(), body.as_ref().to_vec());
        self.on(path, move |_, stream| reply(stream, status, &headers, &body))
    }

    pub(crate) fn redirect(&self, path: &str, to: &str) -> &Self {
        self.fixed(path, 302, &format!("Location: {to}\r\n"), "")
    }

    /// With an ETag, and its URL as its id if it has none.
    pub(crate) fn json(&self, path: &str, document: &Value) -> &Self {
        let mut document = document.clone();
        if document.get("type").is_some() && document.get("id").is_none() {
            document["id"] = self.url(path).into();
        }
        let (body, mut hasher) = (document.to_string(), DefaultHasher::new());
        body.hash(&mut hasher);
        let etag = format!("\"{}\"", hasher.finish());
        self.on(path, move |request, stream| match request.header("if-none-match") == etag {
            true => reply(stream, 304, "", ""),
            false => reply(stream, 200, &format!("Content-Type: application/json\r\nETag: {etag}\r\n"), &body),
        })
    }

    /// The requests since the last call, but for robots.txt.
    pub(crate) fn requests(&self) -> Vec<Request> {
        self.all_requests().into_iter().filter(|request| request.path != "robots.txt").collect()
    }

    pub(crate) fn all_requests(&self) -> Vec<Request> {
        std::mem::take(&mut self.state.lock().unwrap().requests)
    }

    /// The paths of [`Self::requests`], sorted, with spaces between.
    pub(crate) fn asked(&self) -> String {
        let mut paths: Vec<String> = self.requests().into_iter().map(|request| request.path).collect();
        paths.sort();
        paths.join(" ")
    }
}

fn answer(mut stream: TcpStream, state: &Mutex<State>) -> Option<()> {
    let mut lines = BufReader::new(&stream).lines().map_while(Result::ok).take_while(|line| !line.is_empty());
    let path = lines.next()?.split(' ').nth(1)?.trim_start_matches('/').to_owned();
    let header = |line: String| line.split_once(": ").map(|(name, value)| (name.to_lowercase(), value.to_owned()));
    let headers = lines.filter_map(header).collect();
    let mut state = state.lock().unwrap();
    let earlier = state.requests.iter().filter(|request| request.path == path).count();
    let request = Request { path, headers, earlier, time: Instant::now() };
    let any = state.routes.get("*").filter(|_| request.path != "robots.txt");
    let handler = state.routes.get(&request.path).or(any).cloned();
    state.requests.push(request.clone());
    drop(state);
    match handler {
        Some(handler) => handler(&request, &mut stream).ok(),
        None => reply(&mut stream, 404, "", "").ok(),
    }
}
