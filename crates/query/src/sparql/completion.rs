//! The terms that an editor can offer to whoever writes a query.

use oxigraph::model::NamedNode;
use placegraph_jsonld::vocab::{self, UOM, XSD};
use serde::Serialize;

use super::{functions, units};
use crate::graph::Vocabulary;

/// A longer IRI is not offered. It is data, such as a whole sentence that was used as a key.
const MAX_IRI_BYTES: usize = 300;

/// The datatypes of the `xsd:` namespace that are worth offering.
const XSD_DATATYPES: [&str; 7] = ["boolean", "date", "dateTime", "decimal", "double", "integer", "string"];

/// One term that an editor can offer, which is sent to it as JSON.
#[derive(Serialize)]
pub struct Completion {
    iri: String,
    /// What the term is, such as `property` or `function`.
    kind: &'static str,
}

/// The properties and classes that the data uses, and then the terms that every query can use.
pub fn all(Vocabulary { properties, classes }: Vocabulary) -> Vec<Completion> {
    let relations = functions::relation_names().filter_map(|name| vocab::expand(&format!("geo:{name}")));
    let datatypes = XSD_DATATYPES.iter().map(|name| format!("{XSD}{name}"));
    let iris_by_kind: [(&str, Vec<String>); 6] = [
        ("property", properties.into_iter().collect()),
        ("class", classes.into_iter().collect()),
        ("function", functions::names().chain(functions::aggregates()).map(NamedNode::into_string).collect()),
        ("relation", relations.map(NamedNode::into_string).collect()),
        ("unit", units::names().map(|name| format!("{UOM}{name}")).collect()),
        ("datatype", datatypes.chain([vocab::WKT_LITERAL.as_str().to_owned()]).collect()),
    ];
    let mut completions = Vec::new();
    for (kind, iris) in iris_by_kind {
        let short_enough = iris.into_iter().filter(|iri| iri.len() <= MAX_IRI_BYTES);
        completions.extend(short_enough.map(|iri| Completion { iri, kind }));
    }
    completions
}
