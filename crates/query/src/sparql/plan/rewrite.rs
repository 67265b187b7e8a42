//! GeoSPARQL's query rewrite extension: `?a geo:sfWithin ?b` holds if it is asserted, or if the geometries say so.
//!
//! This module only marks such properties in the query. The dataset then applies the rules, in
//! [`related`](super::related). Since they are not spelt out as a union, they work in property paths too, and each pair
//! is found once.

use oxigraph::model::NamedNode;
use placegraph_geometry::Prepared;
use spargebra::algebra::{GraphPattern, PropertyPathExpression};
use spargebra::term::{NamedNodePattern, TriplePattern};

use super::{as_private, private_name};
use crate::sparql::algebra::QueryPart;
use crate::sparql::functions;

const GEO: &str = "http://www.opengis.net/ont/geosparql#";

/// One of the topological relations, each of which is both a property and a function.
#[derive(Clone, Copy)]
pub(super) struct Relation<'a> {
    /// The local name, such as `sfWithin`.
    pub name: &'a str,
    /// Tests the geometry of a subject against that of an object.
    pub holds: fn(&Prepared, &Prepared) -> bool,
}

impl<'a> Relation<'a> {
    /// The relation with this local name.
    pub(super) fn named(name: &'a str) -> Option<Self> {
        Some(Self { name, holds: functions::relation(name)? })
    }

    /// The relation that a property stands for, if [`rewrite`] has marked it.
    pub(super) fn from_name(name: &'a NamedNode) -> Option<Self> {
        Self::named(as_private(name)?.strip_prefix(GEO)?)
    }

    /// The relation that the property of `triple` stands for, if [`rewrite`] has marked it.
    pub(super) fn of_triple(triple: &'a TriplePattern) -> Option<Self> {
        match &triple.predicate {
            NamedNodePattern::NamedNode(name) => Self::from_name(name),
            NamedNodePattern::Variable(_) => None,
        }
    }

    /// The property with which a document asserts this relation.
    pub(super) fn property(self) -> NamedNode {
        NamedNode::new_unchecked(format!("{GEO}{}", self.name))
    }

    /// Whether the relation holds only between geometries that meet, so that the index can find the candidates.
    pub(super) fn implies_meeting(self) -> bool {
        !matches!(self.name, "sfDisjoint" | "ehDisjoint" | "rcc8dc")
    }
}

/// Gives a private name to each relation that `pattern` writes as a property. A variable in the place of a property
/// still matches asserted triples only.
pub(in crate::sparql) fn rewrite(pattern: &mut GraphPattern) {
    QueryPart::Pattern(pattern).visit(|part| {
        if let QueryPart::Pattern(pattern) = part {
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

/// The properties that are named in the triples or the path that `pattern` is, except in negated sets.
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
