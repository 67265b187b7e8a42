//! `publish`, against a scripted server. `tests/clients` has it against a real one.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex};

use axum::extract::State;
use axum::http::{HeaderMap, Method, StatusCode, Uri};
use axum::response::IntoResponse;
use sha2::{Digest, Sha256};

use super::{STORE, on_store};
use crate::harness::{Scratch, manifest, point};

#[derive(Default)]
struct Script {
    /// The statuses of the next replies. After them, all is well.
    statuses: VecDeque<u16>,
    /// "METHOD GRAPH" for each request.
    heard: Vec<String>,
    authorization: Option<String>,
    /// If set, it wants Digest authentication, with a nonce that lasts for two changes.
    digest_changes: Option<usize>,
    /// It refuses Basic without a challenge.
    is_virtuoso: bool,
}

/// RFC 7616, section 3.4.1, for the user "curator" with the password "sesame".
fn is_right_digest(header: &str, method: &Method, uri: &Uri, nonce: usize) -> bool {
    let field = |name| {
        let value = header.split([' ', ',']).find_map(|field| field.strip_prefix(name)?.strip_prefix('='));
        value.unwrap_or_default().trim_matches('"')
    };
    let hash = |text: String| Sha256::digest(text).iter().map(|byte| format!("{byte:02x}")).collect::<String>();
    let (secret, request) = (hash("curator:maps:sesame".into()), hash(format!("{method}:{uri}")));
    field("response") == hash(format!("{secret}:{nonce}:{}:{}:auth:{request}", field("nc"), field("cnonce")))
}

struct Remote {
    url: String,
    script: Arc<Mutex<Script>>,
    _runtime: tokio::runtime::Runtime,
}

impl Remote {
    fn start() -> Self {
        let answer = |State(script): State<Arc<Mutex<Script>>>,
                      method: Method,
                      uri: Uri,
                      headers: HeaderMap,
                      _: String| async move {
            let mut script = script.lock().unwrap();
            let (_, graph) = form_urlencoded::parse(uri.query().unwrap().as_bytes()).next().unwrap();
            script.heard.push(format!("{method} {}", graph.replace("https://example.org/", "")));
            script.authorization = headers.get("authorization").map(|value| value.to_str().unwrap().to_owned());
            if let Some(changes) = script.digest_changes {
                let nonce = changes / 2;
                if script.is_virtuoso && script.authorization.as_ref().is_some_and(|value| value.starts_with("Basic")) {
                    return (StatusCode::UNAUTHORIZED, [("server", "Virtuoso/07.20")]).into_response();
                }
                if !is_right_digest(script.authorization.as_deref().unwrap_or_default(), &method, &uri, nonce) {
                    let challenge = format!(
                        r#"Negotiate, Digest realm="maps", nonce="{nonce}", qop="auth,auth-int", algorithm=SHA-256"#
                    );
                    return (StatusCode::UNAUTHORIZED, [("www-authenticate", challenge)]).into_response();
                }
                script.digest_changes = Some(changes + 1);
            }
            let status = StatusCode::from_u16(script.statuses.pop_front().unwrap_or(204)).unwrap();
            (status, [("retry-after", "0"), ("location", "/login")]).into_response()
        };
        let (runtime, script) = (tokio::runtime::Runtime::new().unwrap(), Arc::<Mutex<Script>>::default());
        let listener = runtime.block_on(tokio::net::TcpListener::bind("127.0.0.1:0")).unwrap();
        let url = format!("http://{}/data", listener.local_addr().unwrap());
        runtime.spawn(
            axum::serve(listener, axum::Router::new().fallback(answer).with_state(script.clone())).into_future(),
        );
        Self { url, script, _runtime: runtime }
    }

    /// The exit status, and the requests made.
    fn publish(&self, scratch: &Scratch, statuses: &[u16]) -> (i32, Vec<String>) {
        self.script.lock().unwrap().statuses = statuses.iter().copied().collect();
        (on_store(scratch, &["publish", &self.url]).status, std::mem::take(&mut self.script.lock().unwrap().heard))
    }
}

fn loaded() -> Scratch {
    let scratch = Scratch::new();
    for name in ["a", "b&c", "d"] {
        scratch.json(&format!("in/{name}.json"), &manifest(name, point(1.0, 1.0)));
    }
    on_store(&scratch, &["load", "in"]).ok();
    scratch
}

fn requests(status: i32, heard: &[&str]) -> (i32, Vec<String>) {
    (status, heard.iter().map(ToString::to_string).collect())
}

