//! `POST /page/check`: the findings, places and mended text of a visitor's document.
//!
//! The document is not stored, and none of its links is followed.

use std::cmp::Reverse;
use std::collections::BTreeMap;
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
use placegraph_io::source::{SourceError, Splitter, Splitting};
use placegraph_sort::SharedSort;
use placegraph_text::encoding;
use placegraph_text::encoding::CodePage;
use rustc_hash::FxHashSet;
use serde_json::{Value, json};
use tokio::sync::Semaphore;

/// The largest upload, both before and after decompression. The pipeline holds this much without a temporary file.
const MAX_BYTES: usize = 4 << 20;
/// The most documents in one upload.
const MAX_DOCUMENTS: usize = 1000;
/// How many uploads are checked at once. Further uploads are refused, and do not wait.
const MAX_AT_ONCE: usize = 2;
/// How many findings of each rule the reply lists. All of them are counted.
const MAX_FINDINGS_OF_A_RULE: usize = 20;
/// The reply has no Features if the number of places times the length of the text is more than this. Each place repeats
/// its Manifest's label and more, so at worst the GeoJSON is as long as the text once for each place.
const MAX_PLACES_TIMES_BYTES: usize = 1 << 29;

/// The first bytes of a gzip archive.
const GZIP_MAGIC: &[u8] = &[0x1F, 0x8B];

const ADVICE: &str = "Use the command `placegraph check` instead.";

struct UploadChecker {
    pipeline: Pipeline,
    encoding: Option<CodePage>,
    turns: Arc<Semaphore>,
}

/// Why an upload was not checked. Each message is the body of the reply.
#[derive(Debug, thiserror::Error)]
enum UploadError {
    #[error("The document is larger than {} MiB. {ADVICE}", MAX_BYTES >> 20)]
    TooLarge,
    #[error("These are more than {MAX_DOCUMENTS} documents. {ADVICE}")]
    TooManyDocuments,
    #[error("This is RDF, and the page checks only JSON. {ADVICE}")]
    Rdf,
    #[error("The document could not be read: {0}.")]
    Unreadable(#[from] io::Error),
    #[error("The document could not be checked.")]
    Panicked,
}

impl IntoResponse for UploadError {
    fn into_response(self) -> Response {
        let status = match self {
            Self::TooLarge | Self::TooManyDocuments => StatusCode::PAYLOAD_TOO_LARGE,
            Self::Rdf => StatusCode::UNSUPPORTED_MEDIA_TYPE,
            Self::Unreadable(_) => StatusCode::BAD_REQUEST,
            Self::Panicked => StatusCode::INTERNAL_SERVER_ERROR,
        };
        (status, format!("{self}\n")).into_response()
    }
}

pub(super) fn route(pipeline: &Pipeline, encoding: Option<CodePage>) -> MethodRouter {
    // Only the settings for `metadata` carry over. The server's base IRI, for one, is no part of a visitor's document.
    let metadata = pipeline.settings.metadata.clone();
    let pipeline = pipeline.with_settings(Settings { compare_features: true, metadata, ..Settings::default() });
    let checker = UploadChecker { pipeline, encoding, turns: Arc::new(Semaphore::new(MAX_AT_ONCE)) };
    post(handle).layer(DefaultBodyLimit::max(MAX_BYTES)).with_state(Arc::new(checker))
}

async fn handle(State(checker): State<Arc<UploadChecker>>, body: Result<Bytes, BytesRejection>) -> Response {
    let body = match body {
        Ok(body) => body,
        Err(rejection) if rejection.status() == StatusCode::PAYLOAD_TOO_LARGE => {
            return UploadError::TooLarge.into_response();
        }
        Err(rejection) => return rejection.into_response(),
    };
    let Ok(turn) = checker.turns.clone().try_acquire_owned() else {
        let message = "The server is busy with other documents. Try again in a moment.\n";
        return (StatusCode::SERVICE_UNAVAILABLE, [(RETRY_AFTER, "1")], message).into_response();
    };
    let work = tokio::task::spawn_blocking(move || {
        // The turn goes with the work, which does not stop when the client leaves.
        let _turn = turn;
        on_large_stack(|| checker.answer(&body))
    });
    match work.await {
        Ok(answer) => answer.into_response(),
        Err(_) => UploadError::Panicked.into_response(),
    }
}

/// The bytes of an upload, out of its gzip archive if it is in one. The splitter would open an archive too, but with a
/// far higher limit on its size.
fn decompressed(body: &[u8]) -> Result<Vec<u8>, UploadError> {
    let mut plain = Vec::new();
    if body.starts_with(GZIP_MAGIC) {
        flate2::read::MultiGzDecoder::new(body).take(MAX_BYTES as u64 + 1).read_to_end(&mut plain)?;
    } else {
        plain.extend_from_slice(body);
    }
    if plain.len() > MAX_BYTES {
        return Err(UploadError::TooLarge);
    }
    if plain.starts_with(GZIP_MAGIC) {
        return Err(io::Error::other("it is a gzip archive inside another").into());
    }
    Ok(plain)
}

impl UploadChecker {
    fn answer(&self, body: &[u8]) -> Result<Response, UploadError> {
        let plain = decompressed(body)?;
        // The reply has the text as it was decoded, since the lines and columns of the findings refer to that.
        let text = encoding::decode(&plain).0.into_owned();
        let source = Arc::new(Source { name: "the document".to_owned(), url: None });
        let documents = self.split(&source, &plain)?;

        // The first pass only counts the places, to learn whether there is room for their Features.
        let checked = self.read(&documents, |_| Vec::new())?;
        let has_room = checked.place_count.saturating_mul(text.len()) <= MAX_PLACES_TIMES_BYTES;
        let places = if has_room { self.read(&documents, |reading| reading.places())?.places } else { Vec::new() };

        let is_fixable = checked.findings.iter().any(|finding| finding.rule.fixable);
        let mending = if is_fixable {
            mend_file(&self.pipeline, &source, &plain, self.encoding, &[])?
        } else {
            Mending::default()
        };
        let mending = describe_mending(mending);
        let counts = count_by_severity(&checked.findings);
        let (findings, rules) = describe_by_rule(checked.findings);

        let mut seen = FxHashSet::default();
        let features: Vec<_> = places.iter().filter(|place| seen.insert(place.id)).map(Place::to_geojson).collect();
        let place_count = if has_room { features.len() } else { checked.place_count };
        let head = format!(
            r#"{{"text":{},"counts":{counts},"rules":{rules},"findings":{findings},"mending":{mending},"places":{place_count},"features":["#,
            Value::from(text)
        );
        let headers =
            [(CONTENT_TYPE, "application/json"), (CACHE_CONTROL, "no-store"), (X_CONTENT_TYPE_OPTIONS, "nosniff")];
        Ok((headers, [head.as_bytes(), &features.join(&b','), b"]}"].concat()).into_response())
    }

