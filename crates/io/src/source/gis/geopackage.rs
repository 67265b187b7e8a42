//! The layers of features in a GeoPackage (OGC 12-128r19), which is an SQLite database with a table for each layer.

use std::io;
use std::path::Path;

use base64::prelude::{BASE64_STANDARD, Engine};
use placegraph_geometry::crs::Crs;
use placegraph_text::quoting::Quoted;
use rusqlite::types::ValueRef;
use rusqlite::{Connection, OpenFlags, Row};
use serde_json::{Map, Value};

use super::bytes::NumberReader;
use super::converter::{LayerConverter, LayerFeature};
use super::geopackage_copy::{GeoPackageCopy, uses_log};
use super::wkb;
use crate::source::Input;

const SELECT_LAYERS: &str =
    "SELECT table_name, column_name, srs_id, srs_name, organization, organization_coordsys_id, definition
                      FROM gpkg_geometry_columns LEFT JOIN gpkg_spatial_ref_sys USING (srs_id) ORDER BY table_name";
/// What stands in a geometry before its envelope: `GP`, a version, flags, and the id of a reference system.
const GEOMETRY_HEADER_BYTES: usize = 8;
/// The size of a geometry's envelope (its bounding box), for each code that the flags may have.
const ENVELOPE_BYTES: [usize; 5] = [0, 32, 48, 48, 64];

/// A layer in the GeoPackage's list of them.
struct ListedLayer {
    table: String,
    geometry_column: String,
    /// None if the file says that the reference system is undefined.
    crs: Option<StatedCrs>,
}

/// The two ways in which a GeoPackage states a reference system.
struct StatedCrs {
    /// With its authority, such as `EPSG:4326`.
    code: String,
    wkt: String,
}

struct LayerColumn {
    name: String,
    /// SQLite stores a Boolean as an integer, so only the declared type tells them apart.
    is_boolean: bool,
    is_geometry: bool,
}

fn damaged(cause: rusqlite::Error) -> io::Error {
    io::Error::other(format!("it is damaged, or is not a GeoPackage ({cause})"))
}

/// Gives `converter` every layer of features, in the order of their names.
pub(super) fn read(input: &Input, converter: &mut LayerConverter<'_>) -> io::Result<()> {
    match input {
        Input::Path(path) if !uses_log(path)? => read_file(path, converter),
        _ => read_file(&GeoPackageCopy::of(input)?.path(), converter),
    }
}

fn read_file(path: &Path, converter: &mut LayerConverter<'_>) -> io::Result<()> {
    let db =
        Connection::open_with_flags(std::path::absolute(path)?, OpenFlags::SQLITE_OPEN_READ_ONLY).map_err(damaged)?;
    db.execute_batch("PRAGMA trusted_schema = OFF; BEGIN").map_err(damaged)?;
    let layers = list_layers(&db).map_err(damaged)?;
    if layers.is_empty() {
        return Err(io::Error::other("it has no layer of features; tiles and plain tables are not read"));
    }
    for layer in &layers {
        let name = Quoted(&layer.table);
        if !is_plain_table(&db, &layer.table).map_err(damaged)? {
            return Err(converter.needs_gdal(format_args!("the layer {name} is not a plain table")));
        }
        let Some(stated) = &layer.crs else {
            return Err(converter.lacks_crs(format_args!("the layer {name} is marked as undefined")));
        };
        let crs = Crs::named(&stated.code).or_else(|_| converter.crs_from_wkt(&stated.wkt))?;
        read_layer(&db, layer, crs, converter)?;
    }
    if layers.len() > 1 {
        let names: Vec<_> = layers.iter().map(|layer| Quoted(&layer.table).to_string()).collect();
        converter.warn(format_args!("all its layers are read: {}", names.join(", ")));
    }
    Ok(())
}

/// Only plain tables are read. A view is a program, which may have no end.
fn is_plain_table(db: &Connection, name: &str) -> rusqlite::Result<bool> {
    let sql = "SELECT count(*) FROM sqlite_schema WHERE name = ? COLLATE NOCASE AND type = 'table' AND rootpage > 0";
    db.query_row(sql, [name], |row| row.get(0))
}

