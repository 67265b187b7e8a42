//! The spatial aggregates.

use std::sync::Arc;

use geo::Geometry;
use oxigraph::model::Term;
use placegraph_geometry::Prepared;
use placegraph_geometry::crs::Crs;
use placegraph_geometry::interrupt::require_memory;
use placegraph_geometry::literal::{Serialization, Syntax};
use placegraph_geometry::overlay::{self, construct};
use spareval::AggregateFunctionAccumulator;

use super::SharedByCalls;
use crate::sparql::interrupt;

/// The memory that a vertex takes while a group is combined, with the few copies that are made of it.
const BYTES_PER_VERTEX: usize = 80;

/// Makes one geometry of all the geometries of a group.
type Combine = fn(&[Arc<Prepared>]) -> Geometry;

/// Each aggregate's local name in the `geof:` namespace, and what it makes of a group.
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

/// Gathers the geometries of one group, and combines them at the end.
pub(super) struct ShapeAccumulator {
    shared: Arc<SharedByCalls>,
    combine: Combine,
    /// This becomes `None` once a value is not a geometry. As with `SUM`, the group then has no result.
    shapes: Option<Vec<Arc<Prepared>>>,
    /// How the first geometry was written. The result is written in the same way.
    serialization: Option<Serialization>,
}

impl ShapeAccumulator {
    pub(super) fn new(shared: Arc<SharedByCalls>, combine: Combine) -> Self {
        Self { shared, combine, shapes: Some(Vec::new()), serialization: None }
    }
}

impl AggregateFunctionAccumulator for ShapeAccumulator {
    fn accumulate(&mut self, element: Term) {
        let geometry = match &element {
            Term::Literal(literal) => {
                interrupt::watching(&self.shared.cancellation, || self.shared.shapes.entry(literal))
            }
            _ => None,
        };
        match (&mut self.shapes, geometry) {
            (Some(shapes), Some((shape, serialization))) => {
                shapes.push(shape);
                self.serialization.get_or_insert(serialization);
            }
            _ => self.shapes = None,
        }
    }

    fn finish(&mut self) -> Option<Term> {
        let shapes = self.shapes.take()?;
        require_memory(shapes.iter().map(|shape| shape.vertex_count()).sum(), BYTES_PER_VERTEX);
        let serialization = self.serialization.unwrap_or(Serialization { syntax: Syntax::Wkt, crs: Crs::Crs84 });
        interrupt::watching(&self.shared.cancellation, || serialization.write(&(self.combine)(&shapes))).map(Term::from)
    }
}
