//! GeoSPARQL's geometry literals: reading and writing them as WKT, GeoJSON, GML and KML, in any reference system.
//!
//! [`read`] gives just the geometry, ready for the rest of this crate, and [`check`] says why a literal has none. A
//! [`GeometryLiteral`] keeps all that was written: the syntax, the reference system, the heights and the measures.
//!
//! ```
//! use placegraph_geometry::crs::Crs;
//! use placegraph_geometry::literal::{GeometryLiteral, Serialization, Syntax, WKT_LITERAL};
//!
//! // EPSG:4326 has latitude first, and GeoJSON has longitude first.
//! let text = "<http://www.opengis.net/def/crs/EPSG/0/4326> POINT Z(41.9 12.5 20)";
//! let rome = GeometryLiteral::parse(text, WKT_LITERAL.as_str()).unwrap();
//! let geojson = rome.write(Serialization { syntax: Syntax::GeoJson, crs: Crs::Crs84 }).unwrap();
//! assert_eq!(geojson.value(), r#"{"type":"Point","coordinates":[12.5,41.9,20]}"#);
//! ```

mod builder;
mod geojson;
mod reproject;
mod wkt;
mod writer;
mod xml_reader;
mod xml_writer;

use builder::{GeometryBuilder, Vertex};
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

/// The datatype `geo:wktLiteral`.
pub const WKT_LITERAL: NamedNodeRef<'_> =
    NamedNodeRef::new_unchecked("http://www.opengis.net/ont/geosparql#wktLiteral");

/// The largest coordinate that is read. It is far beyond any in degrees or metres, and far below where products
/// overflow.
const MAX_COORDINATE: f64 = 1e9;
/// How deeply collections may be nested. The limit protects the stack, since everything that walks a geometry recurses.
const MAX_NESTING: usize = 32;

/// The memory that reading takes for each byte of WKT, and of GeoJSON or XML, which are first parsed into a tree.
const WKT_BYTES_PER_BYTE: usize = 4;
const TREE_BYTES_PER_BYTE: usize = 12;
/// The memory that a vertex takes once it is read, with the few copies that any function makes of it.
const BYTES_PER_READ_VERTEX: usize = 80;
/// The memory that a vertex takes to write: its position, and its text, which is copied on the way into a row.
const BYTES_PER_WRITTEN_VERTEX: usize = 150;

/// The language in which a literal is written. Each has its own datatype.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Syntax {
    /// Well-known text, as in `POINT(12.5 41.9)`.
    Wkt,
    /// A GeoJSON geometry object.
    GeoJson,
    /// The OGC's Geography Markup Language.
    Gml,
    /// The Keyhole Markup Language of Google Earth.
    Kml,
}

