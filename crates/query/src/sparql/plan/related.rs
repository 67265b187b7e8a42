//! Matching a topological relation that is written as a property, from asserted triples and from geometries.
//!
//! In GeoSPARQL a *feature* links to a *geometry*, and a geometry has a *serialization*, such as a literal of WKT.
//! Either end of a relation may be a feature or a geometry.

use std::hash::Hash;
use std::iter;
use std::sync::Arc;

use oxigraph::model::NamedNodeRef;
use placegraph_geometry::Prepared;
use placegraph_jsonld::vocab::{AS_WKT, HAS_GEOMETRY};
use rustc_hash::FxHashSet;

use super::area::SearchBoxes;
use super::dataset::PlanDataset;
use super::rewrite::Relation;
use crate::graph::{GraphChoice, Node, Pattern, Quad, Quads, quad};
use crate::sparql::interrupt;

/// The properties that give a geometry its serialization.
const SERIALIZATIONS: [NamedNodeRef<'_>; 3] = [
    AS_WKT,
    NamedNodeRef::new_unchecked("http://www.opengis.net/ont/geosparql#asGeoJSON"),
    NamedNodeRef::new_unchecked("http://www.opengis.net/ont/geosparql#asGML"),
];
/// The properties that give a feature its default geometry. The second is the name in GeoSPARQL 1.0.
const DEFAULT_GEOMETRY: [NamedNodeRef<'_>; 2] = [
    NamedNodeRef::new_unchecked("http://www.opengis.net/ont/geosparql#hasDefaultGeometry"),
    NamedNodeRef::new_unchecked("http://www.opengis.net/ont/geosparql#defaultGeometry"),
];

impl<'a> PlanDataset<'a> {
    /// The matches of `subject relation object`. Each graph is taken by itself: both ends must be in the same one.
    pub(super) fn related(
        self,
        subject: Option<&Node>,
        relation: Relation<'_>,
        object: Option<&Node>,
        graph: GraphChoice<'_>,
    ) -> Quads<'a> {
        let property = self.view.node(relation.property());
        let graphs = match (graph, subject.or(object)) {
            (GraphChoice::Default, _) => vec![None],
            (GraphChoice::Named(name), _) => vec![Some(name.clone())],
            (GraphChoice::EachNamed, None) => self.view.snapshot.graph_names().map(Some).collect(),
            // Only a graph that asserts the relation, or that describes the known end, can have a match.
            (GraphChoice::EachNamed, Some(known)) => {
                let asserting = self.view.quads([subject, Some(&property), object], GraphChoice::EachNamed);
                let describing = self.view.quads([Some(known), None, None], GraphChoice::EachNamed);
                distinct(asserting.chain(describing).map(|quad| quad.graph_name))
            }
        };
        let uses_index = self.uses_index && relation.implies_meeting();
        let holds = relation.holds;
        let subject = subject.cloned();
        let object = object.cloned();
        Box::new(graphs.into_iter().flat_map(move |graph| {
            let relation = RelationInGraph { dataset: self, property: property.clone(), holds, uses_index, graph };
            relation.matches(subject.clone(), object.clone())
        }))
    }

    /// How many geometries must be tested against those of `known`, counting no further than `limit`.
    pub(super) fn count_near(self, known: &Node, limit: usize) -> usize {
        let shapes = self.shapes_of(known, GraphChoice::Default);
        let counts = shapes.iter().map(|shape| self.serializations_near(shape, GraphChoice::EachNamed, limit).count());
        counts.sum::<usize>().min(limit)
    }

    /// The quads of the serializations that the index cannot rule out from meeting `shape`.
    fn serializations_near(self, shape: &Prepared, graph: GraphChoice<'_>, limit: usize) -> Quads<'a> {
        let area = SearchBoxes::around(shape, 0.0);
        let searches =
            SERIALIZATIONS.map(|property| self.view.located(&self.view.node(property), area.boxes(), graph, limit));
        Box::new(searches.into_iter().flatten())
    }

    /// The values that `subject` has for any of `properties`.
    fn objects(self, subject: &Node, properties: &[NamedNodeRef<'_>], graph: GraphChoice<'_>) -> Vec<Node> {
        let mut objects = Vec::new();
        for &property in properties {
            let quads = self.view.quads([Some(subject), Some(&self.view.node(property)), None], graph);
            objects.extend(quads.map(|quad| quad.object));
        }
        objects
    }

    /// The shape that a serialization describes, if it can be read.
    fn shape(self, serialization: &Node) -> Option<Arc<Prepared>> {
        self.shapes.get(&self.view.term(serialization))
    }

    /// The shapes that `thing` stands for. A geometry stands for itself. A feature stands for its default geometry or,
    /// lacking one, for each geometry that it has.
    fn shapes_of(self, thing: &Node, graph: GraphChoice<'_>) -> Vec<Arc<Prepared>> {
        let mut geometries = self.objects(thing, &DEFAULT_GEOMETRY, graph);
        if geometries.is_empty() {
            geometries = self.objects(thing, &[HAS_GEOMETRY], graph);
        }
        let serializations =
            geometries.iter().chain([thing]).flat_map(|geometry| self.objects(geometry, &SERIALIZATIONS, graph));
        serializations.filter_map(|serialization| self.shape(&serialization)).collect()
    }
}

/// Which end of a relation is known.
#[derive(Clone, Copy)]
enum KnownEnd {
    Subject,
    Object,
}

/// One relation, to be matched within one graph.
#[derive(Clone)]
struct RelationInGraph<'a> {
    dataset: PlanDataset<'a>,
    /// The property with which the relation is asserted.
    property: Node,
    holds: fn(&Prepared, &Prepared) -> bool,
    /// Whether the index finds the geometries to test. Otherwise every geometry of the graph is tested.
    uses_index: bool,
    /// The graph's name, or `None` for the default graph.
    graph: Option<Node>,
}

