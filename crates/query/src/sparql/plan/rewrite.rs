//! GeoSPARQL's query rewrite extension: `?a geo:sfWithin ?b` holds if it is asserted, or if the geometries say so.
//!
//! The rules are applied by the dataset rather than spelt out as a union, so they work in property paths too, and
//! each pair is found once.

use std::sync::Arc;

use oxigraph::model::{NamedNode, NamedNodeRef};
use placegraph_geometry::Prepared;
use placegraph_jsonld::vocab::{AS_WKT, HAS_GEOMETRY};
use rustc_hash::FxHashSet;
use spargebra::algebra::{GraphPattern, PropertyPathExpression};
use spargebra::term::NamedNodePattern;

use super::area::Area;
use super::dataset::{Dataset, Graph};
use super::{as_private, private_name};
use crate::graph::{Node, Pattern, Quad, Quads, quad};
use crate::sparql::algebra::Part;
use crate::sparql::{functions, interrupt};

const GEO: &str = "http://www.opengis.net/ont/geosparql#";
const SERIALIZATIONS: [NamedNodeRef<'_>; 3] = [
    AS_WKT,
    NamedNodeRef::new_unchecked("http://www.opengis.net/ont/geosparql#asGeoJSON"),
    NamedNodeRef::new_unchecked("http://www.opengis.net/ont/geosparql#asGML"),
];
/// The second is the name in GeoSPARQL 1.0.
const DEFAULT_GEOMETRY: [NamedNodeRef<'_>; 2] = [
    NamedNodeRef::new_unchecked("http://www.opengis.net/ont/geosparql#hasDefaultGeometry"),
    NamedNodeRef::new_unchecked("http://www.opengis.net/ont/geosparql#defaultGeometry"),
];

/// One of the topological relations, each of which is both a property and a function.
#[derive(Clone, Copy)]
pub(super) struct Relation<'a> {
    pub name: &'a str,
    holds: fn(&Prepared, &Prepared) -> bool,
}

impl<'a> Relation<'a> {
    pub(super) fn named(name: &'a str) -> Option<Self> {
        Some(Self { name, holds: functions::relation(name)? })
    }

    /// The relation that a rewritten property stands for.
    pub(crate) fn from_name(name: &'a NamedNode) -> Option<Self> {
        Self::named(as_private(name)?.strip_prefix(GEO)?)
    }

    pub(crate) fn implies_meeting(self) -> bool {
        !matches!(self.name, "sfDisjoint" | "ehDisjoint" | "rcc8dc")
    }
}

/// Marks the relations that `pattern` names, so that a variable property still matches asserted triples only.
pub(in crate::sparql) fn rewrite(pattern: &mut GraphPattern) {
    Part::Pattern(pattern).visit(|part| {
        if let Part::Pattern(pattern) = part {
            for property in properties(pattern) {
                if property.as_str().strip_prefix(GEO).and_then(Relation::named).is_some() {
                    *property = private_name(property.as_str());
                }
            }
        }
    });
}

/// The relations that were rewritten in the triples or the path that `pattern` is.
pub(super) fn relations(pattern: &mut GraphPattern) -> impl Iterator<Item = Relation<'_>> {
    properties(pattern).into_iter().filter_map(|property| Relation::from_name(property))
}

fn properties(pattern: &mut GraphPattern) -> Vec<&mut NamedNode> {
    use PropertyPathExpression as P;
    let mut found = Vec::new();
    match pattern {
        GraphPattern::Bgp { patterns } => {
            for triple in patterns {
                if let NamedNodePattern::NamedNode(property) = &mut triple.predicate {
                    found.push(property);
                }
            }
        }
        GraphPattern::Path { path, .. } => {
            let mut pending = vec![path];
            while let Some(path) = pending.pop() {
                match path {
                    P::NamedNode(property) => found.push(property),
                    P::NegatedPropertySet(_) => {}
                    P::Reverse(a) | P::ZeroOrMore(a) | P::OneOrMore(a) | P::ZeroOrOne(a) => pending.push(a),
                    P::Sequence(a, b) | P::Alternative(a, b) => pending.extend([&mut **a, &mut **b]),
                }
            }
        }
        _ => {}
    }
    found
}