/// Why a literal gives no geometry. Each message reads as the end of a sentence about the literal.
#[derive(Debug, thiserror::Error)]
pub enum LiteralError {
    /// The datatype is not that of any [`Syntax`].
    #[error("its datatype is not one of GeoSPARQL's")]
    Datatype,
    /// The text cannot be read in the syntax of its datatype.
    #[error("it is not well formed, or has a shape that is not supported")]
    Syntax,
    /// The reference system with this name cannot be used, for this reason.
    #[error("its reference system {} is not supported ({})", Quoted(.0), .1)]
    System(String, CrsError),
    /// The system with this name has north first, but under a name of this form many writers put east first.
    #[error("{} leaves open which axis comes first", Quoted(.0))]
    AxisOrder(String),
    /// A position is beyond the limits of longitude and latitude, or outside its projection.
    #[error("a position is not on Earth")]
    OffEarth,
    /// The polygons cross themselves too often to be mended.
    #[error("its edges cross more than {MAX_CROSSINGS} times")]
    TooManyCrossings,
    /// Cutting the geometry at the antimeridian broke down.
    #[error(transparent)]
    Failed(#[from] Breakdown),
}

impl LiteralError {
    /// A sentence that tells the literal's author what to do about it.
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

/// The geometry of a literal: in CRS84, cut at the antimeridian, and without heights. If there is none, [`check`] says
/// why.
pub fn read(literal: &Literal) -> Option<Geometry> {
    interrupt::catching(|| Some(earth::cut_if_on_earth(GeometryLiteral::read(literal)?.geometry()))).ok()?
}

/// What there is to know about a literal that can be read.
pub struct Checked {
    /// Whether it may be far out, for want of its datum's shift. See [`Crs::lacks_shift_for`].
    pub lacks_shift: bool,
}

/// Checks that the text of a literal with this datatype gives a geometry that is on Earth.
pub fn check(text: &str, datatype: &str) -> Result<Checked, LiteralError> {
    let parsed = GeometryLiteral::parse(text, datatype)?;
    let crs = parsed.serialization.crs;
    let geometry = parsed.geometry();
    if !geometry.bounding_rect().is_none_or(earth::box_is_on_earth) {
        return Err(LiteralError::OffEarth);
    }
    let lacks_shift = crs.lacks_shift_for(&geometry);
    interrupt::catching(|| drop(earth::cut(geometry)))?;
    Ok(Checked { lacks_shift })
}

/// The reference system that a literal names.
fn system(name: &str) -> Result<Crs, LiteralError> {
    Crs::named(name).map_err(|cause| LiteralError::System(name.to_owned(), cause))
}

/// Puts the positions of a geometry that has east first into the order of its system's axes.
///
/// Positions under `SRID=`, or under one of GML's old names, have east first by custom. EPSG:4326 in that order is
/// CRS84.
fn from_east_first(geometry: Geometry, crs: Crs) -> (Geometry, Crs) {
    if crs == Crs::Epsg4326 {
        (geometry, Crs::Crs84)
    } else {
        (geometry.map_coords(|position| crs.in_axis_order(position)), crs)
    }
}

impl Syntax {
    /// The syntax of the datatype with this IRI, if it is one of GeoSPARQL's.
    pub fn of(datatype: &str) -> Option<Self> {
        [Self::Wkt, Self::GeoJson, Self::Gml, Self::Kml].into_iter().find(|syntax| syntax.datatype() == datatype)
    }

    /// The datatype of literals in this syntax.
    pub fn datatype(self) -> NamedNodeRef<'static> {
        NamedNodeRef::new_unchecked(match self {
            Self::Wkt => WKT_LITERAL.as_str(),
            Self::GeoJson => "http://www.opengis.net/ont/geosparql#geoJSONLiteral",
            Self::Gml => "http://www.opengis.net/ont/geosparql#gmlLiteral",
            Self::Kml => "http://www.opengis.net/ont/geosparql#kmlLiteral",
        })
    }

    /// Whether this syntax can hold positions in `crs`. GeoJSON and KML have no way to name a reference system.
    pub fn allows(self, crs: Crs) -> bool {
        crs == Crs::Crs84 || matches!(self, Self::Wkt | Self::Gml)
    }
}

/// How a geometry is written. The result of a GeoSPARQL function is written in the same way as its first argument.
#[derive(Clone, Copy, Debug)]
pub struct Serialization {
    /// The language of the text.
    pub syntax: Syntax,
    /// The reference system of the positions.
    pub crs: Crs,
}

impl Serialization {
    /// The literal of a geometry that is in CRS84, unless the reference system cannot hold it.
    pub fn write(self, geometry: &Geometry) -> Option<Literal> {
        // Adding zero turns -0 into 0.
        let shape = geometry.map_coords(|position| position + Coord::zero()).into();
        GeometryLiteral { shape, measures: Vec::new(), serialization: Self { crs: Crs::Crs84, ..self } }.write(self)
    }
}

/// A geometry literal that has been parsed, with all that it says.
#[derive(Clone)]
pub struct GeometryLiteral {
    /// The geometry in the literal's own reference system, and with its empty points: see [`positions`].
    pub shape: Shape,
    /// WKT's M for each position, in order. It is empty if no position has one.
    measures: Vec<Option<f64>>,
    /// How the literal is written.
    pub serialization: Serialization,
}

impl GeometryLiteral {
    /// Parses a literal. If that gives `None`, [`Self::parse`] says why.
    pub fn read(literal: &Literal) -> Option<Self> {
        Self::parse(literal.value(), literal.datatype().as_str()).ok()
    }

