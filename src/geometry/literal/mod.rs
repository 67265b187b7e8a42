//! Geometry literals: their serialisations and reference systems.

mod figure;
mod geojson;
mod wkt;
mod xml_reader;
mod xml_writer;

use geo::Geometry;
use oxigraph::model::{Literal, NamedNodeRef};

pub(crate) use figure::{Figure, Group, Vertex};
pub(crate) use geojson::to_geojson;

pub(crate) use crate::geometry::crs::Crs;
use crate::geometry::crs::{self, CrsError};
use crate::geometry::{MAX_CROSSINGS, can_tangle, is_tangled};
use crate::quoting::Quoted;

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

/// Why a literal gives no geometry. Each reads as the end of a sentence about it.
#[derive(Debug, thiserror::Error)]
pub(crate) enum Unreadable {
    #[error("its datatype is not one of GeoSPARQL's")]
    Datatype,
    #[error("it is not well formed, or has a shape that is not supported")]
    Syntax,
    #[error("its reference system {} is not supported ({})", Quoted(.0), .1)]
    System(String, CrsError),
    #[error("{} leaves open which axis comes first", Quoted(.0))]
    AxisOrder(String),
    #[error("a position is not on Earth")]
    OffEarth,
    #[error("its edges cross more than {MAX_CROSSINGS} times")]
    Tangled,
}

impl Unreadable {
    pub(crate) fn advice(&self) -> &'static str {
        match self {
            Self::Datatype => "Give it the datatype of its syntax, such as geo:wktLiteral.",
            Self::Syntax => "Check it against its datatype.",
            Self::System(..) | Self::AxisOrder(_) => {
                "Name the system as <http://www.opengis.net/def/crs/EPSG/0/CODE>, or convert to longitude and latitude."
            }
            Self::OffEarth => "Check its reference system, and the order of its axes.",
            Self::Tangled => "List the corners in order around the edge.",
        }
    }
}

fn system(name: &str) -> Result<Crs, Unreadable> {
    Crs::named(name).map_err(|cause| Unreadable::System(name.to_owned(), cause))
}

/// A figure under `SRID=` or one of GML's old names, which have east first by custom, in its system's order.
fn from_east_first(mut figure: Figure, crs: Crs) -> (Figure, Crs) {
    if crs == Crs::Epsg4326 {
        return (figure, Crs::Crs84);
    }
    figure.move_vertices(&|coord| Some(crs.in_axis_order(coord)));
    (figure, crs)
}

impl Syntax {
    pub(crate) fn of(datatype: &str) -> Option<Self> {
        [Self::Wkt, Self::GeoJson, Self::Gml, Self::Kml].into_iter().find(|syntax| syntax.datatype() == datatype)
    }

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
        Self::parse(literal.value(), literal.datatype().as_str()).ok()
    }

    pub(crate) fn parse(text: &str, datatype: &str) -> Result<Self, Unreadable> {
        let syntax = Syntax::of(datatype).ok_or(Unreadable::Datatype)?;
        let (figure, crs) = match (syntax, text.trim_start_matches('\u{feff}').trim()) {
            // GeoSPARQL reads an empty literal as an empty geometry.
            (_, "") => (Figure::empty(), Crs::Crs84),
            (Syntax::Wkt, text) => wkt::read(text)?,
            (Syntax::GeoJson, text) => (geojson::read(text).ok_or(Unreadable::Syntax)?, Crs::Crs84),
            (Syntax::Gml | Syntax::Kml, text) => xml_reader::read(text)?,
        };
        let sane = figure.vertices().all(|vertex| {
            vertex.x.abs() <= MAX_COORDINATE
                && vertex.y.abs() <= MAX_COORDINATE
                && vertex.z.into_iter().chain(vertex.m).all(f64::is_finite)
                && crs.to_degrees(vertex.coord()).is_some()
        });
        match (Self { figure, spelling: Spelling { syntax, crs } }) {
            _ if !syntax.allows(crs) => Err(Unreadable::Syntax),
            _ if !sane => Err(Unreadable::OffEarth),
            written if written.is_tangled() => Err(Unreadable::Tangled),
            written => Ok(written),
        }
    }

    /// Such polygons cannot be mended, and no relation is defined for them as they are.
    fn is_tangled(&self) -> bool {
        can_tangle(self.figure.vertices().count()) && is_tangled(&super::Prepared::new(self.geometry()).polygons.0)
    }

    /// In CRS84, and neither repaired nor cut.
    pub(crate) fn geometry(&self) -> Geometry {
        match self.spelling.crs {
            Crs::Crs84 => self.figure.to_geometry(),
            // A literal with a position outside its projection is not read.
            crs => self.figure.clone().into_degrees(crs).unwrap_or_else(Figure::empty).to_geometry(),
        }
    }

    pub(crate) fn respelled(mut self, Spelling { syntax, crs }: Spelling) -> Option<Literal> {
        let from = self.spelling.crs;
        if from != crs {
            self.figure = self.figure.into_degrees(from)?;
            self.figure.move_vertices(&|degrees| crs.project(degrees))?;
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
