//! Running the binary in a scratch folder, and small documents to give it.

use std::io::{BufRead, BufReader, Write};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::sync::{Arc, Mutex};

use proptest::test_runner::{Config, RngSeed};
use serde_json::{Value, json};

pub(crate) const NAVPLACE: &str = "http://iiif.io/api/extension/navplace/context.json";
pub(crate) const PRESENTATION_3: &str = "http://iiif.io/api/presentation/3/context.json";

pub(crate) struct Scratch(tempfile::TempDir);

#[derive(Debug)]
pub(crate) struct Run {
    pub status: i32,
    pub out: String,
    pub err: String,
}

impl Scratch {
    pub(crate) fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub(crate) fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub(crate) fn write(&self, name: &str, content: impl AsRef<[u8]>) -> &Self {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), content).unwrap();
        self
    }

    pub(crate) fn json(&self, name: &str, document: &Value) -> &Self {
        self.write(name, format!("{document:#}\n"))
    }

    pub(crate) fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    /// With a context cache of its own.
    pub(crate) fn command(&self, arguments: &[&str]) -> Command {
        let mut command = Command::new(binary());
        command.args(arguments).current_dir(self.0.path()).env("PLACEGRAPH_CONTEXTS", self.path(".contexts"));
        command.env("NO_PROXY", "*").env_remove("CLICOLOR_FORCE");
        command
    }

    pub(crate) fn run(&self, arguments: &[&str]) -> Run {
        self.pipe(arguments, "")
    }

    pub(crate) fn pipe(&self, arguments: &[&str], input: impl AsRef<[u8]>) -> Run {
        let mut child = self
            .command(arguments)
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()
            .unwrap();
        let (mut stdin, input) = (child.stdin.take().unwrap(), input.as_ref().to_vec());
        std::thread::spawn(move || stdin.write_all(&input));
        let output = child.wait_with_output().unwrap();
        let text = |bytes| String::from_utf8(bytes).unwrap();
        let run =
            Run { status: output.status.code().unwrap_or(-1), out: text(output.stdout), err: text(output.stderr) };
        assert!((0..=2).contains(&run.status), "{arguments:?} crashed: {}", run.err);
        run
    }

    /// The findings of `check`, of all documents together.
    pub(crate) fn findings(&self, inputs: &[&str]) -> Vec<Value> {
        let report = self.run(&[&["check", "--format", "json"], inputs].concat()).json();
        report["documents"]
            .as_array()
            .unwrap()
            .iter()
            .flat_map(|document| document["findings"].as_array().unwrap().clone())
            .collect()
    }

    pub(crate) fn rules(&self, inputs: &[&str]) -> Vec<String> {
        self.findings(inputs).iter().map(|finding| finding["rule"].as_str().unwrap().to_owned()).collect()
    }

    pub(crate) fn places(&self, inputs: &[&str]) -> Vec<Value> {
        self.run(&[&["convert", "--to", "geojson"], inputs].concat()).ok().json()["features"]
            .as_array()
            .unwrap()
            .clone()
    }

    /// The rows of a query's answer, as CSV.
    pub(crate) fn rows(&self, query: &str, inputs: &[&str]) -> Vec<String> {
        self.run(&[&["query", query, "--format", "csv"], inputs].concat())
            .ok()
            .out
            .lines()
            .skip(1)
            .map(str::to_owned)
            .collect()
    }
}

/// A running `serve` on a free loopback port, killed when dropped.
pub(crate) struct Server {
    pub child: Child,
    /// It ends in `/`.
    pub url: String,
    /// Its standard error so far.
    pub log: Arc<Mutex<String>>,
}

impl Server {
    pub(crate) fn start(scratch: &Scratch, arguments: &[&str]) -> Self {
        Self::start_with_environment(scratch, arguments, &[])
    }

    pub(crate) fn start_with_environment(scratch: &Scratch, arguments: &[&str], variables: &[(&str, &str)]) -> Self {
        let mut command = scratch.command(&[&["serve", "--bind", "127.0.0.1:0"], arguments].concat());
        let child = command.envs(variables.iter().copied()).stderr(Stdio::piped()).spawn().unwrap();
        let mut server = Self { child, url: String::new(), log: Arc::default() };
        let log = server.log.clone();
        let lines = BufReader::new(server.child.stderr.take().unwrap()).lines().map_while(Result::ok);
        let mut lines = lines.inspect(move |line| *log.lock().unwrap() += &format!("{line}\n"));
        let url = lines.find_map(|line| Some(line.strip_prefix("Listening on ")?.to_owned()));
        server.url = url.unwrap_or_else(|| panic!("the server did not start: {}", server.log.lock().unwrap()));
        std::thread::spawn(move || lines.count());
        server
    }

    /// `path` has no leading slash.
    pub(crate) fn request(&self, method: reqwest::Method, path: &str) -> reqwest::blocking::RequestBuilder {
        client().build().unwrap().request(method, format!("{}{path}", self.url))
    }

    pub(crate) fn get(&self, path: &str) -> reqwest::blocking::Response {
        self.request(reqwest::Method::GET, path).send().unwrap()
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

impl Run {
    #[track_caller]
    pub(crate) fn ok(self) -> Self {
        assert_eq!(self.status, 0, "{}\n{}", self.err, self.out);
        self
    }

    pub(crate) fn json(&self) -> Value {
        serde_json::from_str(&self.out).unwrap_or_else(|error| panic!("{error}: {self:?}"))
    }
}

/// The one that cargo built, unless `PLACEGRAPH_BIN` names another, such as an installed one.
fn binary() -> PathBuf {
    std::env::var_os("PLACEGRAPH_BIN").map_or(env!("CARGO_BIN_EXE_placegraph").into(), PathBuf::from)
}

pub(crate) fn in_repository(path: &str) -> String {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path).to_str().unwrap().to_owned()
}

pub(crate) fn in_test_data(path: &str) -> String {
    let root = std::env::var("PLACEGRAPH_TEST_DATA").expect("PLACEGRAPH_TEST_DATA must name the folder of test data");
    Path::new(&root).join(path).canonicalize().unwrap().to_str().unwrap().to_owned()
}

pub(crate) fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(20), failure_persistence: None, ..Config::default() }
}

pub(crate) fn point(longitude: f64, latitude: f64) -> Value {
    json!({"type": "Point", "coordinates": [longitude, latitude]})
}

pub(crate) fn feature_collection(geometry: Value) -> Value {
    json!({"type": "FeatureCollection", "features": [{"type": "Feature", "properties": {}, "geometry": geometry}]})
}

/// A faultless Manifest, `https://example.org/NAME`, with one Canvas and one place.
pub(crate) fn manifest(name: &str, geometry: Value) -> Value {
    json!({
        "@context": [NAVPLACE, PRESENTATION_3],
        "id": format!("https://example.org/{name}"),
        "type": "Manifest",
        "label": {"en": [name]},
        "navPlace": feature_collection(geometry),
        "items": [{"id": format!("https://example.org/{name}/canvas"), "type": "Canvas", "width": 40, "height": 30}],
    })
}

#[allow(deprecated, reason = "it is the provider that the crate uses")]
pub(crate) fn client() -> reqwest::blocking::ClientBuilder {
    let _ = rustls::crypto::ring::default_provider().install_default();
    reqwest::blocking::Client::builder().no_proxy()
}
