//! `POST /page/check`: the findings, places and mended text of a document that is neither stored nor followed anywhere.

use std::io::{self, Cursor, Read};
use std::sync::Arc;

use axum::body::Bytes;
use axum::extract::rejection::BytesRejection;
use axum::extract::{DefaultBodyLimit, State};
use axum::http::StatusCode;
use axum::http::header::{CACHE_CONTROL, CONTENT_TYPE, RETRY_AFTER, X_CONTENT_TYPE_OPTIONS};
use axum::response::{IntoResponse, Response};
use axum::routing::{MethodRouter, post};
use placegraph_iiif::finding::{Finding, Severity, severity_name};
use placegraph_iiif::pipeline::{Pipeline, Reading, Settings};
use placegraph_iiif::place::Place;
use placegraph_iiif::received::{Received, Source};
use placegraph_io::mend::{Mending, mend_file};
use placegraph_io::run::{Consumer, Delivery, on_large_stack, read_all};
use placegraph_io::source::{SourceError, Splitter};
use placegraph_text::encoding;
use placegraph_text::encoding::CodePage;
use rustc_hash::FxHashSet;
use serde_json::{Value, json};
use tokio::sync::Semaphore;

/// Before and after decompression. The pipeline holds this much without a temporary file.
const MAX_BYTES: usize = 4 << 20;
const MAX_DOCUMENTS: usize = 1000;
const MAX_AT_ONCE: usize = 2;
const MAX_FINDINGS: usize = 500;
/// Each place repeats its Manifest's label and more, so at worst the GeoJSON is as long as the text once for each place.
const MAX_PLACES_TIMES_BYTES: usize = 1 << 29;

const ADVICE: &str = "Use the command `placegraph check` instead.";

struct Checker {
    pipeline: Pipeline,
    encoding: Option<CodePage>,
    turns: Arc<Semaphore>,
}

pub(super) fn route(pipeline: &Pipeline, encoding: Option<CodePage>) -> MethodRouter {
    // The server's own base is no part of a visitor's document.
    let metadata = pipeline.settings.metadata.clone();
    let pipeline = pipeline.with_settings(Settings { compare_features: true, metadata, ..Settings::default() });
    let checker = Checker { pipeline, encoding, turns: Arc::new(Semaphore::new(MAX_AT_ONCE)) };
    post(handle).layer(DefaultBodyLimit::max(MAX_BYTES)).with_state(Arc::new(checker))
}

async fn handle(State(checker): State<Arc<Checker>>, body: Result<Bytes, BytesRejection>) -> Response {
    let body = match body {
        Ok(body) => body,
        Err(rejection) if rejection.status() == StatusCode::PAYLOAD_TOO_LARGE => return too_large(),
        Err(rejection) => return rejection.into_response(),
    };
    let Ok(turn) = checker.turns.clone().try_acquire_owned() else {
        let message = "The server is busy with other documents. Try again in a moment.\n";
        return (StatusCode::SERVICE_UNAVAILABLE, [(RETRY_AFTER, "1")], message).into_response();
    };
    let work = tokio::task::spawn_blocking(move || {
        // The turn goes with the work, which does not stop when the client leaves.
        let _turn = turn;
        on_large_stack(|| checker.answer(body))
    });
    match work.await {
        Ok(Ok(reply)) => reply,
        Ok(Err(error)) => {
            (StatusCode::BAD_REQUEST, format!("The document could not be read: {error}.\n")).into_response()
        }
        Err(_) => (StatusCode::INTERNAL_SERVER_ERROR, "The document could not be checked.\n").into_response(),
    }
}

fn too_large() -> Response {
    let message = format!("The document is larger than {} MiB. {ADVICE}\n", MAX_BYTES >> 20);
    (StatusCode::PAYLOAD_TOO_LARGE, message).into_response()
}

