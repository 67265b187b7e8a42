//! `/store`: the reading half of the SPARQL 1.1 Graph Store Protocol, with indirect graph identification.

use std::sync::Arc;

use axum::extract::State;
use axum::http::StatusCode;
use axum::http::request::Parts;
use axum::response::Response;
use placegraph_io::output::Format;
use placegraph_query::sparql::Query;

use crate::endpoint::Endpoint;
use crate::error::HttpError;
use crate::negotiation::Preferences;
use crate::protocol;

pub(crate) async fn handle(State(endpoint): State<Arc<Endpoint>>, head: Parts) -> Result<Response, HttpError> {
    let parameters = protocol::in_url(&head)?;
    let preferences = Preferences::of(&head, &parameters);
    let mut graphs = parameters.into_iter().filter(|(name, _)| name == "graph" || name == "default");
    let graph = match (graphs.next(), graphs.next()) {
        (Some((name, _)), None) if name == "default" => None,
        (Some((name, value)), None) => Some(protocol::graph_name(&name, value)?),
        _ => return Err(HttpError::bad_request("name one graph, as in store?graph=IRI or store?default")),
    };
    let answer = endpoint.answer(head.version, preferences, move |endpoint, cancellation| {
        // The limits on a query's text are for clients' queries, but that on memory is for all.
        let parse = |text: &str| Query::allowance().with_memory(endpoint.options.max_query_memory).parse(text, None);
        let Some(graph) = graph else { return Ok(parse("CONSTRUCT WHERE { ?s ?p ?o }")?) };
        let mut exists = Vec::new();
        let question = parse(&format!("ASK {{ GRAPH {graph} {{}} }}"))?;
        endpoint.engine.answer(&question, Format::Csv, cancellation, &mut exists)?;
        if !exists.starts_with(b"true") {
            return Err(HttpError::new(StatusCode::NOT_FOUND, format!("there is no graph {graph}")));
        }
        Ok(parse(&format!("CONSTRUCT {{ ?s ?p ?o }} {{ GRAPH {graph} {{ ?s ?p ?o }} }}"))?)
    });
    answer.await
}
