//! The arguments of one call, read as what the function expects.

use std::sync::{Arc, PoisonError};

use geo::Geometry;
use oxigraph::model::vocab::xsd;
use oxigraph::model::{Literal, Term};
use placegraph_geometry::crs::Crs;
use placegraph_geometry::literal::{GeometryLiteral, Serialization, Syntax};
use placegraph_geometry::{CachedShape, Prepared, ShapeCache};

use super::{LatestGeometry, SharedByCalls};
use crate::sparql::units;

/// How many times larger the cache of shapes is than a query's memo, which thus follows the limit on memory too.
const SHAPE_CACHE_TO_MEMO: u64 = 8;

/// One call of a function, for one row.
///
/// Arguments are counted from 0. Each method gives `None` if an argument is missing or is not of the kind that is
/// wanted, and the call then has no value.
pub(super) struct Call<'a> {
    /// The name under which the function's results are remembered.
    pub name: &'static str,
    pub arguments: &'a [Term],
    pub shared: &'a SharedByCalls,
}

impl Call<'_> {
    /// The first or second argument as a geometry.
    pub(super) fn shape(&self, index: usize) -> Option<Arc<Prepared>> {
        let (shape, _) = self.shape_and_serialization(index)?;
        Some(shape)
    }

    /// The first or second argument as a geometry, and the way in which it was written.
    fn shape_and_serialization(&self, index: usize) -> CachedShape {
        let Term::Literal(literal) = self.arguments.get(index)? else { return None };
        if !ShapeCache::keeps(literal) {
            return self.shared.shapes.entry(literal);
        }
        // A constant, or the outer side of a join, comes again row after row. One comparison then finds it.
        let mut latest = self.shared.latest.get(index)?.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(latest) = &*latest
            && latest.literal == *literal
        {
            return latest.shape.clone();
        }
        let shape = self.shared.shapes.entry(literal);
        *latest = Some(LatestGeometry { literal: literal.clone(), shape: shape.clone() });
        shape
    }

    /// The text of an argument that is an IRI or a literal.
    pub(super) fn text(&self, index: usize) -> Option<&str> {
        match self.arguments.get(index)? {
            Term::NamedNode(iri) => Some(iri.as_str()),
            Term::Literal(literal) => Some(literal.value()),
            _ => None,
        }
    }

    /// An argument that has a numeric datatype.
    pub(super) fn number(&self, index: usize) -> Option<f64> {
        let Term::Literal(literal) = self.arguments.get(index)? else { return None };
        // The evaluator gives every kind of integer as `xsd:integer`.
        let is_number = [xsd::INTEGER, xsd::DECIMAL, xsd::FLOAT, xsd::DOUBLE].contains(&literal.datatype());
        if is_number { literal.value().parse().ok() } else { None }
    }

    /// The size in metres of the unit that an argument names.
    pub(super) fn metres_per(&self, index: usize) -> Option<f64> {
        units::metres_per(self.text(index)?)
    }

    /// The result of `compute`, or of an earlier call of this function with the same arguments.
    pub(super) fn remembered(&self, compute: impl FnOnce() -> Option<Literal>) -> Option<Literal> {
        let capacity_bytes = self.shared.shapes.capacity() / SHAPE_CACHE_TO_MEMO;
        self.shared.memo.get_or(self.name, self.arguments, capacity_bytes, compute)
    }

    /// A value that `answer` draws from the first argument as it is written, with its own reference system and axes.
    pub(super) fn read<T: Into<Literal>>(&self, answer: impl FnOnce(GeometryLiteral) -> Option<T>) -> Option<Literal> {
        let Term::Literal(literal) = self.arguments.first()? else { return None };
        self.remembered(|| answer(GeometryLiteral::read(literal)?).map(Into::into))
    }

    /// Like [`Self::read`], for a value that every geometry has.
    pub(super) fn describe<T: Into<Literal>>(&self, answer: impl FnOnce(GeometryLiteral) -> T) -> Option<Literal> {
        self.read(|parsed| Some(answer(parsed)))
    }

    /// A length or area of the first argument. `measure` gives it in metres or square metres, as `unit_size` is.
    pub(super) fn measure(&self, measure: fn(Geometry) -> Option<f64>, unit_size: f64) -> Option<Literal> {
        self.read(|parsed| Some(measure(parsed.geometry())? / unit_size))
    }

    /// A geometry that is made from the first argument, and written in the same syntax and reference system.
    pub(super) fn build(&self, build: impl FnOnce(&Prepared) -> Option<Geometry>) -> Option<Literal> {
        self.remembered(|| {
            let (shape, serialization) = self.shape_and_serialization(0)?;
            serialization.write(&build(&shape)?)
        })
    }

    /// Like [`Self::build`], for a construction that cannot fail, such as a convex hull.
    pub(super) fn construct(&self, construct: fn(Geometry) -> Geometry) -> Option<Literal> {
        self.build(|shape| Some(construct(shape.to_geometry())))
    }

    /// Like [`Self::build`], for a set operation on the first two arguments, such as their union.
    pub(super) fn overlay(&self, overlay: fn(&Prepared, &Prepared) -> Prepared) -> Option<Literal> {
        self.build(|first| Some(overlay(first, &*self.shape(1)?).to_geometry()))
    }

    /// The first argument in another syntax. It keeps its reference system if the syntax allows, or else is in CRS84.
    pub(super) fn serialise(&self, syntax: Syntax) -> Option<Literal> {
        self.read(|parsed| {
            let own_crs = parsed.serialization.crs;
            let crs = if syntax.allows(own_crs) { own_crs } else { Crs::Crs84 };
            parsed.write(Serialization { syntax, crs })
        })
    }
}
