//! Places as a GeoPackage (OGC 12-128r19) with one layer, `places`. It is made from their GeoJSON, so that it has the
//! same properties.

use std::collections::BTreeMap;
use std::io::{self, Write};

use geo::{Coord, Rect};
use rusqlite::types::Value as Sql;
use rusqlite::{Connection, params_from_iter};
use serde_json::Value;
use serde_json::value::RawValue;
use tempfile::TempPath;

use super::field::geopackage_column;
use super::wkb;

/// Makes the tables, and leaves a transaction open.
const SCHEMA: &str = include_str!("geopackage.sql");
/// The id of WGS 84 in the GeoPackage.
const SRS_ID: u32 = 4326;

// The flags in the header of a geometry.
const LITTLE_ENDIAN_FLAG: u8 = 0b1;
const XY_ENVELOPE_FLAG: u8 = 0b10;
const EMPTY_FLAG: u8 = 0b1_0000;

/// A GeoPackage that is being built. SQLite needs a file of its own, which is copied to the output when it is whole.
pub(super) struct GeoPackage {
    db: Connection,
    path: TempPath,
    /// The box around all the places so far.
    bounds: Option<Rect>,
    /// The properties that `--field` adds.
    fields: Vec<String>,
}

/// The GeoJSON of one place.
#[derive(serde::Deserialize)]
struct PlaceFeature<'a> {
    id: String,
    geometry: Value,
    /// The publisher's own properties may be nested deeper than a [`Value`] can be, so each stays text.
    #[serde(borrow)]
    properties: BTreeMap<String, &'a RawValue>,
}

fn failed(cause: rusqlite::Error) -> io::Error {
    io::Error::other(format!("cannot make the GeoPackage in {}: {cause}", std::env::temp_dir().display()))
}

/// The columns that the table of places always has.
pub(super) fn own_columns() -> impl Iterator<Item = &'static str> {
    let table = SCHEMA.split_once("CREATE TABLE places").map_or("", |(_, table)| table);
    let definitions = table.lines().skip(1).take_while(|line| !line.starts_with(')'));
    definitions.filter_map(|line| Some(line.split_whitespace().next()?.trim_matches('"')))
}

/// A name as SQL writes it.
fn quoted(name: &str) -> String {
    format!("\"{}\"", name.replace('"', "\"\""))
}

impl GeoPackage {
    pub(super) fn new(fields: &[String]) -> io::Result<Self> {
        let path = tempfile::NamedTempFile::new()?.into_temp_path();
        let db = Connection::open(&path).map_err(failed)?;
        db.execute_batch(SCHEMA).map_err(failed)?;
        for field in fields {
            let column = quoted(&geopackage_column(field));
            db.execute(&format!("ALTER TABLE places ADD COLUMN {column} TEXT"), []).map_err(failed)?;
        }
        Ok(Self { db, path, bounds: None, fields: fields.to_vec() })
    }

    /// Takes one place's Feature. Each of its properties has a column in the schema.
    pub(super) fn add(&mut self, feature: &[u8]) -> io::Result<()> {
        let PlaceFeature { id, geometry, properties } = serde_json::from_slice(feature)?;
        let positions = wkb::positions(&geometry);
        let bounds = bounds_of(&positions);
        self.bounds = self.bounds.into_iter().chain(bounds).reduce(union);
        let mut blob = geometry_header(bounds);
        wkb::write(&geometry, &positions, &mut blob);

        let mut values = vec![Sql::Blob(blob), Sql::Text(id)];
        for value in properties.values() {
            values.push(to_sql(value.get())?);
        }
        let column =
            |key: &String| if self.fields.contains(key) { quoted(&geopackage_column(key)) } else { quoted(key) };
        let columns: Vec<_> = properties.keys().map(column).collect();
        let sql = format!(
            "INSERT INTO places (geom, id, {}) VALUES (?, ?{})",
            columns.join(", "),
            ", ?".repeat(columns.len())
        );
        self.db.prepare_cached(&sql).and_then(|mut insert| insert.execute(params_from_iter(values))).map_err(failed)?;
        Ok(())
    }

    /// Copies the whole file to `out`.
    pub(super) fn finish(self, out: &mut impl Write) -> io::Result<()> {
        if let Some(bounds) = self.bounds {
            let sql = "UPDATE gpkg_contents SET min_x = ?, min_y = ?, max_x = ?, max_y = ?";
            self.db.execute(sql, [bounds.min().x, bounds.min().y, bounds.max().x, bounds.max().y]).map_err(failed)?;
        }
        self.db.execute_batch("COMMIT").map_err(failed)?;
        drop(self.db);
        io::copy(&mut std::fs::File::open(&self.path)?, out)?;
        Ok(())
    }
}

/// The JSON text of a property as the value of a column. An array or an object stays JSON.
fn to_sql(json: &str) -> serde_json::Result<Sql> {
    Ok(match json {
        "null" => Sql::Null,
        "false" => Sql::Integer(0),
        "true" => Sql::Integer(1),
        _ if json.starts_with('"') => Sql::Text(serde_json::from_str(json)?),
        _ => json.parse().map_or_else(|_| Sql::Text(json.to_owned()), Sql::Real),
    })
}

/// What stands before the WKB of a geometry that has these bounds (section 2.1.3).
fn geometry_header(bounds: Option<Rect>) -> Vec<u8> {
    let version = 0;
    let flags = LITTLE_ENDIAN_FLAG | if bounds.is_some() { XY_ENVELOPE_FLAG } else { EMPTY_FLAG };
    let mut header = vec![b'G', b'P', version, flags];
    header.extend(SRS_ID.to_le_bytes());
    if let Some(bounds) = bounds {
        for limit in [bounds.min().x, bounds.max().x, bounds.min().y, bounds.max().y] {
            header.extend(limit.to_le_bytes());
        }
    }
    header
}

fn bounds_of(positions: &[&[Value]]) -> Option<Rect> {
    let points =
        positions.iter().map(|position| Coord { x: wkb::ordinate(position, 0), y: wkb::ordinate(position, 1) });
    points.map(|point| Rect::new(point, point)).reduce(union)
}

fn union(a: Rect, b: Rect) -> Rect {
    Rect::new(
        (a.min().x.min(b.min().x), a.min().y.min(b.min().y)),
        (a.max().x.max(b.max().x), a.max().y.max(b.max().y)),
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Table 1 of the standard: a Boolean is an integer, with 0 for false and 1 for true.
    #[test]
    fn a_boolean_is_stored_as_an_integer() {
        assert_eq!(to_sql("false").unwrap(), Sql::Integer(0));
        assert_eq!(to_sql("true").unwrap(), Sql::Integer(1));
        assert_eq!(to_sql(r#""false""#).unwrap(), Sql::Text("false".to_owned()));
    }
}
