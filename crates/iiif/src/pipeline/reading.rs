//! A document that has been read, and the outputs that can be made of it.

use oxrdf::{NamedNodeRef, QuadRef};
use placegraph_jsonld::json::Value;
use placegraph_jsonld::{self as jsonld, DatasetBuilder, Expanded, FromRdfOptions, Item};

use crate::CompiledContexts;
use crate::metadata::UnresolvedName;
use crate::output::{Geography, layer, outline, places};
use crate::place::{Place, best_statements};
use crate::rebuild::{BlankIds, Rebuilt, rebuild};

/// A document that has been read. Each of its outputs is made only when it is asked for.
pub struct Reading<'a, 'r> {
    /// The document as expanded JSON-LD. An RDF file has one node for each statement.
    pub(super) expanded: Expanded<'a>,
    /// The expansion of IIIF's own JSON, if that had to be rebuilt from the document's statements.
    pub(super) rebuilt_nodes: Option<&'a [Item<'a>]>,
    pub(super) contexts: &'a CompiledContexts,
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
        if let Some(documents) = self.rebuilt_nodes {
            dataset.knows_own_labels = true;
            outline::add(documents, documents, &mut dataset, bump);
        } else if self.graph.is_some() && self.expanded.root.is_some() {
            // The exact reading has no graph, and other RDF has no root. Nothing is added to either.
            let nodes = self.expanded.nodes;
            outline::add(nodes, if nodes.len() == 1 { nodes } else { &[] }, &mut dataset, bump);
        }
        layer::add(self.geography, &mut dataset, self.scope, bump);
        dataset.into_quads()
    }

    /// The document's own statements, with nothing added. They stay in their own graphs, unless `only_graph` is given.
    fn own_quads(&self, only_graph: Option<NamedNodeRef<'a>>) -> Vec<QuadRef<'a>> {
        let mut dataset = DatasetBuilder::new(&self.expanded.arena.bump, "b", only_graph, 0);
        dataset.add_document(self.expanded.nodes);
        dataset.into_quads()
    }

    /// The document as expanded JSON-LD. An RDF file is converted as the JSON-LD API defines.
    pub fn json_ld(&self) -> Expanded<'a> {
        if self.expanded.root.is_some() {
            return self.expanded;
        }
        let bump = &self.expanded.arena.bump;
        let converted = jsonld::from_rdf(bump, &self.own_quads(None), FromRdfOptions::default());
        Expanded { nodes: converted.map.into_nodes(bump), ..self.expanded }
    }

    /// Writes the document's top-level nodes in expanded form, separated by commas.
    pub fn write_expanded(&self, out: &mut Vec<u8>) {
        jsonld::write_expanded(self.json_ld().nodes, self.scope, out);
    }

    /// The IIIF documents that this one's statements describe, as IIIF's own JSON.
    pub fn iiif_documents(&self) -> Rebuilt<'a> {
        // The graph's name tells which node is the top of a JSON document. Other forms may have several graphs.
        let is_one_document = self.expanded.root.is_some_and(Value::is_object) && self.expanded.nodes.len() == 1;
        let quads = self.own_quads(self.graph.filter(|_| is_one_document));
        rebuild(&quads, self.contexts.iiif_terms(), BlankIds::Omitted, &self.expanded.arena.bump)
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
