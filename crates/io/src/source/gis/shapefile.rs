//! A Shapefile (ESRI Shapefile Technical Description, 1998): its shapes, and the files that lie beside them.
//!
//! The `.shp` file has the shapes, `.shx` an index of them, `.prj` their reference system, `.dbf` their attributes,
//! and `.cpg` the encoding of those. Only the `.shp` and the `.prj` are needed.

use std::io;

use geo::{Coord, Geometry, LineString, MultiLineString, MultiPoint, Point};
use placegraph_text::encoding;
use serde_json::Map;

use super::bytes::NumberReader;
use super::converter::{LayerConverter, LayerFeature};
use super::dbf::DbfTable;
use super::rings;
use crate::source::{self, Input};

/// The first bytes of a `.shp` or `.shx` file.
const FILE_CODE: [u8; 4] = 9994_u32.to_be_bytes();
const FILE_HEADER_BYTES: usize = 100;
/// Where a file's header has the length of the file.
const FILE_LENGTH_OFFSET: usize = 24;
/// A record starts with its number and its length, in four bytes each.
const RECORD_HEADER_BYTES: usize = 8;
/// An entry of the index is the offset and the length of a record, in four bytes each.
const INDEX_ENTRY_BYTES: usize = 8;
/// No real coordinate is as large, and the area of a ring that has one could overflow.
const ABSURD_COORDINATE: f64 = 1e100;

// The types of shape. A type with heights has 10 added to its code, and one with only measures has 20.
const NULL_SHAPE: usize = 0;
const POINT: usize = 1;
const POLYLINE: usize = 3;
const POLYGON: usize = 5;
const MULTI_POINT: usize = 8;

/// Gives `converter` the one layer of the Shapefile whose `.shp` file is `input`.
pub(super) fn read(input: &Input, converter: &mut LayerConverter<'_>) -> io::Result<()> {
    let shapes = contents(input)?;
    let index = companion(input, "shx")?;
    let records = records(&shapes, index.as_deref())
        .ok_or_else(|| io::Error::other("it is damaged or cut short, or is not a Shapefile"))?;

    let Some(definition) = companion(input, "prj")?.filter(|definition| !definition.trim_ascii().is_empty()) else {
        return Err(converter.lacks_crs("its .prj file is missing or empty"));
    };
    let (wkt, _) = encoding::decode(&definition);
    let crs = converter.crs_from_wkt(&wkt)?;

    let dbf = companion(input, "dbf")?;
    let cpg = companion(input, "cpg")?;
    let attributes = read_attributes(dbf.as_deref(), cpg.as_deref(), records.len(), converter)?;

    let unreadable = converter.needs_gdal("its shape is damaged, or is a multipatch").to_string();
    let features = records.iter().enumerate().filter_map(|(index, record)| {
        let properties = match &attributes {
            // A shape whose row is deleted is left out.
            Some(table) => table.row(index)?,
            None => Map::new(),
        };
        let mut reader = NumberReader::new(record);
        Some(match read_shape(&mut reader) {
            Some(shape) => Ok(LayerFeature { geometry: Some(shape), has_heights: reader.has_heights, properties }),
            None => Err(io::Error::other(&*unreadable)),
        })
    });
    let name = converter.path.file_stem().unwrap_or_default().to_string_lossy();
    converter.add_layer(&name, crs, features)
}

fn contents(input: &Input) -> io::Result<Vec<u8>> {
    input.check_fits_in_memory()?;
    let (_, stream) = source::open(input)?;
    source::read_whole(stream)
}

/// The contents of the file that has the name of the `.shp` file and another extension, if there is one.
fn companion(shp: &Input, extension: &str) -> io::Result<Option<Vec<u8>>> {
    let Some(file) = shp.with_extension(extension) else { return Ok(None) };
    contents(&file).map(Some).map_err(|cause| io::Error::other(format!("its .{extension} file: {cause}")))
}

/// The table in the `.dbf` file, which must have a row for each of the `shapes`.
fn read_attributes<'b>(
    dbf: Option<&'b [u8]>,
    cpg: Option<&[u8]>,
    shapes: usize,
    converter: &LayerConverter<'_>,
) -> io::Result<Option<DbfTable<'b>>> {
    let Some(dbf) = dbf else {
        converter.warn("its .dbf file is missing, so its features have no names or other attributes");
        return Ok(None);
    };
    let table = DbfTable::read(dbf, converter.opener.encoding, cpg, &|message| converter.warn(message))?;
    let rows = table.row_count();
    if rows != shapes {
        return Err(io::Error::other(format!("it has {shapes} shapes, but its .dbf file has {rows} rows")));
    }
    Ok(Some(table))
}