fn list_layers(db: &Connection) -> rusqlite::Result<Vec<ListedLayer>> {
    if !is_plain_table(db, "gpkg_geometry_columns")? || !is_plain_table(db, "gpkg_spatial_ref_sys")? {
        return Ok(Vec::new());
    }
    db.prepare(SELECT_LAYERS)?.query_map([], listed_layer)?.collect()
}

/// Reads a row of [`SELECT_LAYERS`].
fn listed_layer(row: &Row<'_>) -> rusqlite::Result<ListedLayer> {
    let text = |column: &str| row.get::<_, Option<String>>(column).map(Option::unwrap_or_default);
    let is_defined = row.get::<_, i64>("srs_id")? > 0 && !text("srs_name")?.to_lowercase().starts_with("undefined");
    let authority = text("organization")?;
    let number = row.get::<_, Option<i64>>("organization_coordsys_id")?.unwrap_or(0);
    let table = text("table_name")?;
    let geometry_column = text("column_name")?;
    let crs = StatedCrs { code: format!("{authority}:{number}"), wkt: text("definition")? };
    Ok(ListedLayer { table, geometry_column, crs: is_defined.then_some(crs) })
}

fn read_layer(db: &Connection, layer: &ListedLayer, crs: Crs, converter: &mut LayerConverter<'_>) -> io::Result<()> {
    let columns = list_columns(db, layer).map_err(damaged)?;
    if !columns.iter().any(|column| column.is_geometry) {
        return Err(damaged(rusqlite::Error::InvalidColumnName(layer.geometry_column.clone())));
    }
    let unreadable = converter.needs_gdal("its geometry is damaged, or has curves or surfaces").to_string();
    let mut statement =
        db.prepare(&format!("SELECT * FROM \"{}\"", layer.table.replace('"', "\"\""))).map_err(damaged)?;
    let features = statement.query_map([], |row| Ok(read_feature(row, &columns, &unreadable))).map_err(damaged)?;
    converter.add_layer(&layer.table, crs, features.map(|feature| feature.map_err(damaged)?))
}

fn list_columns(db: &Connection, layer: &ListedLayer) -> rusqlite::Result<Vec<LayerColumn>> {
    let column = |row: &Row<'_>| {
        let name: String = row.get(0)?;
        Ok(LayerColumn {
            is_geometry: name.eq_ignore_ascii_case(&layer.geometry_column),
            name,
            is_boolean: row.get(1)?,
        })
    };
    db.prepare("SELECT name, upper(type) = 'BOOLEAN' FROM pragma_table_xinfo(?)")?
        .query_map([&layer.table], column)?
        .collect()
}

/// `unreadable` is the message for a geometry that cannot be read.
fn read_feature(row: &Row<'_>, columns: &[LayerColumn], unreadable: &str) -> io::Result<LayerFeature> {
    let mut feature = LayerFeature { geometry: None, has_heights: false, properties: Map::new() };
    for (index, column) in columns.iter().enumerate() {
        let value = row.get_ref(index).map_err(damaged)?;
        if !column.is_geometry {
            feature.properties.insert(column.name.clone(), property(value, column));
        } else if value != ValueRef::Null {
            let wkb = value.as_blob().ok().and_then(without_header).ok_or_else(|| io::Error::other(unreadable))?;
            let mut reader = NumberReader::new(wkb);
            feature.geometry = Some(wkb::read(&mut reader).ok_or_else(|| io::Error::other(unreadable))?);
            feature.has_heights = reader.has_heights;
        }
    }
    Ok(feature)
}

/// The WKB in a GeoPackage's geometry (section 2.1.3), which follows a header and an envelope.
fn without_header(blob: &[u8]) -> Option<&[u8]> {
    let [b'G', b'P', _, flags, ..] = *blob else { return None };
    let envelope_code = usize::from((flags >> 1) & 0b111);
    blob.get(GEOMETRY_HEADER_BYTES + ENVELOPE_BYTES.get(envelope_code)?..)
}

fn property(value: ValueRef<'_>, column: &LayerColumn) -> Value {
    match value {
        ValueRef::Null => Value::Null,
        ValueRef::Integer(number) if column.is_boolean => (number != 0).into(),
        ValueRef::Integer(number) => number.into(),
        ValueRef::Real(number) => number.into(),
        ValueRef::Text(text) => String::from_utf8_lossy(text).into(),
        ValueRef::Blob(bytes) => BASE64_STANDARD.encode(bytes).into(),
    }
}