impl Checker {
    fn answer(&self, body: Bytes) -> io::Result<Response> {
        let mut plain = Vec::new();
        // The splitter would open an archive too, but with a far higher limit.
        match body.starts_with(&[0x1F, 0x8B]) {
            true => flate2::read::MultiGzDecoder::new(&body[..]).take(MAX_BYTES as u64 + 1).read_to_end(&mut plain)?,
            false => (&body[..]).read_to_end(&mut plain)?,
        };
        if plain.len() > MAX_BYTES {
            return Ok(too_large());
        }
        if plain.starts_with(&[0x1F, 0x8B]) {
            return Err(io::Error::other("it is a gzip archive inside another"));
        }
        let text = encoding::decode(&plain).0.into_owned();
        let source = Arc::new(Source { name: "the document".to_owned(), url: None });
        let documents = Splitter::new(source.clone(), Cursor::new(plain.clone()), true, self.encoding)?;
        let documents = documents.take(MAX_DOCUMENTS + 1).collect::<io::Result<Vec<_>>>()?;
        if documents.len() > MAX_DOCUMENTS {
            let message = format!("These are more than {MAX_DOCUMENTS} documents. {ADVICE}\n");
            return Ok((StatusCode::PAYLOAD_TOO_LARGE, message).into_response());
        }

        // The entities of RDF/XML can make a short text as long as they like.
        if documents.iter().any(|document| document.rdf_syntax.is_some()) {
            let message = format!("This is RDF, and the page checks only JSON. {ADVICE}\n");
            return Ok((StatusCode::UNSUPPORTED_MEDIA_TYPE, message).into_response());
        }

        let checked = self.read(&documents, |_| Vec::new())?;
        let has_room = checked.places.saturating_mul(text.len()) <= MAX_PLACES_TIMES_BYTES;
        let features = if has_room { self.read(&documents, |reading| reading.places())?.features } else { Vec::new() };
        let mut findings = checked.findings;
        let is_fixable = findings.iter().any(|finding| finding.rule.fixable);
        let mending = if is_fixable {
            mend_file(&self.pipeline, &source, &plain, self.encoding, &[])?
        } else {
            Mending::default()
        };
        let mending = describe_mending(mending);
        let count = |severity| findings.iter().filter(|finding| finding.severity == severity).count();
        let counts = json!({"error": count(Severity::Error), "warning": count(Severity::Warning), "note": count(Severity::Note)});
        findings.sort_by_key(|finding| (std::cmp::Reverse(finding.severity), finding.line, finding.column));
        let findings: Value = findings.iter().take(MAX_FINDINGS).map(describe).collect();

        let mut names = FxHashSet::default();
        let features: Vec<_> = features.iter().filter(|it| names.insert(it.id)).map(Place::to_geojson).collect();
        let places = if has_room { features.len() } else { checked.places };
        // The text as it was decoded, to which the lines and columns refer.
        let head = format!(
            r#"{{"text":{},"counts":{counts},"findings":{findings},"mending":{mending},"places":{places},"features":["#,
            Value::from(text)
        );
        let headers =
            [(CONTENT_TYPE, "application/json"), (CACHE_CONTROL, "no-store"), (X_CONTENT_TYPE_OPTIONS, "nosniff")];
        Ok((headers, [head.as_bytes(), &features.join(&b','), b"]}"].concat()).into_response())
    }

    fn read(&self, documents: &[Received], features: fn(&Reading<'_, '_>) -> Vec<Place>) -> io::Result<Checked> {
        let mut checked = Checked::default();
        read_all(&self.pipeline, documents.iter().cloned().map(Ok), 1, features, &mut checked)?;
        Ok(checked)
    }
}

fn describe(finding: &Finding) -> Value {
    json!({
        "rule": finding.rule(),
        "severity": severity_name(finding.severity),
        "message": finding.message(),
        "line": finding.line,
        "column": finding.column,
    })
}

fn describe_mending(Mending { mended, left_out }: Mending) -> Value {
    let mended = mended.map(|mended| {
        json!({"text": mended.after, "findings": mended.findings, "isRecoded": mended.is_recoded, "diff": mended.diff("")})
    });
    json!({"mended": mended, "leftOut": left_out})
}

#[derive(Default)]
struct Checked {
    findings: Vec<Finding>,
    places: usize,
    features: Vec<Place>,
}

impl Consumer for Checked {
    type Product = Vec<Place>;

    fn wants_first_hand_first(&self) -> bool {
        true
    }

    fn take(&mut self, delivery: Result<Delivery<Vec<Place>>, SourceError>) -> io::Result<()> {
        let Delivery { report, product, .. } = delivery.map_err(|error| error.cause)?;
        self.findings.extend(report.findings);
        self.places += report.places.len();
        self.features.extend(product.into_iter().flatten());
        Ok(())
    }
}
