//! The spatial aggregates.

use std::sync::Arc;

use geo::Geometry;
use oxigraph::model::Term;
use placegraph_geometry::Prepared;
use placegraph_geometry::crs::Crs;
use placegraph_geometry::literal::{Serialization, Syntax};
use placegraph_geometry::overlay::{self, construct};
use spareval::AggregateFunctionAccumulator;

use super::Context;
use crate::sparql::interrupt;

type Combine = fn(&[Arc<Prepared>]) -> Geometry;

pub(super) const AGGREGATES: &[(&str, Combine)] = &[
    ("aggBoundingBox", |shapes| construct::envelope(collection(shapes))),
    ("aggBoundingCircle", |shapes| construct::bounding_circle(collection(shapes))),
    ("aggCentroid", |shapes| construct::centroid(collection(shapes))),
    ("aggConcaveHull", |shapes| construct::concave_hull(collection(shapes))),
    ("aggConvexHull", |shapes| construct::convex_hull(collection(shapes))),
    ("aggUnion", |shapes| overlay::union_of_all(shapes).to_geometry()),
];

fn collection(shapes: &[Arc<Prepared>]) -> Geometry {
    Geometry::GeometryCollection(shapes.iter().map(|shape| shape.to_geometry()).collect())
}

/// The geometries of one group.
pub(super) struct Accumulator {
    context: Arc<Context>,
    combine: Combine,
    /// `None` once a value is not a geometry: as with `SUM`, the group then has no result.
    shapes: Option<Vec<Arc<Prepared>>>,
    /// That of the first.
    serialization: Option<Serialization>,
}

impl Accumulator {
    pub(super) fn new(context: Arc<Context>, combine: Combine) -> Self {
        Self { context, combine, shapes: Some(Vec::new()), serialization: None }
    }
}

impl AggregateFunctionAccumulator for Accumulator {
    fn accumulate(&mut self, element: Term) {
        let entry = match &element {
            Term::Literal(literal) => {
                interrupt::watching(&self.context.cancellation, || self.context.shapes.entry(literal))
            }
            _ => None,
        };
        match (&mut self.shapes, entry) {
            (Some(shapes), Some((shape, serialization))) => {
                shapes.push(shape);
                self.serialization.get_or_insert(serialization);
            }
            _ => self.shapes = None,
        }
    }

    fn finish(&mut self) -> Option<Term> {
        let shapes = self.shapes.take()?;
        let serialization = self.serialization.unwrap_or(Serialization { syntax: Syntax::Wkt, crs: Crs::Crs84 });
        interrupt::watching(&self.context.cancellation, || serialization.write(&(self.combine)(&shapes)))
            .map(Term::from)
    }
}
