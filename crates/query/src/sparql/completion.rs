//! The terms that an editor can offer to whoever writes a query.

use oxigraph::model::NamedNode;
use placegraph_jsonld::vocab::{self, UOM, XSD};
use serde::Serialize;

use super::functions::table::RELATIONS;
use super::{functions, units};
use crate::graph::Vocabulary;

/// Longer ones are data, such as a whole sentence that was used as a key.
const MAX_IRI_BYTES: usize = 300;

#[derive(Serialize)]
pub struct Completion {
    iri: String,
    kind: &'static str,
}

/// Those of the data, and those that every query can use.
pub fn all(Vocabulary { properties, classes }: Vocabulary) -> Vec<Completion> {
    let relations = RELATIONS.iter().filter_map(|row| vocab::expand(&format!("geo:{}", row.0)));
    let datatypes = ["boolean", "date", "dateTime", "decimal", "double", "integer", "string"];
    let datatypes = datatypes.map(|name| format!("{XSD}{name}")).into_iter();
    let kinds: [(&str, Vec<String>); 6] = [
        ("property", properties.into_iter().collect()),
        ("class", classes.into_iter().collect()),
        ("function", functions::names().chain(functions::aggregates()).map(NamedNode::into_string).collect()),
        ("relation", relations.map(NamedNode::into_string).collect()),
        ("unit", units::names().map(|name| format!("{UOM}{name}")).collect()),
        ("datatype", datatypes.chain([vocab::WKT_LITERAL.as_str().to_owned()]).collect()),
    ];
    let terms = kinds.into_iter().flat_map(|(kind, iris)| iris.into_iter().map(move |iri| Completion { iri, kind }));
    terms.filter(|term| term.iri.len() <= MAX_IRI_BYTES).collect()
}
