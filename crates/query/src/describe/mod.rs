//! A dataset that explains itself: its description in VoID and DCAT, its vocabulary, and the shapes of its places.

use oxigraph::model::{Literal, NamedNode};

/// Every term of the `pg:` namespace, defined in RDFS, as Turtle.
pub const VOCABULARY: &str = include_str!("vocabulary.ttl");

/// What a place must be like, in SHACL, as Turtle.
pub const SHAPES: &str = include_str!("shapes.ttl");

/// What only a dataset's publisher can say of it.
#[derive(Clone, Default)]
pub struct DatasetDetails {
    /// Its `dcterms:title`.
    pub title: Option<String>,
    /// Its `dcterms:license`.
    pub licence: Option<NamedNode>,
}

/// The local names of the terms that [`VOCABULARY`] defines.
pub fn own_terms() -> impl Iterator<Item = &'static str> {
    VOCABULARY.lines().filter_map(|line| line.strip_prefix("pg:")?.split(' ').next()).filter(|name| !name.is_empty())
}

/// The text of a `CONSTRUCT` query that describes whatever it is asked of. `root` is the URL of the server that has the
/// dataset, if one does, and ends in a slash.
pub fn query(details: &DatasetDetails, root: Option<&str>) -> String {
    let iri = |text: String| NamedNode::new(text).ok().map(|iri| iri.to_string());
    let served = |path: &str| iri(format!("{}{path}", root?));
    let values = [
        served(".well-known/void#dataset").or_else(|| iri("urn:placegraph:dataset:this".to_owned())),
        details.title.as_ref().map(|title| Literal::from(title.as_str()).to_string()),
        details.licence.as_ref().map(NamedNode::to_string),
        served("sparql"),
        served("vocabulary"),
        served("shapes"),
    ];
    let values = values.map(|value| value.unwrap_or_else(|| "UNDEF".to_owned()));
    let variables = "?dataset ?title ?licence ?endpoint ?vocabulary ?shapes";
    format!("{} VALUES ({variables}) {{ ({}) }}", include_str!("dataset.rq"), values.join(" "))
}
