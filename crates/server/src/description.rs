//! The SPARQL 1.1 Service Description.

use placegraph_io::output::Format;
use placegraph_query::sparql::Query;

use crate::address::Root;
use crate::endpoint::Endpoint;
use crate::error::HttpError;

/// A query that constructs the description, so that it comes in every format that a graph does.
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
             sd:defaultDataset [ a sd:Dataset ; sd:defaultGraph [ a sd:Graph ] ] .
         }} {{}}"
    ))?)
}
