//! Geometry literals: their serialisations and reference systems.

mod builder;
mod geojson;
mod reproject;
mod wkt;
mod writer;
mod xml_reader;
mod xml_writer;

use builder::{Builder, Vertex};
use geo::{BoundingRect, Coord, CoordsIter, Geometry, MapCoords, MultiPoint};
use oxrdf::{Literal, NamedNodeRef};
use placegraph_text::quoting::Quoted;
pub use reproject::layer_to_degrees;
pub use writer::to_geojson;

use crate::crs::{self, Crs, CrsError};
use crate::interrupt::{self, Breakdown};
use crate::shape::{self, Shape, nothing, positions};
use crate::validity::{MAX_CROSSINGS, cross_too_often, may_cross_too_often};
use crate::{Prepared, earth};

pub const WKT_LITERAL: NamedNodeRef<'_> =
    NamedNodeRef::new_unchecked("http://www.opengis.net/ont/geosparql#wktLiteral");

/// Far beyond any coordinate in degrees or metres, and far below where products of them overflow.
const MAX_COORDINATE: f64 = 1e9;
/// Of collections in collections. Everything that walks a geometry recurses.
const MAX_NESTING: usize = 32;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Syntax {
    Wkt,
    GeoJson,
    Gml,
    Kml,
}

/// Why a literal gives no geometry. Each reads as the end of a sentence about it.
#[derive(Debug, thiserror::Error)]
pub enum LiteralError {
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
    TooManyCrossings,
    #[error(transparent)]
    Failed(#[from] Breakdown),
}

impl LiteralError {
    pub fn advice(&self) -> &'static str {
        match self {
            Self::Datatype => "Give it the datatype of its syntax, such as geo:wktLiteral.",
            Self::Syntax => "Check it against its datatype.",
            Self::System(..) | Self::AxisOrder(_) => {
                "Name the system as <http://www.opengis.net/def/crs/EPSG/0/CODE>, or convert to longitude and latitude."
            }
            Self::OffEarth => "Check its reference system, and the order of its axes.",
            Self::TooManyCrossings => "List the corners in order around the edge.",
            Self::Failed(_) => "Cut it at the antimeridian, with longitudes within ±180°.",
        }
    }
}

/// The geometry of a literal: in CRS84, within ±180° of longitude, and without heights. [`check`] says why not.
pub fn read(literal: &Literal) -> Option<Geometry> {
    interrupt::catching(|| Some(earth::cut_if_on_earth(GeometryLiteral::read(literal)?.geometry()))).ok()?
}

/// Whether a literal gives a geometry that is on Earth.
pub fn check(text: &str, datatype: &str) -> Result<(), LiteralError> {
    let geometry = GeometryLiteral::parse(text, datatype)?.geometry();
    if !geometry.bounding_rect().is_none_or(earth::holds) {
        return Err(LiteralError::OffEarth);
    }
    Ok(interrupt::catching(|| drop(earth::cut(geometry)))?)
}

fn system(name: &str) -> Result<Crs, LiteralError> {
    Crs::named(name).map_err(|cause| LiteralError::System(name.to_owned(), cause))
}

/// A geometry under `SRID=` or one of GML's old names, which have east first by custom, in its system's order.
fn from_east_first(geometry: Geometry, crs: Crs) -> (Geometry, Crs) {
    if crs == Crs::Epsg4326 { (geometry, Crs::Crs84) } else { (geometry.map_coords(|at| crs.in_axis_order(at)), crs) }
}

impl Syntax {
    pub fn of(datatype: &str) -> Option<Self> {
        [Self::Wkt, Self::GeoJson, Self::Gml, Self::Kml].into_iter().find(|syntax| syntax.datatype() == datatype)
    }

    pub fn datatype(self) -> NamedNodeRef<'static> {
        NamedNodeRef::new_unchecked(match self {
            Self::Wkt => WKT_LITERAL.as_str(),
            Self::GeoJson => "http://www.opengis.net/ont/geosparql#geoJSONLiteral",
            Self::Gml => "http://www.opengis.net/ont/geosparql#gmlLiteral",
            Self::Kml => "http://www.opengis.net/ont/geosparql#kmlLiteral",
        })
    }

    /// GeoJSON and KML have no way to name a reference system.
    pub fn allows(self, crs: Crs) -> bool {
        crs == Crs::Crs84 || matches!(self, Self::Wkt | Self::Gml)
    }
}

/// How a geometry is written. A function's result follows its first argument in this.
#[derive(Clone, Copy, Debug)]
pub struct Serialization {
    pub syntax: Syntax,
    pub crs: Crs,
}

impl Serialization {
    /// The literal of a geometry that is in CRS84, unless the reference system cannot hold it.
    pub fn write(self, geometry: &Geometry) -> Option<Literal> {
        // Adding zero turns -0 into 0.
        let shape = geometry.map_coords(|at| at + Coord::zero()).into();
        GeometryLiteral { shape, measures: Vec::new(), serialization: Self { crs: Crs::Crs84, ..self } }.write(self)
    }
}

