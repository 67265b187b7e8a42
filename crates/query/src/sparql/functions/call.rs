//! The arguments of one call, read as what the function expects.

use std::sync::{Arc, PoisonError};

use geo::Geometry;
use oxigraph::model::vocab::xsd;
use oxigraph::model::{Literal, Term};
use placegraph_geometry::crs::Crs;
use placegraph_geometry::literal::{GeometryLiteral, Serialization, Syntax};
use placegraph_geometry::{CachedShape, Prepared, ShapeCache};

use super::Context;
use crate::sparql::units;

pub(super) struct Call<'a> {
    pub name: &'static str,
    pub arguments: &'a [Term],
    pub context: &'a Context,
}

impl Call<'_> {
    pub(super) fn shape(&self, index: usize) -> Option<Arc<Prepared>> {
        Some(self.entry(index)?.0)
    }

    /// A constant, or the outer side of a join, comes again row after row. One comparison then finds it.
    fn entry(&self, index: usize) -> CachedShape {
        let Term::Literal(literal) = self.arguments.get(index)? else { return None };
        if !ShapeCache::keeps(literal) {
            return self.context.shapes.entry(literal);
        }
        match &mut *self.context.latest.get(index)?.lock().unwrap_or_else(PoisonError::into_inner) {
            Some((known, entry)) if known == literal => entry.clone(),
            latest => latest.insert((literal.clone(), self.context.shapes.entry(literal))).1.clone(),
        }
    }

    /// Of an IRI or a literal.
    pub(super) fn text(&self, index: usize) -> Option<&str> {
        match self.arguments.get(index)? {
            Term::NamedNode(iri) => Some(iri.as_str()),
            Term::Literal(literal) => Some(literal.value()),
            _ => None,
        }
    }

    pub(super) fn number(&self, index: usize) -> Option<f64> {
        let Term::Literal(literal) = self.arguments.get(index)? else { return None };
        // The evaluator gives every kind of integer as `xsd:integer`.
        let is_number = [xsd::INTEGER, xsd::DECIMAL, xsd::FLOAT, xsd::DOUBLE].contains(&literal.datatype());
        literal.value().parse().ok().filter(|_| is_number)
    }

    pub(crate) fn metres_per(&self, index: usize) -> Option<f64> {
        units::metres_per(self.text(index)?)
    }

    pub(super) fn once(&self, compute: impl FnOnce() -> Option<Literal>) -> Option<Literal> {
        // So that it too follows the limit on memory.
        let capacity = self.context.shapes.capacity() / 8;
        self.context.memo.get_or((self.name, self.arguments.to_vec()), capacity, compute)
    }

    /// A value drawn from the first argument as it is written.
    pub(super) fn read<T: Into<Literal>>(&self, answer: impl FnOnce(GeometryLiteral) -> Option<T>) -> Option<Literal> {
        let Term::Literal(literal) = self.arguments.first()? else { return None };
        self.once(|| answer(GeometryLiteral::read(literal)?).map(Into::into))
    }

    pub(super) fn describe<T: Into<Literal>>(&self, answer: impl FnOnce(GeometryLiteral) -> T) -> Option<Literal> {
        self.read(|parsed| Some(answer(parsed)))
    }

    pub(super) fn measure(&self, measure: fn(Geometry) -> Option<f64>, unit: f64) -> Option<Literal> {
        self.read(|parsed| Some(measure(parsed.geometry())? / unit))
    }

    /// A geometry made from the first argument, and written as that is.
    pub(super) fn build(&self, build: impl FnOnce(&Prepared) -> Option<Geometry>) -> Option<Literal> {
        self.once(|| {
            let (shape, serialization) = self.entry(0)?;
            serialization.write(&build(&shape)?)
        })
    }

    pub(super) fn construct(&self, construct: fn(Geometry) -> Geometry) -> Option<Literal> {
        self.build(|shape| Some(construct(shape.to_geometry())))
    }

    pub(super) fn overlay(&self, overlay: fn(&Prepared, &Prepared) -> Prepared) -> Option<Literal> {
        self.build(|first| Some(overlay(first, &*self.shape(1)?).to_geometry()))
    }

    pub(crate) fn serialise(&self, syntax: Syntax) -> Option<Literal> {
        self.read(|parsed| {
            let crs = Some(parsed.serialization.crs).filter(|&crs| syntax.allows(crs)).unwrap_or(Crs::Crs84);
            parsed.write(Serialization { syntax, crs })
        })
    }
}
