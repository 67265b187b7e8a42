//! Well-known binary (ISO 13249-3), without curves and surfaces.

use geo::{Coord, Geometry, GeometryCollection, LineString, MultiLineString, MultiPoint, MultiPolygon, Point, Polygon};

use super::bytes::Bytes;

/// Of collections in collections.
const MAX_NESTING: usize = 32;

/// None if it is damaged, or of another type. An empty point is an empty MultiPoint.
pub(super) fn read(bytes: &mut Bytes<'_>, depth: usize) -> Option<Geometry> {
    bytes.is_big_endian = bytes.take::<1>()? == [0];
    let code = bytes.integer()?;
    // Before ISO's thousands, the two highest bits told of heights and measures.
    let (kind, extras) = ((code & 0x3FFF_FFFF) % 1000, (code & 0x3FFF_FFFF) / 1000);
    let (has_height, has_measure) = (extras & 1 != 0 || code >> 31 != 0, extras & 2 != 0 || (code >> 30) & 1 != 0);
    if extras > 3 || depth > MAX_NESTING {
        return None;
    }
    let position = |bytes: &mut Bytes<'_>| -> Option<Coord> {
        let at = bytes.coord()?;
        if has_height {
            bytes.height()?;
        }
        if has_measure {
            bytes.number()?;
        }
        Some(at)
    };
    let line = |bytes: &mut Bytes<'_>| -> Option<LineString> {
        let count = bytes.integer()?;
        bytes.several(count, position).map(LineString)
    };
    Some(match kind {
        1 => Some(position(bytes)?)
            .filter(|at| !at.x.is_nan())
            .map_or(MultiPoint(Vec::new()).into(), |at| Point(at).into()),
        2 => line(bytes)?.into(),
        3 => {
            let count = bytes.integer()?;
            let mut rings = bytes.several(count, line)?.into_iter();
            Polygon::new(rings.next().unwrap_or(LineString(Vec::new())), rings.collect()).into()
        }
        4..=7 => {
            let count = bytes.integer()?;
            let mut members = bytes.several(count, |bytes| read(bytes, depth + 1))?;
            members.retain(|member| geo::CoordsIter::coords_iter(member).next().is_some());
            match kind {
                4 => MultiPoint(of_one_type(members)?).into(),
                5 => MultiLineString(of_one_type(members)?).into(),
                6 => MultiPolygon(of_one_type(members)?).into(),
                _ => Geometry::GeometryCollection(GeometryCollection(members)),
            }
        }
        _ => return None,
    })
}

fn of_one_type<T: TryFrom<Geometry>>(members: Vec<Geometry>) -> Option<Vec<T>> {
    members.into_iter().map(|member| T::try_from(member).ok()).collect()
}