/// The content of each record of a `.shp` file. None if the file or its index is damaged.
///
/// Editors leave old shapes in the file and put new ones at its end, so the index counts where there is one.
fn records<'b>(shapes: &'b [u8], index: Option<&[u8]>) -> Option<Vec<&'b [u8]>> {
    let end_of_shapes = stated_end(shapes)?;
    let mut records = Vec::new();
    if let Some(index) = index {
        for entry in (FILE_HEADER_BYTES..stated_end(index)?).step_by(INDEX_ENTRY_BYTES) {
            records.push(record_at(shapes, size_at(index, entry)?)?);
        }
        // A small index could point at one large record any number of times.
        if records.iter().map(|record| record.len()).sum::<usize>() > shapes.len() {
            return None;
        }
    } else {
        let mut offset = FILE_HEADER_BYTES;
        while offset < end_of_shapes {
            let record = record_at(shapes, offset)?;
            records.push(record);
            offset += RECORD_HEADER_BYTES + record.len();
        }
    }
    Some(records)
}

/// Where the header of a `.shp` or `.shx` file says that the file ends. None if that cannot be true.
fn stated_end(file: &[u8]) -> Option<usize> {
    let end = size_at(file, FILE_LENGTH_OFFSET)?;
    (file.starts_with(&FILE_CODE) && (FILE_HEADER_BYTES..=file.len()).contains(&end)).then_some(end)
}

fn record_at(shapes: &[u8], offset: usize) -> Option<&[u8]> {
    let length = size_at(shapes, offset + size_of::<u32>())?;
    shapes.get(offset + RECORD_HEADER_BYTES..)?.get(..length)
}

/// Reads an offset or a length in bytes. The file counts them in pairs of bytes.
fn size_at(file: &[u8], offset: usize) -> Option<usize> {
    Some(2 * u32::from_be_bytes(*file.get(offset..)?.first_chunk()?) as usize)
}

/// The shape in a record. None if it is damaged or a multipatch. A null shape is an empty MultiPoint.
fn read_shape(reader: &mut NumberReader<'_>) -> Option<Geometry> {
    let code = reader.integer().filter(|&code| code < 30)?;
    let shape_type = code % 10;
    // Heights follow all the positions. A record that ends before them is still read.
    let has_heights = code / 10 == 1;
    if shape_type == NULL_SHAPE {
        return Some(MultiPoint(Vec::new()).into());
    }
    if shape_type == POINT {
        let point = Point(reader.coord()?);
        if has_heights {
            reader.skip_height();
        }
        return Some(point.into());
    }
    let _bounding_box = reader.take::<32>()?;
    let part_count = if shape_type == MULTI_POINT { 0 } else { reader.integer()? };
    let position_count = reader.integer()?;
    let part_starts = reader.several(part_count, NumberReader::integer)?;
    let positions = reader.several(position_count, NumberReader::coord)?;
    if has_heights && let Some(_range_of_heights) = reader.take::<16>() {
        reader.several(position_count, NumberReader::skip_height);
    }
    match shape_type {
        MULTI_POINT => Some(MultiPoint::from(positions).into()),
        POLYLINE => {
            let mut lines = parts(&positions, part_starts)?;
            Some(if lines.len() == 1 { lines.remove(0).into() } else { MultiLineString(lines).into() })
        }
        POLYGON => Some(rings::to_polygons(parts(&positions, part_starts)?)),
        _ => None,
    }
}

/// Cuts positions into the lines or rings that start at these indices, without any that are empty. None if the indices
/// do not cover the positions in order, or a position is absurd.
fn parts(positions: &[Coord], mut boundaries: Vec<usize>) -> Option<Vec<LineString>> {
    boundaries.push(positions.len());
    let is_sound = |position: &Coord| position.x.abs() < ABSURD_COORDINATE && position.y.abs() < ABSURD_COORDINATE;
    if boundaries[0] != 0 || !positions.iter().all(is_sound) {
        return None;
    }
    let mut lines = Vec::new();
    for &[start, end] in boundaries.array_windows() {
        let part = positions.get(start..end)?;
        if !part.is_empty() {
            lines.push(LineString(part.to_vec()));
        }
    }
    Some(lines)
}
