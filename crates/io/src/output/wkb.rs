//! A GeoJSON geometry as well-known binary (ISO 13249-3), for a GeoPackage.

use serde_json::Value;

const LITTLE_ENDIAN: u8 = 1;
/// What is added to the code of a type if its positions have heights.
const WITH_HEIGHTS: u32 = 1000;

/// The types of geometry, with their codes.
#[derive(Clone, Copy)]
enum GeometryCode {
    Point = 1,
    LineString = 2,
    Polygon = 3,
    MultiPoint = 4,
    MultiLineString = 5,
    MultiPolygon = 6,
    GeometryCollection = 7,
}

/// Every position in a geometry, each as its two or three numbers.
pub(super) fn positions(geometry: &Value) -> Vec<&[Value]> {
    let mut positions = Vec::new();
    collect_positions(geometry, &mut positions);
    positions
}

fn collect_positions<'v>(value: &'v Value, positions: &mut Vec<&'v [Value]>) {
    if value.is_object() {
        collect_positions(&value["coordinates"], positions);
        collect_positions(&value["geometries"], positions);
    } else if value[0].is_number() {
        positions.push(items(value));
    } else {
        for item in items(value) {
            collect_positions(item, positions);
        }
    }
}

/// One number of a position. A missing one is NaN, which is how WKB writes an empty point.
pub(super) fn ordinate(position: &[Value], index: usize) -> f64 {
    position.get(index).and_then(Value::as_f64).unwrap_or(f64::NAN)
}

fn items(array: &Value) -> &[Value] {
    array.as_array().map_or(&[], Vec::as_slice)
}

/// Appends a geometry to `out`, given its [`positions`].
///
/// GeoJSON lets some positions have a height and others none. WKB does not, so heights are kept only if all have one.
pub(super) fn write(geometry: &Value, positions: &[&[Value]], out: &mut Vec<u8>) {
    let has_heights = positions.iter().all(|position| position.len() > 2);
    WkbWriter { out, has_heights }.geometry(geometry);
}

struct WkbWriter<'o> {
    out: &'o mut Vec<u8>,
    has_heights: bool,
}

impl WkbWriter<'_> {
    fn geometry(&mut self, geometry: &Value) {
        let code = match geometry["type"].as_str() {
            Some("Point") => GeometryCode::Point,
            Some("LineString") => GeometryCode::LineString,
            Some("Polygon") => GeometryCode::Polygon,
            Some("MultiPoint") => GeometryCode::MultiPoint,
            Some("MultiLineString") => GeometryCode::MultiLineString,
            Some("MultiPolygon") => GeometryCode::MultiPolygon,
            _ => return self.typed(GeometryCode::GeometryCollection, &geometry["geometries"]),
        };
        self.typed(code, &geometry["coordinates"]);
    }

    /// Writes a type, and then `content`: the coordinates of such a geometry, or the members of a collection.
    fn typed(&mut self, code: GeometryCode, content: &Value) {
        self.out.push(LITTLE_ENDIAN);
        let extra = if self.has_heights { WITH_HEIGHTS } else { 0 };
        self.out.extend((code as u32 + extra).to_le_bytes());
        match code {
            GeometryCode::Point => self.position(content),
            GeometryCode::LineString => self.counted(content, Self::position),
            GeometryCode::Polygon => self.counted(content, |writer, ring| writer.counted(ring, Self::position)),
            GeometryCode::MultiPoint => self.members(GeometryCode::Point, content),
            GeometryCode::MultiLineString => self.members(GeometryCode::LineString, content),
            GeometryCode::MultiPolygon => self.members(GeometryCode::Polygon, content),
            GeometryCode::GeometryCollection => self.counted(content, Self::geometry),
        }
    }

    fn members(&mut self, code: GeometryCode, members: &Value) {
        self.counted(members, |writer, member| writer.typed(code, member));
    }

    /// Writes the length of an array, and then its items.
    fn counted(&mut self, array: &Value, mut write_item: impl FnMut(&mut Self, &Value)) {
        self.out.extend((items(array).len() as u32).to_le_bytes());
        for item in items(array) {
            write_item(self, item);
        }
    }

    fn position(&mut self, position: &Value) {
        let dimensions = if self.has_heights { 3 } else { 2 };
        for index in 0..dimensions {
            self.out.extend(ordinate(items(position), index).to_le_bytes());
        }
    }
}