    /// The documents of an upload, which must all be JSON.
    fn split(&self, source: &Arc<Source>, plain: &[u8]) -> Result<Vec<Received>, UploadError> {
        let documents =
            Splitter::new(source.clone(), Cursor::new(plain.to_vec()), Splitting::IntoItems, self.encoding)?;
        let documents = documents.take(MAX_DOCUMENTS + 1).collect::<io::Result<Vec<_>>>()?;
        if documents.len() > MAX_DOCUMENTS {
            return Err(UploadError::TooManyDocuments);
        }
        // RDF is refused because the entities of RDF/XML can make a short text as long as they like.
        if documents.iter().any(|document| document.rdf_syntax.is_some()) {
            return Err(UploadError::Rdf);
        }
        Ok(documents)
    }

    /// Runs the documents through the pipeline on one thread, and keeps the places that `places_of` gives.
    fn read(&self, documents: &[Received], places_of: fn(&Reading<'_, '_>) -> Vec<Place>) -> io::Result<CheckedUpload> {
        let mut checked = CheckedUpload::default();
        read_all(&self.pipeline, documents.iter().cloned().map(Ok), 1, places_of, &mut checked)?;
        Ok(checked)
    }
}

fn count_by_severity(findings: &[Finding]) -> Value {
    let count = |severity| findings.iter().filter(|finding| finding.severity == severity).count();
    json!({"error": count(Severity::Error), "warning": count(Severity::Warning), "note": count(Severity::Note)})
}

/// The first findings of each rule, and how many each rule has. The gravest come first, and then the order is the text's.
fn describe_by_rule(mut findings: Vec<Finding>) -> (Value, Value) {
    findings.shared_sort_by_key(|finding| (Reverse(finding.severity), finding.line, finding.column));
    let mut counts = BTreeMap::<_, usize>::new();
    let mut listed = Vec::new();
    for finding in &findings {
        let count = counts.entry(finding.rule()).or_default();
        *count += 1;
        if *count <= MAX_FINDINGS_OF_A_RULE {
            listed.push(describe(finding));
        }
    }
    (listed.into(), json!(counts))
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

/// What one pass over the documents of an upload found.
#[derive(Default)]
struct CheckedUpload {
    findings: Vec<Finding>,
    /// How many places the documents state, whether or not they are kept in `places`.
    place_count: usize,
    places: Vec<Place>,
}

impl Consumer for CheckedUpload {
    type Product = Vec<Place>;

    fn wants_first_hand_first(&self) -> bool {
        true
    }

    fn take(&mut self, delivery: Result<Delivery<Vec<Place>>, SourceError>) -> io::Result<()> {
        let Delivery { report, product, .. } = delivery.map_err(|error| error.cause)?;
        self.findings.extend(report.findings);
        self.place_count += report.places.len();
        self.places.extend(product.into_iter().flatten());
        Ok(())
    }
}
