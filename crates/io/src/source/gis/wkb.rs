//! Well-known binary (ISO 13249-3), without curves and surfaces.

use geo::{
    Coord, CoordsIter, Geometry, GeometryCollection, LineString, MultiLineString, MultiPoint, MultiPolygon, Point,
    Polygon,
};

use super::bytes::NumberReader;

/// How deep collections may lie within collections.
const MAX_NESTING: usize = 32;

// The types of geometry.
const POINT: usize = 1;
const LINE_STRING: usize = 2;
const POLYGON: usize = 3;
const MULTI_POINT: usize = 4;
const MULTI_LINE_STRING: usize = 5;
const MULTI_POLYGON: usize = 6;
const GEOMETRY_COLLECTION: usize = 7;

// Before ISO's thousands, the two highest bits of a type's code told of heights and measures.
const OLD_HEIGHT_FLAG: usize = 1 << 31;
const OLD_MEASURE_FLAG: usize = 1 << 30;

/// None if the geometry is damaged, or of another type. An empty point is an empty MultiPoint.
pub(super) fn read(reader: &mut NumberReader<'_>) -> Option<Geometry> {
    read_nested(reader, 0)
}

fn read_nested(reader: &mut NumberReader<'_>, depth: usize) -> Option<Geometry> {
    if depth > MAX_NESTING {
        return None;
    }
    reader.is_big_endian = reader.take::<1>()? == [0];
    let wkb_type = WkbType::of(reader.integer()?)?;
    Some(match wkb_type.base {
        POINT => {
            let position = wkb_type.read_position(reader)?;
            if position.x.is_nan() { MultiPoint(Vec::new()).into() } else { Point(position).into() }
        }
        LINE_STRING => wkb_type.read_line(reader)?.into(),
        POLYGON => {
            let mut rings = reader.counted(|reader| wkb_type.read_line(reader))?.into_iter();
            Polygon::new(rings.next().unwrap_or(LineString(Vec::new())), rings.collect()).into()
        }
        MULTI_POINT => MultiPoint(of_one_type(read_members(reader, depth)?)?).into(),
        MULTI_LINE_STRING => MultiLineString(of_one_type(read_members(reader, depth)?)?).into(),
        MULTI_POLYGON => MultiPolygon(of_one_type(read_members(reader, depth)?)?).into(),
        GEOMETRY_COLLECTION => Geometry::GeometryCollection(GeometryCollection(read_members(reader, depth)?)),
        _ => return None,
    })
}

/// The members of a collection at `depth`, without those that are empty.
fn read_members(reader: &mut NumberReader<'_>, depth: usize) -> Option<Vec<Geometry>> {
    let mut members = reader.counted(|reader| read_nested(reader, depth + 1))?;
    members.retain(|member| member.coords_iter().next().is_some());
    Some(members)
}

fn of_one_type<T: TryFrom<Geometry>>(members: Vec<Geometry>) -> Option<Vec<T>> {
    members.into_iter().map(|member| T::try_from(member).ok()).collect()
}

/// What the code at the start of a geometry says.
#[derive(Clone, Copy)]
struct WkbType {
    /// [`POINT`], or one of the other types.
    base: usize,
    has_heights: bool,
    has_measures: bool,
}

impl WkbType {
    /// ISO adds 1000 to the type for heights, and 2000 for measures.
    fn of(code: usize) -> Option<Self> {
        let iso_code = code & !(OLD_HEIGHT_FLAG | OLD_MEASURE_FLAG);
        let thousands = iso_code / 1000;
        if thousands > 3 {
            return None;
        }
        Some(Self {
            base: iso_code % 1000,
            has_heights: matches!(thousands, 1 | 3) || code & OLD_HEIGHT_FLAG != 0,
            has_measures: matches!(thousands, 2 | 3) || code & OLD_MEASURE_FLAG != 0,
        })
    }

    fn read_position(self, reader: &mut NumberReader<'_>) -> Option<Coord> {
        let position = reader.coord()?;
        if self.has_heights {
            reader.skip_height()?;
        }
        if self.has_measures {
            reader.float()?;
        }
        Some(position)
    }

    fn read_line(self, reader: &mut NumberReader<'_>) -> Option<LineString> {
        reader.counted(|reader| self.read_position(reader)).map(LineString)
    }
}
