//! A document that has been read, and the outputs that can be made of it.

use oxrdf::{NamedNodeRef, QuadRef};
use placegraph_jsonld::{self as jsonld, DatasetBuilder, Expanded};

use crate::metadata::UnresolvedName;
use crate::output::{Geography, layer, outline, places};
use crate::place::{Place, best_statements};

/// A document that has been read. Each of its outputs is made only when it is asked for.
pub struct Reading<'a, 'r> {
    /// The document as expanded JSON-LD.
    pub expanded: Expanded<'a>,
    /// The name of the document's graph. There is none in the exact reading, which keeps the document's own graphs.
    pub graph: Option<NamedNodeRef<'a>>,
    /// The prefix of the labels of its blank nodes.
    pub(super) scope: &'a str,
    pub(super) geography: &'r Geography<'a>,
    pub(super) unresolved_names: &'r [UnresolvedName<'a>],
    /// The places that the document states as GeoSPARQL.
    pub(super) rdf_places: Vec<Place>,
}

impl<'a> Reading<'a, '_> {
    /// The document's own statements, followed by its outline and the GeoSPARQL triples for its places.
    pub fn quads(&self) -> Vec<QuadRef<'a>> {
        let bump = &self.expanded.arena.bump;
        let text_bytes = self.expanded.root.map_or(0, |root| root.span.range().len());
        let mut dataset = DatasetBuilder::new(bump, self.scope, self.graph, text_bytes);
        dataset.add_document(self.expanded.nodes);
        // The exact reading has no graph, and an RDF file has no root. Nothing is added to either.
        if self.graph.is_some() && self.expanded.root.is_some() {
            outline::add(self.expanded.nodes, &mut dataset, bump);
        }
        layer::add(self.geography, &mut dataset, self.scope, bump);
        dataset.into_quads()
    }

    /// Writes the document's top-level nodes in expanded form, separated by commas.
    pub fn write_expanded(&self, out: &mut Vec<u8>) {
        jsonld::write_expanded(self.expanded.nodes, self.scope, out);
    }

    /// The place names in `metadata` that give no place, each with the IRI of its resource.
    pub fn unresolved_names(&self) -> impl Iterator<Item = (Option<&'a str>, &UnresolvedName<'a>)> {
        let Geography { resources, identifiers, .. } = self.geography;
        self.unresolved_names.iter().map(|name| (identifiers.iri(resources[name.resource].id), name))
    }

    /// The document's places. One that is stated twice comes once.
    pub fn places(&self) -> Vec<Place> {
        let stated = places::of(self.geography, self.scope).into_iter().chain(self.rdf_places.clone());
        best_statements(stated, |place| place.id, |place| place.is_second_hand)
    }
}
