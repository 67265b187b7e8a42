//! What the graphs and GeoSPARQL say about classes and properties: subclasses, subproperties, domains and ranges.

use std::hash::Hash;
use std::sync::LazyLock;

use oxigraph::io::{RdfFormat, RdfParser};
use oxigraph::model::vocab::{rdf, rdfs};
use oxigraph::model::{NamedNodeRef, Term};
use rustc_hash::{FxHashMap, FxHashSet};

use super::BudgetCheck;
use crate::graph::{Node, Snapshot};

/// About how many bytes it takes to hold one statement, in both directions and with its terms.
const STATEMENT_BYTES: usize = 400;

/// The schema of GeoSPARQL and Simple Features, which holds without being loaded.
static GEOSPARQL: LazyLock<Vec<[Term; 3]>> = LazyLock::new(|| {
    let quads = RdfParser::from_format(RdfFormat::Turtle).for_slice(include_str!("geosparql.ttl"));
    let quads = quads.map(|quad| quad.expect("the built-in vocabulary is Turtle"));
    quads.map(|quad| [quad.subject.into(), quad.predicate.into(), quad.object]).collect()
});

/// The statements that are made with one property, such as `rdfs:subClassOf`, in both directions.
///
/// Chains are left as they are, since the transitive closure of n links would have n²/2.
pub(super) struct SchemaStatements {
    pub property: Node,
    /// The objects of each subject.
    objects: FxHashMap<Node, Vec<Node>>,
    /// The subjects of each object.
    subjects: FxHashMap<Node, Vec<Node>>,
}

impl SchemaStatements {
    fn new(property: Node) -> Self {
        Self { property, objects: FxHashMap::default(), subjects: FxHashMap::default() }
    }

    pub(super) fn objects_of(&self, subject: &Node) -> &[Node] {
        self.objects.get(subject).map_or(&[], Vec::as_slice)
    }

    pub(super) fn subjects_of(&self, object: &Node) -> &[Node] {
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

/// All that the rules of inference need to know about classes and properties.
pub(super) struct Schema {
    pub rdf_type: Node,
    pub subproperty: SchemaStatements,
    pub subclass: SchemaStatements,
    pub domain: SchemaStatements,
    pub range: SchemaStatements,
    /// GeoSPARQL's own triples, which are in no named graph.
    pub built_in: Vec<[Node; 3]>,
    /// Every class and property that the statements mention.
    pub terms: FxHashSet<Node>,
    /// An estimate of the schema's size in memory.
    pub bytes: usize,
}

/// Reads statements from a snapshot and from the built-in triples, and keeps count of what it has read.
struct SchemaReader<'a> {
    snapshot: &'a dyn Snapshot,
    check_budget: BudgetCheck<'a>,
    built_in: Vec<[Node; 3]>,
    terms: FxHashSet<Node>,
    bytes: usize,
}

impl SchemaReader<'_> {
    /// Adds to `statements` each triple that has `property`.
    fn read(&mut self, statements: &mut SchemaStatements, property: &Node) {
        let loaded = self.snapshot.triples([None, Some(property), None]).map(|quad| (quad.subject, quad.object));
        let built_in = self.built_in.iter().filter(|[_, predicate, _]| predicate == property);
        let built_in = built_in.map(|[subject, _, object]| (subject.clone(), object.clone()));
        for (subject, object) in loaded.chain(built_in) {
            self.bytes += STATEMENT_BYTES;
            (self.check_budget)(self.bytes);
            self.terms.extend([subject.clone(), object.clone()]);
            statements.add(subject, object);
        }
    }

    /// Reads what is stated with `rdfs:subPropertyOf`, or with any subproperty of that.
    fn read_subproperties(&mut self) -> SchemaStatements {
        let mut subproperty = SchemaStatements::new(self.snapshot.node(rdfs::SUB_PROPERTY_OF.into()));
        let mut done = FxHashSet::default();
        let mut unread = vec![subproperty.property.clone()];
        // Each round may find further subproperties of `rdfs:subPropertyOf` itself, whose triples must then be read.
        while !unread.is_empty() {
            for property in &unread {
                self.read(&mut subproperty, property);
            }
            done.extend(unread);
            unread = self.with_subproperties(&subproperty.property, &subproperty);
            unread.retain(|property| !done.contains(property));
        }
        subproperty
    }

    /// Reads what is stated with `property`, or with any of its subproperties.
    fn read_statements(&mut self, property: NamedNodeRef<'_>, subproperty: &SchemaStatements) -> SchemaStatements {
        let mut statements = SchemaStatements::new(self.snapshot.node(property.into()));
        for property in self.with_subproperties(&statements.property, subproperty) {
            self.read(&mut statements, &property);
        }
        statements
    }

    fn with_subproperties(&self, property: &Node, subproperty: &SchemaStatements) -> Vec<Node> {
        reachable(property.clone(), self.check_budget, |property| subproperty.subjects_of(property).to_vec())
    }
}

impl Schema {
    /// Reads the schema of all the graphs of `snapshot`. A subproperty of one of the four properties makes statements
    /// too, as `skos:broader` does if it is declared a subproperty of `rdfs:subClassOf`.
    pub(super) fn read(snapshot: &dyn Snapshot, check_budget: BudgetCheck<'_>) -> Self {
        let built_in = GEOSPARQL.iter().map(|triple| triple.clone().map(|term| snapshot.node(term))).collect();
        let mut reader = SchemaReader { snapshot, check_budget, built_in, terms: FxHashSet::default(), bytes: 0 };
        let subproperty = reader.read_subproperties();
        let subclass = reader.read_statements(rdfs::SUB_CLASS_OF, &subproperty);
        let domain = reader.read_statements(rdfs::DOMAIN, &subproperty);
        let range = reader.read_statements(rdfs::RANGE, &subproperty);
        let SchemaReader { built_in, terms, bytes, .. } = reader;
        Self { rdf_type: snapshot.node(rdf::TYPE.into()), subproperty, subclass, domain, range, built_in, terms, bytes }
    }

    /// The hierarchy that the objects of `property` climb, as the type of a thing climbs that of classes.
    pub(super) fn hierarchy_of(&self, property: &Node) -> Option<&SchemaStatements> {
        if *property == self.rdf_type || *property == self.subclass.property {
            return Some(&self.subclass);
        }
        (*property == self.subproperty.property).then_some(&self.subproperty)
    }

    /// Whether a triple with `property` can follow from another.
    pub(super) fn can_infer(&self, property: &Node) -> bool {
        self.hierarchy_of(property).is_some() || !self.subproperty.subjects_of(property).is_empty()
    }
}

/// `start`, and then all that `next` leads to in any number of steps, once each.
pub(super) fn reachable<T: Clone + Eq + Hash>(
    start: T,
    check_budget: BudgetCheck<'_>,
    next: impl Fn(&T) -> Vec<T>,
) -> Vec<T> {
    let mut seen = FxHashSet::from_iter([start.clone()]);
    let mut found = vec![start];
    let mut visited = 0;
    while let Some(item) = found.get(visited) {
        // Each item is held twice: in `found` and in `seen`.
        check_budget(2 * size_of_val(found.as_slice()));
        found.extend(next(item).into_iter().filter(|item| seen.insert(item.clone())));
        visited += 1;
    }
    found
}
