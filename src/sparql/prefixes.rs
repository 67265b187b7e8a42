//! The prefixes that a query may use without declaring them.

use oxigraph::model::{NamedNode, NamedNodeRef};

use crate::vocab::PREFIXES;

pub(super) const GEOF: &str = "http://www.opengis.net/def/function/geosparql/";
pub(super) const UOM: &str = "http://www.opengis.net/def/uom/OGC/1.0/";
pub(super) const XSD: &str = "http://www.w3.org/2001/XMLSchema#";

/// Names and namespaces: those that `convert` writes, and two that only queries have a use for.
pub(super) fn all() -> impl Iterator<Item = (&'static str, &'static str)> {
    PREFIXES.iter().map(|prefix| (prefix.name, prefix.namespace)).chain([("geof", GEOF), ("uom", UOM)])
}

/// The IRI that a name such as `sf:Point` stands for.
pub(super) fn expand(name: &str) -> Option<NamedNode> {
    let (prefix, local) = name.split_once(':')?;
    let (_, namespace) = all().find(|(known, _)| *known == prefix)?;
    NamedNode::new(format!("{namespace}{local}")).ok()
}

/// The prefixed name of `iri`, if it has one that could be typed back into a query.
pub(super) fn abbreviate(iri: NamedNodeRef<'_>) -> Option<String> {
    all().find_map(|(prefix, namespace)| {
        let local = iri.as_str().strip_prefix(namespace)?;
        let plain = local.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
        plain.then(|| format!("{prefix}:{local}"))
    })
}