/// A relation, within one graph.
#[derive(Clone)]
struct Rule<'a> {
    dataset: Dataset<'a>,
    property: Node,
    holds: fn(&Prepared, &Prepared) -> bool,
    indexed: bool,
    graph: Option<Node>,
}

impl<'a> Dataset<'a> {
    pub(super) fn related(
        self,
        subject: Option<&Node>,
        relation: Relation<'_>,
        object: Option<&Node>,
        graph: Option<Graph<'_>>,
    ) -> Quads<'a> {
        let property = self.view.node(NamedNode::new_unchecked(format!("{GEO}{}", relation.name)));
        let graphs = match (graph, subject.or(object)) {
            (Some(graph), _) => vec![graph.cloned()],
            (None, None) => self.view.snapshot.graph_names().map(Some).collect(),
            (None, known) => {
                let asserted = self.view.quads([subject, Some(&property), object], None);
                distinct(asserted.chain(self.view.quads([known, None, None], None)).map(|quad| quad.graph_name))
            }
        };
        let indexed = self.indexed && relation.implies_meeting();
        let rule = Rule { dataset: self, property, holds: relation.holds, indexed, graph: None };
        let (subject, object) = (subject.cloned(), object.cloned());
        Box::new(
            graphs
                .into_iter()
                .flat_map(move |graph| Rule { graph, ..rule.clone() }.matches(subject.clone(), object.clone())),
        )
    }

    /// How many geometries must be tested against those of `known`, counting no further than `limit`.
    pub(super) fn count_near(self, known: &Node, limit: usize) -> usize {
        let near = |shape: &Arc<Prepared>| self.candidates(shape, None, limit).count();
        self.shapes_of(known, None).iter().map(near).sum::<usize>().min(limit)
    }

    fn candidates(self, shape: &Prepared, graph: Option<Graph<'_>>, limit: usize) -> Quads<'a> {
        let area = Area::around(shape, 0.0);
        Box::new(
            SERIALIZATIONS.map(|p| self.view.located(&self.view.node(p), &area.0, graph, limit)).into_iter().flatten(),
        )
    }

    fn objects(self, subject: &Node, properties: &[NamedNodeRef<'_>], graph: Graph<'_>) -> Vec<Node> {
        let quads =
            |&p: &NamedNodeRef<'_>| self.view.quads([Some(subject), Some(&self.view.node(p)), None], Some(graph));
        properties.iter().flat_map(quads).map(|quad| quad.object).collect()
    }

    fn shape(self, literal: &Node) -> Option<Arc<Prepared>> {
        self.shapes.get(&self.view.term(literal))
    }

    /// A geometry stands for itself. A feature stands for its default geometry or, lacking one, for each that it has.
    fn shapes_of(self, thing: &Node, graph: Graph<'_>) -> Vec<Arc<Prepared>> {
        let mut geometries = self.objects(thing, &DEFAULT_GEOMETRY, graph);
        if geometries.is_empty() {
            geometries = self.objects(thing, &[HAS_GEOMETRY], graph);
        }
        let literals =
            geometries.iter().chain([thing]).flat_map(|geometry| self.objects(geometry, &SERIALIZATIONS, graph));
        literals.filter_map(|literal| self.shape(&literal)).collect()
    }
}

impl<'a> Rule<'a> {
    fn matches(self, subject: Option<Node>, object: Option<Node>) -> Quads<'a> {
        match (subject, object) {
            (Some(a), Some(b)) => Box::new(self.relates(&a, &b).then(|| self.quad(a, b)).into_iter()),
            (Some(a), None) => Box::new(self.partners(&a, true).into_iter().map(move |b| self.quad(a.clone(), b))),
            (None, Some(b)) => Box::new(self.partners(&b, false).into_iter().map(move |a| self.quad(a, b.clone()))),
            (None, None) => {
                let properties = SERIALIZATIONS.into_iter().chain(DEFAULT_GEOMETRY).chain([HAS_GEOMETRY]);
                let properties = properties.map(|p| self.dataset.view.node(p)).chain([self.property.clone()]);
                let subjects =
                    distinct(properties.flat_map(|p| self.quads([None, Some(&p), None])).map(|quad| quad.subject));
                Box::new(subjects.into_iter().flat_map(move |a| self.clone().matches(Some(a), None)))
            }
        }
    }

    fn quad(&self, subject: Node, object: Node) -> Quad {
        quad([subject, self.property.clone(), object], self.graph.clone())
    }

    fn quads(&self, pattern: Pattern<'_>) -> Quads<'a> {
        self.dataset.view.quads(pattern, Some(self.graph.as_ref()))
    }

    fn with(&self, property: NamedNodeRef<'_>) -> Quads<'a> {
        self.quads([None, Some(&self.dataset.view.node(property)), None])
    }

    fn relates(&self, a: &Node, b: &Node) -> bool {
        if self.quads([Some(a), Some(&self.property), Some(b)]).next().is_some() {
            return true;
        }
        let others = self.dataset.shapes_of(b, self.graph.as_ref());
        self.dataset.shapes_of(a, self.graph.as_ref()).iter().any(|a| others.iter().any(|b| self.test(a, b)))
    }

    /// False wherever the function of the same name would be an error.
    fn test(&self, a: &Prepared, b: &Prepared) -> bool {
        interrupt::watching(self.dataset.view.cancellation, || Some((self.holds)(a, b))) == Some(true)
    }

    /// Everything at the other end of the relation from `known`.
    fn partners(&self, known: &Node, is_subject: bool) -> Vec<Node> {
        let graph = self.graph.as_ref();
        let mut geometries = Vec::new();
        for shape in self.dataset.shapes_of(known, graph) {
            let candidates: Quads<'a> = if self.indexed {
                self.dataset.candidates(&shape, Some(graph), usize::MAX)
            } else {
                Box::new(SERIALIZATIONS.map(|p| self.with(p)).into_iter().flatten())
            };
            let holds =
                |other: Arc<Prepared>| if is_subject { self.test(&shape, &other) } else { self.test(&other, &shape) };
            let related = candidates.filter(|quad| self.dataset.shape(&quad.object).is_some_and(holds));
            geometries.extend(related.map(|quad| quad.subject));
        }
        let asserted = self
            .quads([is_subject.then_some(known), Some(&self.property), (!is_subject).then_some(known)])
            .map(|quad| if is_subject { quad.object } else { quad.subject });
        distinct(asserted.chain(self.features_of(&geometries)).chain(geometries))
    }

    /// The features that stand for any of `geometries`.
    fn features_of(&self, geometries: &[Node]) -> Vec<Node> {
        // Most data has no default geometries, and then there is no need to ask of each feature.
        let defaults: Vec<_> = DEFAULT_GEOMETRY.into_iter().filter(|&p| self.with(p).next().is_some()).collect();
        let mut features = Vec::new();
        for property in defaults.iter().copied().chain([HAS_GEOMETRY]) {
            let link = self.dataset.view.node(property);
            let linked = geometries.iter().flat_map(|geometry| self.quads([None, Some(&link), Some(geometry)]));
            features.extend(linked.map(|quad| quad.subject).filter(|feature| {
                property != HAS_GEOMETRY || self.dataset.objects(feature, &defaults, self.graph.as_ref()).is_empty()
            }));
        }
        features
    }
}

fn distinct<T: Clone + Eq + std::hash::Hash>(items: impl Iterator<Item = T>) -> Vec<T> {
    let mut seen = FxHashSet::default();
    items.filter(|item| seen.insert(item.clone())).collect()
}