/// A literal as it is written.
#[derive(Clone)]
pub struct GeometryLiteral {
    /// In the literal's own coordinates, and with its empty points: see [`positions`].
    pub shape: Shape,
    /// WKT's M, kept as the altitudes are.
    measures: Vec<Option<f64>>,
    pub serialization: Serialization,
}

impl GeometryLiteral {
    pub fn read(literal: &Literal) -> Option<Self> {
        Self::parse(literal.value(), literal.datatype().as_str()).ok()
    }

    pub fn parse(text: &str, datatype: &str) -> Result<Self, LiteralError> {
        let syntax = Syntax::of(datatype).ok_or(LiteralError::Datatype)?;
        let mut builder = Builder::default();
        let (geometry, crs) = match (syntax, text.trim_start_matches('\u{feff}').trim()) {
            // GeoSPARQL reads an empty literal as an empty geometry.
            (_, "") => (nothing(), Crs::Crs84),
            (Syntax::Wkt, text) => wkt::read(text, &mut builder)?,
            (Syntax::GeoJson, text) => (geojson::read(text, &mut builder).ok_or(LiteralError::Syntax)?, Crs::Crs84),
            (Syntax::Gml | Syntax::Kml, text) => xml_reader::read(text, &mut builder)?,
        };
        let is_sane = |at: Coord| at.x.abs().max(at.y.abs()) <= MAX_COORDINATE && crs.to_degrees(at).is_some();
        if !syntax.allows(crs) {
            return Err(LiteralError::Syntax);
        } else if !positions(&geometry).all(is_sane) {
            return Err(LiteralError::OffEarth);
        }
        let (shape, serialization) = (Shape { geometry, altitudes: builder.altitudes }, Serialization { syntax, crs });
        let parsed = Self { shape, measures: builder.measures, serialization };
        // Such polygons cannot be mended, and no relation is defined for them as they are.
        if may_cross_too_often(parsed.shape.geometry.coords_count())
            && cross_too_often(&Prepared::new(parsed.clone().geometry()).polygons.0)
        {
            return Err(LiteralError::TooManyCrossings);
        }
        Ok(parsed)
    }

    /// In CRS84, and neither repaired nor cut.
    pub fn geometry(self) -> Geometry {
        // A literal with a position outside its projection is not read.
        self.in_system(Crs::Crs84).map_or_else(nothing, |degrees| without_empty_points(degrees.shape.geometry))
    }

    pub fn is_3d(&self) -> bool {
        !if_complete(&self.shape.altitudes).is_empty()
    }

    pub fn is_measured(&self) -> bool {
        !if_complete(&self.measures).is_empty()
    }

    /// Counted from 0.
    pub fn member(&self, index: usize) -> Option<Self> {
        let members = shape::members(&self.shape.geometry);
        let geometry = members.get(index)?.clone();
        let start = members[..index].iter().flat_map(positions).count();
        let range = start..start + positions(&geometry).count();
        let [altitudes, measures] =
            [&self.shape.altitudes, &self.measures].map(|all| all.get(range.clone()).unwrap_or_default().to_vec());
        Some(Self { shape: Shape { geometry, altitudes }, measures, serialization: self.serialization })
    }

    pub fn write(self, Serialization { syntax, crs }: Serialization) -> Option<Literal> {
        let Self { shape, measures, .. } = self.in_system(crs)?;
        let (geometry, altitudes) = (&shape.geometry, if_complete(&shape.altitudes));
        let text = match syntax {
            Syntax::Wkt if crs == Crs::Crs84 => writer::wkt(geometry, altitudes, if_complete(&measures)),
            Syntax::Wkt => format!("<{crs}> {}", writer::wkt(geometry, altitudes, if_complete(&measures))),
            Syntax::GeoJson => shape.to_geojson(),
            Syntax::Gml => xml_writer::gml(geometry, altitudes, crs),
            Syntax::Kml => xml_writer::kml(geometry, altitudes),
        };
        Some(Literal::new_typed_literal(text, syntax.datatype()))
    }
}

/// Only GeoJSON lets some positions have a height and others none.
fn if_complete(values: &[Option<f64>]) -> &[Option<f64>] {
    if values.contains(&None) { &[] } else { values }
}

fn without_empty_points(geometry: Geometry) -> Geometry {
    match geometry {
        Geometry::Point(point) if shape::is_empty(&point) => MultiPoint(Vec::new()).into(),
        Geometry::MultiPoint(points) => Geometry::MultiPoint(positions(&points).collect()),
        Geometry::GeometryCollection(all) => {
            Geometry::GeometryCollection(all.into_iter().map(without_empty_points).collect())
        }
        other => other,
    }
}