impl<'a> RelationInGraph<'a> {
    fn matches(self, subject: Option<Node>, object: Option<Node>) -> Quads<'a> {
        match (subject, object) {
            (Some(subject), Some(object)) if self.relates(&subject, &object) => {
                Box::new(iter::once(self.quad(subject, object)))
            }
            (Some(_), Some(_)) => Box::new(iter::empty()),
            (Some(subject), None) => {
                let objects = self.other_ends(&subject, KnownEnd::Subject);
                Box::new(objects.into_iter().map(move |object| self.quad(subject.clone(), object)))
            }
            (None, Some(object)) => {
                let subjects = self.other_ends(&object, KnownEnd::Object);
                Box::new(subjects.into_iter().map(move |subject| self.quad(subject, object.clone())))
            }
            (None, None) => {
                let subjects = self.possible_subjects();
                Box::new(subjects.into_iter().flat_map(move |subject| self.clone().matches(Some(subject), None)))
            }
        }
    }

    fn graph(&self) -> GraphChoice<'_> {
        GraphChoice::one(self.graph.as_ref())
    }

    /// The quad that says that the relation holds.
    fn quad(&self, subject: Node, object: Node) -> Quad {
        quad([subject, self.property.clone(), object], self.graph.clone())
    }

    fn quads(&self, pattern: Pattern<'_>) -> Quads<'a> {
        self.dataset.view.quads(pattern, self.graph())
    }

    fn quads_with(&self, property: NamedNodeRef<'_>) -> Quads<'a> {
        self.quads([None, Some(&self.dataset.view.node(property)), None])
    }

    /// Every geometry, every feature, and every subject of which the relation is asserted.
    fn possible_subjects(&self) -> Vec<Node> {
        let properties = SERIALIZATIONS.into_iter().chain(DEFAULT_GEOMETRY).chain([HAS_GEOMETRY]);
        let spatial = properties.flat_map(|property| self.quads_with(property));
        let asserted = iter::once(&self.property).flat_map(|property| self.quads([None, Some(property), None]));
        distinct(spatial.chain(asserted).map(|quad| quad.subject))
    }

    /// Whether the relation is asserted of the two, or holds between any of their shapes.
    fn relates(&self, subject: &Node, object: &Node) -> bool {
        if self.quads([Some(subject), Some(&self.property), Some(object)]).next().is_some() {
            return true;
        }
        let object_shapes = self.dataset.shapes_of(object, self.graph());
        let subject_shapes = self.dataset.shapes_of(subject, self.graph());
        subject_shapes.iter().any(|subject| object_shapes.iter().any(|object| self.test(subject, object)))
    }

    /// Whether the relation holds between two shapes. This is false wherever the function of the same name would be an
    /// error.
    fn test(&self, subject: &Prepared, object: &Prepared) -> bool {
        interrupt::watching(self.dataset.view.cancellation, || Some((self.holds)(subject, object))) == Some(true)
    }

    /// Everything at the other end of the relation from `known`, once each: what is asserted, then features, and then
    /// geometries.
    fn other_ends(&self, known: &Node, end: KnownEnd) -> Vec<Node> {
        let geometries = self.related_geometries(known, end);
        let asserted = match end {
            KnownEnd::Subject => self.quads([Some(known), Some(&self.property), None]),
            KnownEnd::Object => self.quads([None, Some(&self.property), Some(known)]),
        };
        let asserted = asserted.map(|quad| match end {
            KnownEnd::Subject => quad.object,
            KnownEnd::Object => quad.subject,
        });
        distinct(asserted.chain(self.features_of(&geometries)).chain(geometries))
    }

    /// The geometries whose shape is in the relation to any shape of `known`.
    fn related_geometries(&self, known: &Node, end: KnownEnd) -> Vec<Node> {
        let mut geometries = Vec::new();
        for shape in self.dataset.shapes_of(known, self.graph()) {
            let candidates: Quads<'a> = if self.uses_index {
                self.dataset.serializations_near(&shape, self.graph(), usize::MAX)
            } else {
                Box::new(SERIALIZATIONS.map(|property| self.quads_with(property)).into_iter().flatten())
            };
            for candidate in candidates {
                let Some(other) = self.dataset.shape(&candidate.object) else { continue };
                let is_related = match end {
                    KnownEnd::Subject => self.test(&shape, &other),
                    KnownEnd::Object => self.test(&other, &shape),
                };
                if is_related {
                    geometries.push(candidate.subject);
                }
            }
        }
        geometries
    }

    /// The features that stand for any of `geometries`.
    fn features_of(&self, geometries: &[Node]) -> Vec<Node> {
        // Most data has no default geometries, and then there is no need to ask of each feature.
        let defaults_in_use: Vec<_> =
            DEFAULT_GEOMETRY.into_iter().filter(|&property| self.quads_with(property).next().is_some()).collect();
        let mut features = Vec::new();
        for property in defaults_in_use.iter().copied().chain([HAS_GEOMETRY]) {
            let link = self.dataset.view.node(property);
            for quad in geometries.iter().flat_map(|geometry| self.quads([None, Some(&link), Some(geometry)])) {
                // A feature that has a default geometry does not stand for its other geometries.
                let is_overridden = property == HAS_GEOMETRY
                    && !self.dataset.objects(&quad.subject, &defaults_in_use, self.graph()).is_empty();
                if !is_overridden {
                    features.push(quad.subject);
                }
            }
        }
        features
    }
}

/// The items in their order, without repeats.
fn distinct<T: Clone + Eq + Hash>(items: impl Iterator<Item = T>) -> Vec<T> {
    let mut seen = FxHashSet::default();
    items.filter(|item| seen.insert(item.clone())).collect()
}
