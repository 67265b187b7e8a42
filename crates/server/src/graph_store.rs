//! `/store`: the reading half of the SPARQL 1.1 Graph Store Protocol, with indirect graph identification.

use std::sync::Arc;

use axum::extract::State;
use axum::http::StatusCode;
use axum::http::request::Parts;
use axum::response::Response;
use oxigraph::model::NamedNode;
use placegraph_io::output::Format;
use placegraph_query::sparql::Query;
use spareval::CancellationToken;

use crate::endpoint::Endpoint;
use crate::error::HttpError;
use crate::negotiation::Preferences;
use crate::protocol::{self, FormFields};

/// `GET /store?graph=IRI` or `GET /store?default`: all the triples of one graph.
pub(crate) async fn handle(State(endpoint): State<Arc<Endpoint>>, head: Parts) -> Result<Response, HttpError> {
    let parameters = protocol::parameters_in_url(&head)?;
    let preferences = Preferences::of(&head, &parameters);
    let graph = requested_graph(parameters)?;
    let permit = endpoint.downloads.enter().await?;
    endpoint
        .answer(permit, head.version, preferences, move |endpoint, cancellation| {
            query_for(graph, endpoint, cancellation)
        })
        .await
}

/// The name of the graph that a request asks for, or None for the default graph.
fn requested_graph(parameters: FormFields) -> Result<Option<NamedNode>, HttpError> {
    let mut graphs = parameters.into_iter().filter(|(name, _)| name == "graph" || name == "default");
    match (graphs.next(), graphs.next()) {
        (Some((name, _)), None) if name == "default" => Ok(None),
        (Some((name, value)), None) => Ok(Some(protocol::graph_name(&name, value)?)),
        _ => Err(HttpError::bad_request("name one graph, as in store?graph=IRI or store?default")),
    }
}

/// The query that constructs a copy of a graph. A named graph that does not exist is an error.
fn query_for(
    graph: Option<NamedNode>,
    endpoint: &Endpoint,
    cancellation: &CancellationToken,
) -> Result<Query, HttpError> {
    // The limits on a query's text are for clients' queries, but the limit on memory is for every query.
    let parse = |text: &str| Query::allowance().with_memory(endpoint.options.max_query_memory).parse(text, None);
    let Some(graph) = graph else { return Ok(parse("CONSTRUCT WHERE { ?s ?p ?o }")?) };
    let mut exists = Vec::new();
    let question = parse(&format!("ASK {{ GRAPH {graph} {{}} }}"))?;
    endpoint.engine.answer(&question, Format::Csv, cancellation, &mut exists)?;
    if !exists.starts_with(b"true") {
        return Err(HttpError::new(StatusCode::NOT_FOUND, format!("there is no graph {graph}")));
    }
    Ok(parse(&format!("CONSTRUCT {{ ?s ?p ?o }} {{ GRAPH {graph} {{ ?s ?p ?o }} }}"))?)
}
