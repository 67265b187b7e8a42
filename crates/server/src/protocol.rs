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
use placegraph_query::sparql::{Query, QueryError};
use tokio_stream::StreamExt;

use crate::address::Root;
use crate::description;
use crate::endpoint::Endpoint;
use crate::error::HttpError;
use crate::negotiation::Preferences;

/// The room in a form for parameters besides the query.
const OTHER_PARAMETERS_BYTES: usize = 64 << 10;

/// The name and the value of each parameter of a request, in order. A name may come more than once.
pub(crate) type FormFields = Vec<(String, String)>;

/// `GET` or `POST /sparql`: the answer to a query, or the service description if nothing is asked.
pub(crate) async fn handle(
    State(endpoint): State<Arc<Endpoint>>,
    root: Root,
    head: Parts,
    body: Body,
) -> Result<Response, HttpError> {
    let mut parameters = parameters_in_url(&head)?;
    if head.method == Method::POST {
        parameters.extend(parameters_in_body(&head, body, endpoint.options.max_query_size).await?);
    }
    let preferences = Preferences::of(&head, &parameters);
    let asks_nothing = parameters.iter().all(|(name, _)| Preferences::PARAMETERS.contains(&name.as_str()));
    if head.method != Method::POST && asks_nothing && preferences.choose(Content::Graph).is_some() {
        let permit = endpoint.queries.enter().await?;
        return endpoint
            .answer(permit, head.version, preferences, move |endpoint, _| description::query(&root, endpoint))
            .await;
    }
    let request = QueryRequest::read(parameters)?;
    let permit = endpoint.queries.enter().await?;
    endpoint.answer(permit, head.version, preferences, move |endpoint, _| request.into_query(&root, endpoint)).await
}

/// The text of a query, and the dataset that the request gives for it.
struct QueryRequest {
    text: String,
    default_graphs: Vec<NamedNode>,
    named_graphs: Vec<NamedNode>,
}

impl QueryRequest {
    fn read(parameters: FormFields) -> Result<Self, HttpError> {
        let mut texts = Vec::new();
        let mut default_graphs = Vec::new();
        let mut named_graphs = Vec::new();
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
        Ok(Self { text, default_graphs, named_graphs })
    }

    fn into_query(self, Root(root): &Root, endpoint: &Endpoint) -> Result<Query, HttpError> {
        // The protocol leaves the base IRI to the service, and allows the URL of the endpoint.
        let base = NamedNode::new(format!("{root}sparql")).ok();
        let mut query = endpoint.options.parse_query(&self.text, base.as_ref())?;
        // The request's dataset overrides the query's (section 2.1.4).
        if !self.default_graphs.is_empty() || !self.named_graphs.is_empty() {
            query.set_dataset(self.default_graphs, self.named_graphs);
        }
        Ok(query)
    }
}

pub(crate) fn parameters_in_url(head: &Parts) -> Result<FormFields, HttpError> {
    parameters_in_form(head.uri.query().unwrap_or_default().as_bytes())
}

fn parameters_in_form(form: &[u8]) -> Result<FormFields, HttpError> {
    // The parser would put U+FFFD in place of bytes that are not UTF-8, and the query would quietly match nothing.
    if percent_decode(form).decode_utf8().is_err() {
        return Err(HttpError::bad_request("the parameters are not UTF-8"));
    }
    Ok(form_urlencoded::parse(form).into_owned().collect())
}

/// The parameters of a POST. A body that is a bare query counts as the one parameter `query`.
async fn parameters_in_body(head: &Parts, body: Body, max_query_size: usize) -> Result<FormFields, HttpError> {
    // Room for the longest query with every byte percent-encoded.
    let room = max_query_size.saturating_mul(3).saturating_add(OTHER_PARAMETERS_BYTES);
    let body = read_body(body, room).await?.ok_or(QueryError::TooLong(max_query_size))?;
    let content_type = head.headers.get(CONTENT_TYPE).and_then(|value| value.to_str().ok()).unwrap_or_default();
    match content_type.split(';').next().unwrap_or_default().trim().to_ascii_lowercase().as_str() {
        "application/x-www-form-urlencoded" => parameters_in_form(&body),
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

/// The whole body, or None if it has more than `room` bytes. A body that is too long is still read to its end,
/// because a client that is still sending would not see the reply.
async fn read_body(body: Body, room: usize) -> Result<Option<Vec<u8>>, HttpError> {
    let mut chunks = body.into_data_stream();
    let mut kept = Some(Vec::new());
    while let Some(chunk) = chunks.next().await {
        let chunk = chunk.map_err(|error| HttpError::bad_request(format!("the request could not be read: {error}")))?;
        kept = kept.filter(|kept| kept.len() + chunk.len() <= room);
        if let Some(kept) = &mut kept {
            kept.extend_from_slice(&chunk);
        }
    }
    Ok(kept)
}

/// Reads the value of a parameter that names a graph.
pub(crate) fn graph_name(parameter: &str, value: String) -> Result<NamedNode, HttpError> {
    NamedNode::new(value).map_err(|error| HttpError::bad_request(format!("`{parameter}` is not an IRI: {error}")))
}
