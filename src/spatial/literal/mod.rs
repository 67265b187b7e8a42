//! Geometry literals: their serialisations and reference systems.

mod crs;
mod figure;
mod geojson;
mod wkt;
mod xml_reader;
mod xml_writer;

use geo::Geometry;
use oxigraph::model::{Literal, NamedNodeRef};

pub(crate) use crs::Crs;
pub(crate) use figure::{Figure, Group, Vertex};
pub(crate) use geojson::to_geojson;

use crate::geometry::{can_tangle, is_tangled};

pub(crate) const WKT_LITERAL: NamedNodeRef<'_> =
    NamedNodeRef::new_unchecked("http://www.opengis.net/ont/geosparql#wktLiteral");

/// Far beyond any coordinate in degrees or metres, and far below where products of them overflow.
const MAX_COORDINATE: f64 = 1e9;
/// Of collections in collections. Everything that walks a geometry recurses.
const MAX_NESTING: usize = 32;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Syntax {
    Wkt,
    GeoJson,
    Gml,
    Kml,
}

impl Syntax {
    fn datatype(self) -> NamedNodeRef<'static> {
        NamedNodeRef::new_unchecked(match self {
            Self::Wkt => WKT_LITERAL.as_str(),
            Self::GeoJson => "http://www.opengis.net/ont/geosparql#geoJSONLiteral",
            Self::Gml => "http://www.opengis.net/ont/geosparql#gmlLiteral",
            Self::Kml => "http://www.opengis.net/ont/geosparql#kmlLiteral",
        })
    }

    /// GeoJSON and KML have no way to name a reference system.
    pub(crate) fn allows(self, crs: Crs) -> bool {
        crs == Crs::Crs84 || matches!(self, Self::Wkt | Self::Gml)
    }
}

/// How a geometry is written. A function's result follows its first argument in this.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Spelling {
    pub syntax: Syntax,
    pub crs: Crs,
}

impl Spelling {
    /// The literal of a geometry that is in CRS84, unless the reference system cannot hold it.
    pub(crate) fn write(self, geometry: &Geometry) -> Option<Literal> {
        Written { figure: geometry.into(), spelling: Self { crs: Crs::Crs84, ..self } }.respelled(self)
    }
}

/// A literal's geometry in its own coordinates.
pub(crate) struct Written {
    pub figure: Figure,
    pub spelling: Spelling,
}

impl Written {
    pub(crate) fn read(literal: &Literal) -> Option<Self> {
        let all = [Syntax::Wkt, Syntax::GeoJson, Syntax::Gml, Syntax::Kml];
        let syntax = all.into_iter().find(|syntax| syntax.datatype() == literal.datatype())?;
        let (figure, crs) = match (syntax, literal.value().trim_start_matches('\u{feff}').trim()) {
            // GeoSPARQL reads an empty literal as an empty geometry.
            (_, "") => (Figure::empty(), Crs::Crs84),
            (Syntax::Wkt, text) => wkt::read(text)?,
            (Syntax::GeoJson, text) => (geojson::read(text)?, Crs::Crs84),
            (Syntax::Gml | Syntax::Kml, text) => xml_reader::read(text)?,
        };
        let sane = figure.vertices().all(|vertex| {
            vertex.x.abs() <= MAX_COORDINATE
                && vertex.y.abs() <= MAX_COORDINATE
                && vertex.z.into_iter().chain(vertex.m).all(f64::is_finite)
        });
        let written = (sane && syntax.allows(crs)).then_some(Self { figure, spelling: Spelling { syntax, crs } });
        written.filter(|written| !written.is_tangled())
    }

    /// Such polygons cannot be mended, and no relation is defined for them as they are.
    fn is_tangled(&self) -> bool {
        can_tangle(self.figure.vertices().count()) && is_tangled(&super::Shape::new(self.geometry()).polygons.0)
    }

    /// In CRS84, and neither repaired nor cut.
    pub(crate) fn geometry(&self) -> Geometry {
        self.figure.to_geometry(&|vertex| self.spelling.crs.to_degrees(vertex.coord()))
    }

    pub(crate) fn respelled(mut self, Spelling { syntax, crs }: Spelling) -> Option<Literal> {
        let from = self.spelling.crs;
        if from != crs {
            self.figure.move_vertices(&|coord| crs.project(from.to_degrees(coord)))?;
        }
        let text = match syntax {
            Syntax::Wkt => wkt::write(&self.figure, crs),
            Syntax::GeoJson => geojson::write(&self.figure).to_string(),
            Syntax::Gml => xml_writer::gml(&self.figure, crs),
            Syntax::Kml => xml_writer::kml(&self.figure),
        };
        Some(Literal::new_typed_literal(text, syntax.datatype()))
    }
}
