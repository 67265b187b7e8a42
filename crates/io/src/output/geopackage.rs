//! Places as a GeoPackage (OGC 12-128r19) with one layer, `places`. It is made from their GeoJSON, so that it has the
//! same properties.

use std::io::{self, Write};

use geo::{Coord, Rect};
use rusqlite::types::Value as Sql;
use rusqlite::{Connection, params_from_iter};
use serde_json::Value;
use tempfile::TempPath;

const SCHEMA: &str = include_str!("geopackage.sql");
const SRS_ID: u32 = 4326;
/// In the order of their codes in WKB, from 1.
const TYPES: [&str; 7] =
    ["Point", "LineString", "Polygon", "MultiPoint", "MultiLineString", "MultiPolygon", "GeometryCollection"];

/// SQLite needs a file of its own, which is copied to the output when it is whole.
pub(super) struct GeoPackage {
    db: Connection,
    path: TempPath,
    bounds: Option<Rect>,
}

fn failed(cause: rusqlite::Error) -> io::Error {
    io::Error::other(format!("cannot make the GeoPackage in {}: {cause}", std::env::temp_dir().display()))
}

impl GeoPackage {
    pub(super) fn new() -> io::Result<Self> {
        let path = tempfile::NamedTempFile::new()?.into_temp_path();
        let db = Connection::open(&path).map_err(failed)?;
        db.execute_batch(SCHEMA).map_err(failed)?;
        Ok(Self { db, path, bounds: None })
    }

    /// Takes one place's Feature.
    pub(super) fn add(&mut self, feature: &[u8]) -> io::Result<()> {
        // The publisher's own properties may be nested deeper than a `Value` can be, so each stays text.
        #[derive(serde::Deserialize)]
        struct Feature<'a> {
            id: String,
            geometry: Value,
            #[serde(borrow)]
            properties: std::collections::BTreeMap<&'a str, &'a serde_json::value::RawValue>,
        }
        let Feature { id, geometry, properties } = serde_json::from_slice(feature)?;
        let mut values = vec![Sql::Blob(self.blob(&geometry)), Sql::Text(id)];
        for json in properties.values().map(|value| value.get()) {
            values.push(match json {
                "null" => Sql::Null,
                "true" => Sql::Integer(1),
                _ if json.starts_with('"') => Sql::Text(serde_json::from_str(json)?),
                _ => json.parse().map_or_else(|_| Sql::Text(json.to_owned()), Sql::Real),
            });
        }
        let columns: Vec<_> = properties.keys().map(|key| format!("\"{key}\"")).collect();
        let sql = format!(
            "INSERT INTO places (geom, id, {}) VALUES (?, ?{})",
            columns.join(", "),
            ", ?".repeat(columns.len())
        );
        self.db.prepare_cached(&sql).and_then(|mut insert| insert.execute(params_from_iter(values))).map_err(failed)?;
        Ok(())
    }

    /// Section 2.1.3: a header with the geometry's box, and WKB.
    fn blob(&mut self, geometry: &Value) -> Vec<u8> {
        let mut all = Vec::new();
        positions(geometry, &mut all);
        let coord = |position: &&[Value]| Coord { x: number(position, 0), y: number(position, 1) };
        let bounds = all.iter().map(coord).map(|at| Rect::new(at, at)).reduce(union);
        self.bounds = self.bounds.into_iter().chain(bounds).reduce(union);
        let mut blob =
            [&b"GP\0"[..], &[if bounds.is_some() { 0b11 } else { 0b1_0001 }], &SRS_ID.to_le_bytes()].concat();
        blob.extend(
            bounds.iter().flat_map(|it| [it.min().x, it.max().x, it.min().y, it.max().y]).flat_map(f64::to_le_bytes),
        );
        Wkb { out: &mut blob, has_heights: all.iter().all(|position| position.len() > 2) }.geometry(geometry);
        blob
    }

    pub(super) fn finish(self, out: &mut impl Write) -> io::Result<()> {
        if let Some(bounds) = self.bounds {
            let sql = "UPDATE gpkg_contents SET min_x = ?, min_y = ?, max_x = ?, max_y = ?";
            self.db.execute(sql, [bounds.min().x, bounds.min().y, bounds.max().x, bounds.max().y]).map_err(failed)?;
        }
        self.db.execute_batch("COMMIT").map_err(failed)?;
        drop(self.db);
        io::copy(&mut std::fs::File::open(&self.path)?, out).map(drop)
    }
}

fn union(a: Rect, b: Rect) -> Rect {
    Rect::new(
        (a.min().x.min(b.min().x), a.min().y.min(b.min().y)),
        (a.max().x.max(b.max().x), a.max().y.max(b.max().y)),
    )
}

fn items(array: &Value) -> &[Value] {
    array.as_array().map_or(&[], Vec::as_slice)
}

fn number(position: &[Value], at: usize) -> f64 {
    position.get(at).and_then(Value::as_f64).unwrap_or(f64::NAN)
}

fn positions<'v>(value: &'v Value, all: &mut Vec<&'v [Value]>) {
    match value {
        Value::Object(_) => [&value["coordinates"], &value["geometries"]].into_iter().for_each(|it| positions(it, all)),
        _ if value[0].is_number() => all.push(items(value)),
        _ => items(value).iter().for_each(|item| positions(item, all)),
    }
}

struct Wkb<'a> {
    out: &'a mut Vec<u8>,
    /// Only GeoJSON lets some positions have a height and others none.
    has_heights: bool,
}

impl Wkb<'_> {
    fn geometry(&mut self, geometry: &Value) {
        let code = TYPES.iter().position(|name| geometry["type"] == *name).map_or(7, |at| at as u32 + 1);
        self.typed(code, &geometry[if code == 7 { "geometries" } else { "coordinates" }]);
    }

    fn typed(&mut self, code: u32, parts: &Value) {
        self.out.push(1);
        self.out.extend((code + if self.has_heights { 1000 } else { 0 }).to_le_bytes());
        match code {
            1 => self.position(parts),
            2 => self.several(parts, Self::position),
            3 => self.several(parts, |wkb, ring| wkb.several(ring, Self::position)),
            4..=6 => self.several(parts, |wkb, part| wkb.typed(code - 3, part)),
            _ => self.several(parts, Self::geometry),
        }
    }

    fn several(&mut self, parts: &Value, mut one: impl FnMut(&mut Self, &Value)) {
        self.out.extend((items(parts).len() as u32).to_le_bytes());
        items(parts).iter().for_each(|part| one(self, part));
    }

    fn position(&mut self, position: &Value) {
        let numbers = (0..2 + usize::from(self.has_heights)).map(|at| number(items(position), at));
        self.out.extend(numbers.flat_map(f64::to_le_bytes));
    }
}
