//! The SPARQL 1.1 Service Description.

use super::address::Root;
use super::endpoint::Endpoint;
use super::refusal::Refusal;
use crate::sparql::{Format, Query};

/// A query that constructs the description, so that it comes in every format that a graph does.
pub(super) fn query(Root(root): &Root, endpoint: &Endpoint) -> Result<Query, Refusal> {
    let formats: Vec<_> = <Format as clap::ValueEnum>::value_variants().iter().filter_map(|&f| name(f)).collect();
    let formats = formats.join(", ");
    let federation = if endpoint.options.services.is_empty() { "" } else { ", sd:BasicFederatedQuery" };
    let extensions: String = Query::extensions()
        .map(|(name, is_aggregate)| {
            format!("sd:extension{} {name} ;", if is_aggregate { "Aggregate" } else { "Function" })
        })
        .collect();
    Ok(Query::parse(&format!(
        "PREFIX sd: <http://www.w3.org/ns/sparql-service-description#>
         PREFIX formats: <http://www.w3.org/ns/formats/>
         CONSTRUCT {{
           <{root}sparql> a sd:Service ;
             sd:endpoint <{root}sparql> ;
             sd:supportedLanguage sd:SPARQL11Query ;
             sd:resultFormat {formats} ;
             sd:feature sd:UnionDefaultGraph {federation} ;
             sd:defaultEntailmentRegime <http://www.w3.org/ns/entailment/Simple> ;
             {extensions}
             sd:defaultDataset [ a sd:Dataset ; sd:defaultGraph [ a sd:Graph ] ] .
         }} {{}}"
    ))?)
}

fn name(format: Format) -> Option<&'static str> {
    Some(match format {
        Format::Json => "formats:SPARQL_Results_JSON",
        Format::Xml => "formats:SPARQL_Results_XML",
        Format::Csv => "formats:SPARQL_Results_CSV",
        Format::Tsv => "formats:SPARQL_Results_TSV",
        Format::Turtle => "formats:Turtle",
        Format::NTriples => "formats:N-Triples",
        Format::RdfXml => "formats:RDF_XML",
        Format::JsonLd => "formats:JSON-LD",
        Format::NQuads => "formats:N-Quads",
        Format::TriG => "formats:TriG",
        Format::GeoJson => "<https://www.iana.org/assignments/media-types/application/geo+json>",
        Format::Table => return None,
    })
}
