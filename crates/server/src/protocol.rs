//! `/sparql`: reading a query request of the SPARQL 1.1 Protocol (section 2.1).

use std::sync::Arc;

use axum::body::Body;
use axum::extract::State;
use axum::http::header::CONTENT_TYPE;
use axum::http::request::Parts;
use axum::http::{Method, StatusCode};
use axum::response::Response;
use oxigraph::model::NamedNode;
use percent_encoding::percent_decode;
use placegraph_io::output::Content;
use placegraph_query::sparql::QueryError;
use tokio_stream::StreamExt;

use crate::address::Root;
use crate::description;
use crate::endpoint::Endpoint;
use crate::error::HttpError;
use crate::negotiation::Preferences;

/// The room in a form for parameters besides the query.
const OTHER_PARAMETERS_BYTES: usize = 64 << 10;

pub(crate) type Parameters = Vec<(String, String)>;

pub(crate) async fn handle(
    State(endpoint): State<Arc<Endpoint>>,
    root: Root,
    head: Parts,
    body: Body,
) -> Result<Response, HttpError> {
    let mut parameters = in_url(&head)?;
    if head.method == Method::POST {
        parameters.extend(in_body(&head, body, endpoint.options.max_query_size).await?);
    }
    let preferences = Preferences::of(&head, &parameters);
    let asks_nothing = parameters.iter().all(|(name, _)| Preferences::PARAMETERS.contains(&name.as_str()));
    if head.method != Method::POST && asks_nothing && preferences.choose(Content::Graph).is_some() {
        return endpoint
            .answer(head.version, preferences, move |endpoint, _| description::query(&root, endpoint))
            .await;
    }

    let (mut texts, mut default_graphs, mut named_graphs) = (Vec::new(), Vec::new(), Vec::new());
    for (name, value) in parameters {
        match name.as_str() {
            "query" => texts.push(value),
            "update" => return Err(QueryError::Update.into()),
            // A form sends its blank fields too.
            _ if value.is_empty() => {}
            "default-graph-uri" => default_graphs.push(graph_name(&name, value)?),
            "named-graph-uri" => named_graphs.push(graph_name(&name, value)?),
            _ => {}
        }
    }
    let [text] = <[String; 1]>::try_from(texts)
        .map_err(|_| HttpError::bad_request("send exactly one `query` parameter, as in sparql?query=ASK{}"))?;
    let answer = endpoint.answer(head.version, preferences, move |endpoint, _| {
        // The service supplies the base IRI, which may be the endpoint.
        let base = NamedNode::new(format!("{}sparql", root.0)).ok();
        let mut query = endpoint.options.parse(&text, base.as_ref())?;
        // The request's dataset overrides the query's (section 2.1.4).
        if !default_graphs.is_empty() || !named_graphs.is_empty() {
            query.set_dataset(default_graphs, named_graphs);
        }
        Ok(query)
    });
    answer.await
}

pub(crate) fn in_url(head: &Parts) -> Result<Parameters, HttpError> {
    in_form(head.uri.query().unwrap_or_default().as_bytes())
}

fn in_form(form: &[u8]) -> Result<Parameters, HttpError> {
    // The parser would put U+FFFD in its place, and the query would quietly match nothing.
    if percent_decode(form).decode_utf8().is_err() {
        return Err(HttpError::bad_request("the parameters are not UTF-8"));
    }
    Ok(form_urlencoded::parse(form).into_owned().collect())
}

/// A bare query counts as one parameter.
async fn in_body(head: &Parts, body: Body, max_query_size: usize) -> Result<Parameters, HttpError> {
    // Room for the longest query with every byte percent-encoded.
    let room = max_query_size.saturating_mul(3).saturating_add(OTHER_PARAMETERS_BYTES);
    let body = read(body, room).await?.ok_or(QueryError::TooLong(max_query_size))?;
    let content_type = head.headers.get(CONTENT_TYPE).and_then(|value| value.to_str().ok()).unwrap_or_default();
    match content_type.split(';').next().unwrap_or_default().trim().to_ascii_lowercase().as_str() {
        "application/x-www-form-urlencoded" => in_form(&body),
        "application/sparql-query" => {
            let text = String::from_utf8(body).map_err(|_| HttpError::bad_request("the query is not UTF-8"))?;
            Ok(vec![("query".to_owned(), text)])
        }
        "application/sparql-update" => Err(QueryError::Update.into()),
        _ => Err(HttpError::new(
            StatusCode::UNSUPPORTED_MEDIA_TYPE,
            "POST a query as application/sparql-query or application/x-www-form-urlencoded",
        )),
    }
}

/// None if it needs more than `room`. It is read to its end even so: a client that is still sending sees no reply.
async fn read(body: Body, room: usize) -> Result<Option<Vec<u8>>, HttpError> {
    let (mut chunks, mut kept) = (body.into_data_stream(), Some(Vec::new()));
    while let Some(chunk) = chunks.next().await {
        let chunk = chunk.map_err(|error| HttpError::bad_request(format!("the request could not be read: {error}")))?;
        kept = kept.filter(|kept| kept.len() + chunk.len() <= room);
        if let Some(kept) = &mut kept {
            kept.extend_from_slice(&chunk);
        }
    }
    Ok(kept)
}

pub(crate) fn graph_name(parameter: &str, value: String) -> Result<NamedNode, HttpError> {
    NamedNode::new(value).map_err(|error| HttpError::bad_request(format!("`{parameter}` is not an IRI: {error}")))
}
