//! What the server says of itself and its data: the SPARQL 1.1 Service Description, and the dataset in VoID and DCAT.

use std::sync::Arc;

use axum::extract::State;
use axum::http::HeaderName;
use axum::http::header::CONTENT_TYPE;
use axum::http::request::Parts;
use axum::response::Response;
use placegraph_io::output::Format;
use placegraph_query::describe;
use placegraph_query::sparql::Query;

use crate::address::Root;
use crate::endpoint::Endpoint;
use crate::error::HttpError;
use crate::negotiation::Preferences;
use crate::protocol::parameters_in_url;

/// `GET /.well-known/void`: the description of the dataset, which is counted afresh, within the limits of a query.
pub(crate) async fn dataset(
    State(endpoint): State<Arc<Endpoint>>,
    root: Root,
    head: Parts,
) -> Result<Response, HttpError> {
    let preferences = Preferences::of(&head, &parameters_in_url(&head)?);
    let text = describe::query(&endpoint.dataset, Some(&root.0));
    let permit = endpoint.queries.enter().await?;
    endpoint.answer(permit, head.version, preferences, move |_, _| Ok(Query::parse(&text)?)).await
}

/// A response that is this Turtle.
pub(crate) fn turtle(text: &'static str) -> ([(HeaderName, &'static str); 1], &'static str) {
    ([(CONTENT_TYPE, "text/turtle; charset=utf-8")], text)
}

/// A query that constructs the Service Description, so that it comes in every format that a graph does.
pub(crate) fn query(Root(root): &Root, endpoint: &Endpoint) -> Result<Query, HttpError> {
    let formats: Vec<_> = Format::all().filter_map(Format::iri).map(|iri| format!("<{iri}>")).collect();
    let formats = formats.join(", ");
    let federation = if endpoint.options.services.is_empty() { "" } else { ", sd:BasicFederatedQuery" };
    let regime = if endpoint.engine.infers() { "RDFS" } else { "Simple" };
    let mut extensions = String::new();
    for (name, is_aggregate) in Query::extensions() {
        let kind = if is_aggregate { "Aggregate" } else { "Function" };
        extensions += &format!("sd:extension{kind} {name} ;");
    }
    Ok(Query::parse(&format!(
        "PREFIX sd: <http://www.w3.org/ns/sparql-service-description#>
         CONSTRUCT {{
           <{root}sparql> a sd:Service ;
             sd:endpoint <{root}sparql> ;
             sd:supportedLanguage sd:SPARQL11Query ;
             sd:resultFormat {formats} ;
             sd:feature sd:UnionDefaultGraph {federation} ;
             sd:defaultEntailmentRegime <http://www.w3.org/ns/entailment/{regime}> ;
             {extensions}
             sd:defaultDataset <{root}.well-known/void#dataset> .
           <{root}.well-known/void#dataset> a sd:Dataset, void:Dataset ;
             sd:defaultGraph [ a sd:Graph ] ;
             rdfs:seeAlso <{root}.well-known/void> .
         }} {{}}"
    ))?)
}
