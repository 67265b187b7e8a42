//! The arguments of one call, read as what the function expects.

use std::sync::Arc;

use geo::Geometry;
use oxigraph::model::vocab::xsd;
use oxigraph::model::{Literal, Term};

use super::Context;
use crate::geometry::Prepared;
use crate::geometry::literal::{Crs, Figure, Spelling, Syntax, Written};
use crate::sparql::units;

pub(super) struct Call<'a> {
    pub name: &'static str,
    pub arguments: &'a [Term],
    pub context: &'a Context,
}

impl Call<'_> {
    pub fn shape(&self, index: usize) -> Option<Arc<Prepared>> {
        self.context.shapes.get(self.arguments.get(index)?)
    }

    /// Of an IRI or a literal.
    pub fn text(&self, index: usize) -> Option<&str> {
        match self.arguments.get(index)? {
            Term::NamedNode(iri) => Some(iri.as_str()),
            Term::Literal(literal) => Some(literal.value()),
            _ => None,
        }
    }

    pub fn number(&self, index: usize) -> Option<f64> {
        let Term::Literal(literal) = self.arguments.get(index)? else { return None };
        // The evaluator gives every kind of integer as `xsd:integer`.
        let is_number = [xsd::INTEGER, xsd::DECIMAL, xsd::FLOAT, xsd::DOUBLE].contains(&literal.datatype());
        literal.value().parse().ok().filter(|_| is_number)
    }

    pub fn metres_per(&self, index: usize) -> Option<f64> {
        units::metres_per(self.text(index)?)
    }

    pub fn once(&self, compute: impl FnOnce() -> Option<Literal>) -> Option<Literal> {
        self.context.memo.get_or((self.name, self.arguments.to_vec()), compute)
    }

    /// A value drawn from the first argument as it is written.
    pub fn read<T: Into<Literal>>(&self, answer: impl FnOnce(Written) -> Option<T>) -> Option<Literal> {
        let Term::Literal(literal) = self.arguments.first()? else { return None };
        self.once(|| answer(Written::read(literal)?).map(Into::into))
    }

    pub fn describe<T: Into<Literal>>(&self, answer: impl FnOnce(&Figure) -> T) -> Option<Literal> {
        self.read(|written| Some(answer(&written.figure)))
    }

    pub fn measure(&self, measure: fn(Geometry) -> Option<f64>, unit: f64) -> Option<Literal> {
        self.read(|written| Some(measure(written.geometry())? / unit))
    }

    /// A geometry made from the first argument, and written as that is.
    pub fn build(&self, build: impl FnOnce(&Prepared) -> Option<Geometry>) -> Option<Literal> {
        self.once(|| {
            let (shape, spelling) = self.context.shapes.spelled(self.arguments.first()?)?;
            spelling.write(&build(&shape)?)
        })
    }

    pub fn construct(&self, construct: fn(Geometry) -> Geometry) -> Option<Literal> {
        self.build(|shape| Some(construct(shape.to_geometry())))
    }

    pub fn overlay(&self, overlay: fn(&Prepared, &Prepared) -> Prepared) -> Option<Literal> {
        self.build(|first| Some(overlay(first, &*self.shape(1)?).to_geometry()))
    }

    pub fn serialise(&self, syntax: Syntax) -> Option<Literal> {
        self.read(|written| {
            let crs = Some(written.spelling.crs).filter(|&crs| syntax.allows(crs)).unwrap_or(Crs::Crs84);
            written.respelled(Spelling { syntax, crs })
        })
    }
}
