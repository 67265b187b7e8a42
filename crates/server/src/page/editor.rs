//! What the SPARQL editor asks for: its examples, the terms that it completes, and its result in other formats.

use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;

use axum::body::Bytes;
use axum::extract::{DefaultBodyLimit, Path, RawQuery, State};
use axum::http::Version;
use axum::http::header::CACHE_CONTROL;
use axum::response::IntoResponse;
use axum::routing::{get, post};
use axum::{Extension, Json, Router};
use placegraph_io::output::Content;
use placegraph_jsonld::vocab::PREFIXES;
use placegraph_query::graph::Graphs;
use placegraph_query::sparql::named::NamedQueries;
use placegraph_query::sparql::{completion, named};
use serde_json::{Value, json};

use crate::endpoint::Endpoint;
use crate::error::HttpError;

/// The largest result that the page holds, and so may give back. `web/src/result.js` has the same number.
const MAX_RESULT_BYTES: usize = 24 << 20;

pub(super) fn routes(graphs: Arc<dyn Graphs>, named_queries: NamedQueries) -> Router {
    Router::new()
        .route("/page/queries", get(queries).with_state(named_queries))
        .route("/page/terms", get(terms))
        .route("/page/result/{format}", post(result).layer(DefaultBodyLimit::max(MAX_RESULT_BYTES)))
        .with_state(graphs)
}

/// `POST /page/result/FORMAT`: the result in the request's body, written in another format.
async fn result(
    Extension(endpoint): Extension<Arc<Endpoint>>,
    Path(format): Path<String>,
    version: Version,
    body: Bytes,
) -> Result<impl IntoResponse, HttpError> {
    let format = Content::Rows.format_named(&format).or_else(|| Content::Graph.format_named(&format));
    let format = format.ok_or_else(|| HttpError::bad_request("there is no such format"))?;
    endpoint.rewrite(body, format, version).await
}

/// `GET /page/queries`: the named queries, with values such as `near.point=-9.14,38.71` written in. Nothing is run.
async fn queries(State(named_queries): State<NamedQueries>, RawQuery(query): RawQuery) -> impl IntoResponse {
    let given: HashMap<_, _> = form_urlencoded::parse(query.unwrap_or_default().as_bytes()).into_owned().collect();
    let examples =
        named_queries.with_values(|name, parameter| given.get(&format!("{name}.{parameter}")).map(String::as_str));
    let describe =
        |named: named::NamedQuery| json!({"name": named.name, "summary": named.summary, "query": named.example});
    ([(CACHE_CONTROL, "no-cache")], Json(examples.into_iter().map(describe).collect::<Value>()))
}

/// `GET /page/terms`: the prefixes and the terms that the editor completes.
async fn terms(State(graphs): State<Arc<dyn Graphs>>) -> Result<impl IntoResponse, HttpError> {
    let reading = tokio::task::spawn_blocking(move || graphs.vocabulary());
    let vocabulary = reading.await.map_err(HttpError::hiding)?.map_err(HttpError::hiding)?;
    let prefixes: BTreeMap<_, _> = PREFIXES.iter().map(|prefix| (prefix.name, prefix.namespace)).collect();
    Ok(([(CACHE_CONTROL, "no-cache")], Json(json!({"prefixes": prefixes, "terms": completion::all(vocabulary)}))))
}
