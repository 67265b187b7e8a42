//! Reading a query request of the SPARQL 1.1 Protocol (section 2.1).

use axum::http::header::{ACCEPT, CONTENT_TYPE};
use axum::http::request::Parts;
use axum::http::{Method, StatusCode};
use oxigraph::model::NamedNode;

use super::negotiation::Preferences;
use super::refusal::Refusal;
use crate::sparql::{Query, QueryError};

/// What a client asked for, whichever of the three ways it used.
pub(super) struct QueryRequest {
    text: String,
    default_graphs: Vec<NamedNode>,
    named_graphs: Vec<NamedNode>,
    pub(super) preferences: Preferences,
}

impl QueryRequest {
    pub(super) fn read(head: &Parts, body: &[u8]) -> Result<Self, Refusal> {
        let (mut texts, mut formats) = (Vec::new(), Vec::new());
        let (mut default_graphs, mut named_graphs) = (Vec::new(), Vec::new());
        for (name, value) in parameters(head, body)? {
            match name.as_str() {
                "query" => texts.push(value),
                "update" => return Err(QueryError::Update.into()),
                // A form sends its blank fields too.
                _ if value.is_empty() => {}
                "default-graph-uri" => default_graphs.push(graph_name(&name, value)?),
                "named-graph-uri" => named_graphs.push(graph_name(&name, value)?),
                "format" | "output" | "results" => formats.push(value),
                _ => {}
            }
        }
        let [text] = <[String; 1]>::try_from(texts)
            .map_err(|_| Refusal::bad_request("send exactly one `query` parameter, as in /sparql?query=ASK{}"))?;
        let accept = head.headers.get_all(ACCEPT).iter();
        Ok(Self {
            text,
            default_graphs,
            named_graphs,
            preferences: Preferences::new(formats, accept.filter_map(|v| v.to_str().ok())),
        })
    }

    /// The query, over the request's dataset if it gives one (section 2.1.4).
    pub(super) fn query(&self) -> Result<Query, QueryError> {
        let mut query = Query::parse(&self.text)?;
        if !self.default_graphs.is_empty() || !self.named_graphs.is_empty() {
            query.set_dataset(self.default_graphs.clone(), self.named_graphs.clone());
        }
        Ok(query)
    }
}

/// The parameters of the URL and of the body, in which a bare query counts as one.
fn parameters(head: &Parts, body: &[u8]) -> Result<Vec<(String, String)>, Refusal> {
    let in_url = head.uri.query().unwrap_or_default().as_bytes();
    let mut parameters: Vec<_> = form_urlencoded::parse(in_url).into_owned().collect();
    if head.method != Method::POST {
        return Ok(parameters);
    }
    let content_type = head.headers.get(CONTENT_TYPE).and_then(|v| v.to_str().ok());
    let media_type = content_type.and_then(|value| value.split(';').next());
    match media_type.unwrap_or("").trim().to_ascii_lowercase().as_str() {
        "application/x-www-form-urlencoded" => {
            parameters.extend(form_urlencoded::parse(body).into_owned());
        }
        "application/sparql-query" => {
            let text = str::from_utf8(body).map_err(|_| Refusal::bad_request("the query is not UTF-8"))?;
            parameters.push(("query".to_owned(), text.to_owned()));
        }
        "application/sparql-update" => return Err(QueryError::Update.into()),
        _ => {
            return Err(Refusal::new(
                StatusCode::UNSUPPORTED_MEDIA_TYPE,
                "POST a query as application/sparql-query or application/x-www-form-urlencoded",
            ));
        }
    }
    Ok(parameters)
}

fn graph_name(parameter: &str, value: String) -> Result<NamedNode, Refusal> {
    NamedNode::new(value).map_err(|error| Refusal::bad_request(format!("`{parameter}` is not an IRI: {error}")))
}