    /// Parses the text of a literal, in the syntax of the datatype with this IRI.
    pub fn parse(text: &str, datatype: &str) -> Result<Self, LiteralError> {
        let syntax = Syntax::of(datatype).ok_or(LiteralError::Datatype)?;
        let bytes_per_byte = if syntax == Syntax::Wkt { WKT_BYTES_PER_BYTE } else { TREE_BYTES_PER_BYTE };
        interrupt::require_memory(text.len(), bytes_per_byte);
        let mut builder = GeometryBuilder::default();
        let (geometry, crs) = match (syntax, text.trim_start_matches('\u{feff}').trim()) {
            // GeoSPARQL reads an empty literal as an empty geometry.
            (_, "") => (nothing(), Crs::Crs84),
            (Syntax::Wkt, text) => wkt::read(text, &mut builder)?,
            (Syntax::GeoJson, text) => (geojson::read(text, &mut builder).ok_or(LiteralError::Syntax)?, Crs::Crs84),
            (Syntax::Gml | Syntax::Kml, text) => xml_reader::read(text, &mut builder)?,
        };
        interrupt::require_memory(geometry.coords_count(), BYTES_PER_READ_VERTEX);
        if !syntax.allows(crs) {
            return Err(LiteralError::Syntax);
        }
        let is_sane = |position: Coord| {
            position.x.abs().max(position.y.abs()) <= MAX_COORDINATE && crs.to_degrees(position).is_some()
        };
        if !positions(&geometry).all(is_sane) {
            return Err(LiteralError::OffEarth);
        }
        let shape = Shape { geometry, altitudes: builder.altitudes };
        let parsed = Self { shape, measures: builder.measures, serialization: Serialization { syntax, crs } };
        // Polygons that cross too often cannot be mended, and no relation is defined for them as they are.
        if may_cross_too_often(parsed.shape.geometry.coords_count())
            && cross_too_often(&Prepared::new(parsed.clone().geometry()).polygons.0)
        {
            return Err(LiteralError::TooManyCrossings);
        }
        Ok(parsed)
    }

    /// The geometry in CRS84, neither repaired nor cut at the antimeridian.
    pub fn geometry(self) -> Geometry {
        // The conversion does not fail, since `parse` refuses a literal with a position outside its projection.
        self.in_system(Crs::Crs84).map_or_else(nothing, |degrees| without_empty_points(degrees.shape.geometry))
    }

    /// Whether every position has a height, and there is at least one.
    pub fn is_3d(&self) -> bool {
        !if_complete(&self.shape.altitudes).is_empty()
    }

    /// Whether every position has a measure, and there is at least one.
    pub fn is_measured(&self) -> bool {
        !if_complete(&self.measures).is_empty()
    }

    /// The member of a collection at this index, counted from 0, with its own heights and measures.
    pub fn member(&self, index: usize) -> Option<Self> {
        let members = shape::members(&self.shape.geometry);
        let geometry = members.get(index)?.clone();
        let start = members[..index].iter().flat_map(positions).count();
        let range = start..start + positions(&geometry).count();
        let altitudes = self.shape.altitudes.get(range.clone()).unwrap_or_default().to_vec();
        let measures = self.measures.get(range).unwrap_or_default().to_vec();
        Some(Self { shape: Shape { geometry, altitudes }, measures, serialization: self.serialization })
    }

    /// Writes the literal in this syntax and reference system. `None` if a position has no place in that system.
    pub fn write(self, Serialization { syntax, crs }: Serialization) -> Option<Literal> {
        interrupt::require_memory(self.shape.geometry.coords_count(), BYTES_PER_WRITTEN_VERTEX);
        let Self { shape, measures, .. } = self.in_system(crs)?;
        let geometry = &shape.geometry;
        let altitudes = if_complete(&shape.altitudes);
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

/// The heights or measures if every position has one, and otherwise none. Only GeoJSON can write them for just some.
fn if_complete(values: &[Option<f64>]) -> &[Option<f64>] {
    if values.contains(&None) { &[] } else { values }
}

/// Removes the NaN placeholders of empty points, which `geo`'s algorithms would take for positions.
fn without_empty_points(geometry: Geometry) -> Geometry {
    match geometry {
        Geometry::Point(point) if shape::is_empty(&point) => MultiPoint(Vec::new()).into(),
        Geometry::MultiPoint(points) => Geometry::MultiPoint(positions(&points).collect()),
        Geometry::GeometryCollection(members) => {
            Geometry::GeometryCollection(members.into_iter().map(without_empty_points).collect())
        }
        other => other,
    }
}
