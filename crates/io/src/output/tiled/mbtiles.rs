//! MBTiles 1.3: PNG tiles in an SQLite database.

use std::io;
use std::path::Path;

use rusqlite::{Connection, params};

use super::{EncodedTile, TileGrid, latitude_at, longitude_at};

/// Makes the tables, and leaves a transaction open. A file that is not finished is thrown away, so it needs no journal.
const SCHEMA: &str = "
    PRAGMA application_id = 0x4D504258;
    PRAGMA journal_mode = OFF;
    BEGIN;
    CREATE TABLE metadata (name TEXT, value TEXT);
    CREATE TABLE tiles (zoom_level INTEGER, tile_column INTEGER, tile_row INTEGER, tile_data BLOB);
    CREATE UNIQUE INDEX tile_index ON tiles (zoom_level, tile_column, tile_row);
";

/// Writes the database into the empty file at `path`. `name` is what a client calls the layer.
pub fn write(
    path: &Path,
    grid: &TileGrid,
    name: &str,
    attribution: &str,
    tiles: impl Iterator<Item = io::Result<EncodedTile>>,
) -> io::Result<()> {
    let db = Connection::open(path).map_err(io::Error::other)?;
    db.execute_batch(SCHEMA).map_err(io::Error::other)?;
    for entry in [
        ["name", name],
        ["format", "png"],
        ["type", "overlay"],
        ["attribution", attribution],
        ["bounds", &bounds(grid)],
        ["minzoom", &(grid.zoom - grid.halvings()).to_string()],
        ["maxzoom", &grid.zoom.to_string()],
    ] {
        db.execute("INSERT INTO metadata VALUES (?, ?)", entry).map_err(io::Error::other)?;
    }
    let mut insert = db.prepare("INSERT INTO tiles VALUES (?, ?, ?, ?)").map_err(io::Error::other)?;
    for tile in tiles {
        let EncodedTile { halvings, column, row, bytes } = tile?;
        let zoom = grid.zoom - halvings;
        let row_from_south = (1_u32 << zoom) - 1 - row;
        insert.execute(params![zoom, column, row_from_south, bytes]).map_err(io::Error::other)?;
    }
    db.execute_batch("COMMIT").map_err(io::Error::other)
}

/// West, south, east and north, in degrees. They may not wrap, so those of a grid across the antimeridian go around the
/// world.
fn bounds(grid: &TileGrid) -> String {
    let share = |tiles: u32| f64::from(tiles) / f64::from(grid.zoom).exp2();
    let longitude = |column: u32| longitude_at(share(column));
    let latitude = |row: u32| latitude_at(share(row));
    let right = grid.left + grid.columns;
    let (west, east) = if right > 1 << grid.zoom { (-180.0, 180.0) } else { (longitude(grid.left), longitude(right)) };
    format!("{west},{},{east},{}", latitude(grid.top + grid.rows), latitude(grid.top))
}