#[test]
fn only_changes_are_sent_and_a_failed_run_is_resumed() {
    let (scratch, remote) = (loaded(), Remote::start());
    assert_eq!(remote.publish(&scratch, &[503, 201, 302]), requests(2, &["PUT a", "PUT a", "PUT b&c"]));
    assert_eq!(remote.publish(&scratch, &[]), requests(0, &["PUT b&c", "PUT d"]));

    // Reading everything again changes no graph.
    scratch.json("terms.json", &serde_json::json!({"@context": {}}));
    scratch.run(&["contexts", "add", "https://example.org/terms", "terms.json"]).ok();
    assert_eq!(remote.publish(&scratch, &[]), requests(0, &[]));

    on_store(scratch.json("in/d.json", &manifest("d", point(2.0, 2.0))), &["load", "in"]).ok();
    on_store(&scratch, &["remove", "in/a.json"]).ok();
    assert_eq!(remote.publish(&scratch, &[204, 404]), requests(0, &["PUT d", "DELETE a"]));
    assert_eq!(Remote::start().publish(&scratch, &[500; 9]), requests(2, &["PUT b&c"; 5]));
    assert_eq!(Remote::start().publish(&scratch, &[]), requests(0, &["PUT b&c", "PUT d"]));
}

#[test]
fn credentials_come_from_the_environment_and_are_never_shown() {
    let (scratch, remote) = (loaded(), Remote::start());
    // RFC 7617's example.
    let basic = [("PLACEGRAPH_PUBLISH_USER", "Aladdin"), ("PLACEGRAPH_PUBLISH_PASSWORD", "open sesame")];
    let bearer = [("PLACEGRAPH_PUBLISH_TOKEN", "sesame")];
    for (variables, header) in [(&basic[..], "Basic QWxhZGRpbjpvcGVuIHNlc2FtZQ=="), (&bearer, "Bearer sesame")] {
        remote.script.lock().unwrap().statuses = [401].into();
        let output = scratch.command(&["publish", &remote.url]).args(STORE).envs(variables.to_vec()).output().unwrap();
        let message = String::from_utf8(output.stderr).unwrap();
        assert!(message.contains("401") && !message.contains("sesame"), "{message}");
        assert_eq!(remote.script.lock().unwrap().authorization.as_deref(), Some(header));
    }
    let run = on_store(&scratch, &["publish", &remote.url.replace("//", "//me:sesame@")]);
    assert!(run.status == 2 && !run.err.contains("sesame"), "{run:?}");
}

#[test]
fn all_sends_everything_to_a_new_server_and_to_a_known_one() {
    let (scratch, remote) = (loaded(), Remote::start());
    for _ in 0..2 {
        on_store(&scratch, &["publish", "--all", &remote.url]).ok();
        assert_eq!(remote.publish(&scratch, &[]), requests(0, &["PUT a", "PUT b&c", "PUT d"]));
    }
}

#[test]
fn a_digest_challenge_is_answered_and_so_is_the_next() {
    let (scratch, remote) = (loaded(), Remote::start());
    remote.script.lock().unwrap().digest_changes = Some(0);
    let publish = |user, password| {
        let variables = [("PLACEGRAPH_PUBLISH_USER", user), ("PLACEGRAPH_PUBLISH_PASSWORD", password)];
        let output = scratch.command(&["publish", &remote.url]).args(STORE).envs(variables).output().unwrap();
        (String::from_utf8(output.stderr).unwrap(), std::mem::take(&mut remote.script.lock().unwrap().heard))
    };
    for (user, advice, count) in [("", "set PLACEGRAPH_PUBLISH_", 1), ("curator", "check PLACEGRAPH_PUBLISH_USER", 2)] {
        let (message, heard) = publish(user, "barley");
        assert!(message.contains("Negotiate or Digest authentication") && message.contains(advice), "{message}");
        assert_eq!(heard.len(), count);
    }
    let (message, heard) = publish("curator", "sesame");
    assert!(message.contains("Sent 3 graphs"), "{message}");
    assert_eq!(heard, ["PUT a", "PUT a", "PUT b&c", "PUT d", "PUT d"]);
    on_store(&scratch, &["remove", "in/a.json"]).ok();
    remote.script.lock().unwrap().is_virtuoso = true;
    let (message, heard) = publish("curator", "sesame");
    assert!(message.contains("removed 1 graph"), "{message}");
    assert_eq!(heard, ["DELETE a"; 3]);
}
