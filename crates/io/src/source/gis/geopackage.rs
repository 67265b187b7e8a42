//! The layers of features in a GeoPackage (OGC 12-128r19).

use std::io::{self, Read};
use std::path::Path;

use base64::prelude::{BASE64_STANDARD, Engine};
use placegraph_geometry::crs::Crs;
use placegraph_text::quoting::Quoted;
use rusqlite::types::ValueRef;
use rusqlite::{Connection, OpenFlags, Row};
use serde_json::{Map, Value};

use super::bytes::Bytes;
use super::{Feature, Layers, wkb};
use crate::source::{self, Input};

const LAYERS: &str =
    "SELECT table_name, column_name, srs_id, srs_name, organization, organization_coordsys_id, definition
                      FROM gpkg_geometry_columns LEFT JOIN gpkg_spatial_ref_sys USING (srs_id) ORDER BY table_name";

struct Layer {
    table: String,
    geometry_column: String,
    /// As a code with its authority, and as WKT. None if the file says that it is undefined.
    system: Option<(String, String)>,
}

fn damaged(cause: rusqlite::Error) -> io::Error {
    io::Error::other(format!("it is damaged, or is not a GeoPackage ({cause})"))
}

pub(super) fn read(input: &Input, layers: &mut Layers<'_>) -> io::Result<()> {
    let mut stream = source::open(input)?.1;
    if let Input::Path(path) = input {
        return read_file(path, layers);
    }
    let mut copy = tempfile::NamedTempFile::new()?;
    io::copy(stream.by_ref(), &mut copy)?;
    read_file(copy.path(), layers)
}

fn read_file(path: &Path, layers: &mut Layers<'_>) -> io::Result<()> {
    let db =
        Connection::open_with_flags(std::path::absolute(path)?, OpenFlags::SQLITE_OPEN_READ_ONLY).map_err(damaged)?;
    db.execute_batch("PRAGMA trusted_schema = OFF; BEGIN").map_err(damaged)?;
    // A view is a program, which may have no end.
    let is_table = |name: &str| {
        let sql =
            "SELECT count(*) FROM sqlite_schema WHERE name = ? COLLATE NOCASE AND type = 'table' AND rootpage > 0";
        db.query_row(sql, [name], |row| row.get::<_, bool>(0)).map_err(damaged)
    };
    let is_listed = is_table("gpkg_geometry_columns")? && is_table("gpkg_spatial_ref_sys")?;
    let all = if is_listed { list(&db).map_err(damaged)? } else { Vec::new() };
    if all.is_empty() {
        return Err(io::Error::other("it has no layer of features; tiles and plain tables are not read"));
    }
    for layer in &all {
        let name = Quoted(&layer.table);
        if !is_table(&layer.table)? {
            return Err(layers.refuse(format_args!("the layer {name} is not a plain table")));
        }
        let undefined = || layers.lacks_system(format_args!("the layer {name} is marked as undefined"));
        let (code, wkt) = layer.system.as_ref().ok_or_else(undefined)?;
        let crs = Crs::named(code).or_else(|_| layers.system(wkt))?;
        add(&db, layer, crs, layers)?;
    }
    if all.len() > 1 {
        let names: Vec<_> = all.iter().map(|layer| Quoted(&layer.table).to_string()).collect();
        layers.warn(format_args!("all its layers are read: {}", names.join(", ")));
    }
    Ok(())
}

fn list(db: &Connection) -> rusqlite::Result<Vec<Layer>> {
    let layer = |row: &Row<'_>| {
        let text = |at: usize| row.get::<_, Option<String>>(at).map(Option::unwrap_or_default);
        let is_defined = row.get::<_, i64>(2)? > 0 && !text(3)?.to_lowercase().starts_with("undefined");
        let code = format!("{}:{}", text(4)?, row.get::<_, Option<i64>>(5)?.unwrap_or(0));
        Ok(Layer { table: text(0)?, geometry_column: text(1)?, system: is_defined.then_some((code, text(6)?)) })
    };
    db.prepare(LAYERS)?.query_map([], layer)?.collect()
}

fn add(db: &Connection, layer: &Layer, crs: Crs, layers: &mut Layers<'_>) -> io::Result<()> {
    let sql = "SELECT name, upper(type) = 'BOOLEAN' FROM pragma_table_xinfo(?)";
    let column = |row: &Row<'_>| Ok((row.get(0)?, row.get(1)?));
    let columns: rusqlite::Result<Vec<(String, bool)>> =
        db.prepare(sql).and_then(|mut statement| statement.query_map([&layer.table], column)?.collect());
    let columns = columns.map_err(damaged)?;
    let is_geometry = |name: &str| name.eq_ignore_ascii_case(&layer.geometry_column);
    if !columns.iter().any(|(name, _)| is_geometry(name)) {
        return Err(damaged(rusqlite::Error::InvalidColumnName(layer.geometry_column.clone())));
    }
    let unreadable = layers.refuse("its geometry is damaged, or has curves or surfaces").to_string();
    let feature = |row: &Row<'_>| -> io::Result<Feature> {
        let mut feature = Feature { geometry: None, has_heights: false, properties: Map::new() };
        for (at, (name, is_boolean)) in columns.iter().enumerate() {
            match row.get_ref(at).map_err(damaged)? {
                ValueRef::Null if is_geometry(name) => {}
                value if is_geometry(name) => {
                    let blob = value.as_blob().ok();
                    blob.and_then(|blob| read_geometry(blob, &mut feature))
                        .ok_or_else(|| io::Error::other(&*unreadable))?;
                }
                value => _ = feature.properties.insert(name.clone(), property(value, *is_boolean)),
            }
        }
        Ok(feature)
    };
    let mut statement =
        db.prepare(&format!("SELECT * FROM \"{}\"", layer.table.replace('"', "\"\""))).map_err(damaged)?;
    let features = statement.query_map([], |row| Ok(feature(row))).map_err(damaged)?;
    layers.add(&layer.table, crs, features.map(|feature| feature.map_err(damaged)?))
}

/// Section 2.1.3: eight bytes, a box whose size the flags tell, and WKB.
fn read_geometry(blob: &[u8], feature: &mut Feature) -> Option<()> {
    let [b'G', b'P', _, flags, ..] = *blob else { return None };
    let envelope: usize = *[0, 32, 48, 48, 64].get(usize::from((flags >> 1) & 7))?;
    let mut bytes = Bytes::new(blob.get(8 + envelope..)?);
    feature.geometry = Some(wkb::read(&mut bytes, 0)?);
    feature.has_heights = bytes.has_heights;
    Some(())
}

fn property(value: ValueRef<'_>, is_boolean: bool) -> Value {
    match value {
        ValueRef::Null => Value::Null,
        ValueRef::Integer(number) if is_boolean => (number != 0).into(),
        ValueRef::Integer(number) => number.into(),
        ValueRef::Real(number) => number.into(),
        ValueRef::Text(text) => String::from_utf8_lossy(text).into(),
        ValueRef::Blob(bytes) => BASE64_STANDARD.encode(bytes).into(),
    }
}
