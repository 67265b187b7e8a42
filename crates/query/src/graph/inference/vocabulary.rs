//! What the graphs and GeoSPARQL say about classes and properties: subclasses, subproperties, domains and ranges.

use std::hash::Hash;
use std::sync::LazyLock;

use oxigraph::io::{RdfFormat, RdfParser};
use oxigraph::model::Term;
use oxigraph::model::vocab::{rdf, rdfs};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Check;
use crate::graph::{Node, Snapshot};

/// About what it takes to hold one statement, in both directions and with its terms.
const STATEMENT_BYTES: usize = 400;

static GEOSPARQL: LazyLock<Vec<[Term; 3]>> = LazyLock::new(|| {
    let quads = RdfParser::from_format(RdfFormat::Turtle).for_slice(include_str!("geosparql.ttl"));
    let quads = quads.map(|quad| quad.expect("the built-in vocabulary is Turtle"));
    quads.map(|quad| [quad.subject.into(), quad.predicate.into(), quad.object]).collect()
});

/// The statements that are made with one property. Chains are left as they are: closed, n links would be n²/2.
pub(super) struct Statements {
    pub property: Node,
    objects: FxHashMap<Node, Vec<Node>>,
    subjects: FxHashMap<Node, Vec<Node>>,
}

impl Statements {
    pub(crate) fn objects_of(&self, subject: &Node) -> &[Node] {
        self.objects.get(subject).map_or(&[], Vec::as_slice)
    }

    pub(crate) fn subjects_of(&self, object: &Node) -> &[Node] {
        self.subjects.get(object).map_or(&[], Vec::as_slice)
    }

    pub(super) fn subjects(&self) -> impl Iterator<Item = &Node> {
        self.objects.keys()
    }

    fn add(&mut self, subject: Node, object: Node) {
        self.objects.entry(subject.clone()).or_default().push(object.clone());
        self.subjects.entry(object).or_default().push(subject);
    }
}

pub(super) struct Vocabulary {
    pub rdf_type: Node,
    pub subproperty: Statements,
    pub subclass: Statements,
    pub domain: Statements,
    pub range: Statements,
    /// GeoSPARQL's own triples, which are in no named graph.
    pub built_in: Vec<[Node; 3]>,
    /// Every class and property of the statements.
    pub terms: FxHashSet<Node>,
    /// An estimate of its size.
    pub bytes: usize,
}

impl Vocabulary {
    /// A subproperty of one of the four properties makes statements too, as `skos:broader` may be declared to.
    pub(super) fn read(snapshot: &dyn Snapshot, check: Check<'_>) -> Self {
        let built_in: Vec<_> = GEOSPARQL.iter().map(|triple| triple.clone().map(|term| snapshot.node(term))).collect();
        let [mut subproperty, mut subclass, mut domain, mut range] =
            [rdfs::SUB_PROPERTY_OF, rdfs::SUB_CLASS_OF, rdfs::DOMAIN, rdfs::RANGE].map(|iri| Statements {
                property: snapshot.node(iri.into()),
                objects: FxHashMap::default(),
                subjects: FxHashMap::default(),
            });
        let (mut terms, mut bytes) = (FxHashSet::default(), 0);
        let mut read = |statements: &mut Statements, property: &Node| {
            let loaded = snapshot.triples([None, Some(property), None]).map(|quad| (quad.subject, quad.object));
            let own = built_in.iter().filter(|[_, p, _]| p == property).map(|[s, _, o]| (s.clone(), o.clone()));
            for (subject, object) in loaded.chain(own) {
                bytes += STATEMENT_BYTES;
                check(bytes);
                terms.extend([subject.clone(), object.clone()]);
                statements.add(subject, object);
            }
        };
        let with_subproperties = |property: &Node, subproperty: &Statements| {
            reachable(property.clone(), check, |property| subproperty.subjects_of(property).to_vec())
        };
        // What is read of subproperties may name further properties that state them.
        let (mut done, mut unread) = (FxHashSet::default(), vec![subproperty.property.clone()]);
        while !unread.is_empty() {
            unread.iter().for_each(|property| read(&mut subproperty, property));
            done.extend(unread);
            unread = with_subproperties(&subproperty.property, &subproperty);
            unread.retain(|property| !done.contains(property));
        }
        for statements in [&mut subclass, &mut domain, &mut range] {
            for property in with_subproperties(&statements.property, &subproperty) {
                read(statements, &property);
            }
        }
        Self { rdf_type: snapshot.node(rdf::TYPE.into()), subproperty, subclass, domain, range, built_in, terms, bytes }
    }

    /// The hierarchy that the objects of `property` climb, as the type of a thing climbs that of classes.
    pub(crate) fn hierarchy_of(&self, property: &Node) -> Option<&Statements> {
        if *property == self.rdf_type || *property == self.subclass.property {
            return Some(&self.subclass);
        }
        (*property == self.subproperty.property).then_some(&self.subproperty)
    }

    /// Whether a triple with `property` can follow from another.
    pub(crate) fn can_infer(&self, property: &Node) -> bool {
        self.hierarchy_of(property).is_some() || !self.subproperty.subjects_of(property).is_empty()
    }
}

/// `start`, and then all that `next` leads to in any number of steps, once each.
pub(super) fn reachable<T: Clone + Eq + Hash>(start: T, check: Check<'_>, next: impl Fn(&T) -> Vec<T>) -> Vec<T> {
    let (mut seen, mut found, mut at) = (FxHashSet::from_iter([start.clone()]), vec![start], 0);
    while let Some(item) = found.get(at) {
        check(2 * size_of_val(found.as_slice()));
        found.extend(next(item).into_iter().filter(|item| seen.insert(item.clone())));
        at += 1;
    }
    found
}
