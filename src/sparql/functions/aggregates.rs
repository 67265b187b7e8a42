//! The spatial aggregates.

use std::sync::Arc;

use geo::Geometry;
use oxigraph::model::Term;
use spareval::AggregateFunctionAccumulator;

use super::Context;
use crate::geometry::literal::{Crs, Spelling, Syntax};
use crate::geometry::{Prepared, construct, interrupt, overlay};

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
pub(super) struct Gathering {
    context: Arc<Context>,
    combine: Combine,
    /// `None` once a value is not a geometry: as with `SUM`, the group then has no result.
    shapes: Option<Vec<Arc<Prepared>>>,
    /// That of the first.
    spelling: Option<Spelling>,
}

impl Gathering {
    pub fn new(context: Arc<Context>, combine: Combine) -> Self {
        Self { context, combine, shapes: Some(Vec::new()), spelling: None }
    }
}

impl AggregateFunctionAccumulator for Gathering {
    fn accumulate(&mut self, element: Term) {
        match (&mut self.shapes, self.context.shapes.spelled(&element)) {
            (Some(shapes), Some((shape, spelling))) => {
                shapes.push(shape);
                self.spelling.get_or_insert(spelling);
            }
            _ => self.shapes = None,
        }
    }

    fn finish(&mut self) -> Option<Term> {
        let shapes = self.shapes.take()?;
        let spelling = self.spelling.unwrap_or(Spelling { syntax: Syntax::Wkt, crs: Crs::Crs84 });
        interrupt::watching(&self.context.cancellation, || spelling.write(&(self.combine)(&shapes))).map(Term::from)
    }
}
