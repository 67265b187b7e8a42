//! A Shapefile (ESRI Shapefile Technical Description, 1998): its shapes, and the files that lie beside them.

use std::io::{self, Read};

use geo::coordinate_position::{CoordPos, coord_pos_relative_to_ring};
use geo::{Area, BoundingRect, Geometry, LineString, MultiLineString, MultiPoint, MultiPolygon, Point, Polygon};
use placegraph_jsonld::limits::MAX_FILE_BYTES;
use placegraph_text::encoding;
use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{AABB, Envelope, RTree, RTreeObject};
use serde_json::Map;

use super::bytes::Bytes;
use super::dbf::Table;
use super::{Feature, Layers};
use crate::source::{self, Input};

const FILE_CODE: [u8; 4] = 9994_u32.to_be_bytes();
const HEADER_BYTES: usize = 100;

fn contents(input: &Input) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    if source::open(input)?.1.take(MAX_FILE_BYTES as u64 + 1).read_to_end(&mut bytes)? > MAX_FILE_BYTES {
        return Err(io::Error::other(format!("it is larger than {} MiB; split it", MAX_FILE_BYTES >> 20)));
    }
    Ok(bytes)
}

pub(super) fn read(input: &Input, layers: &mut Layers<'_>) -> io::Result<()> {
    let beside = |extension: &str| {
        let within = |cause: io::Error| io::Error::other(format!("its .{extension} file: {cause}"));
        input.with_extension(extension).map(|file| contents(&file).map_err(within)).transpose()
    };
    let (shapes, index) = (contents(input)?, beside("shx")?);
    let records = records(&shapes, index.as_deref())
        .ok_or_else(|| io::Error::other("it is damaged or cut short, or is not a Shapefile"))?;
    let wkt = beside("prj")?.filter(|wkt| !wkt.trim_ascii().is_empty());
    let wkt = wkt.ok_or_else(|| layers.lacks_system("its .prj file is missing or empty"))?;
    let crs = layers.system(&encoding::decode(&wkt).0)?;

    let (attributes, code_page) = (beside("dbf")?, beside("cpg")?);
    let table = attributes
        .as_deref()
        .map(|bytes| Table::new(bytes, layers.opener.encoding, code_page.as_deref(), &|message| layers.warn(message)));
    let table = table.transpose()?;
    match &table {
        None => layers.warn("its .dbf file is missing, so its features have no names or other attributes"),
        Some(table) if table.count() != records.len() => {
            let (shapes, rows) = (records.len(), table.count());
            return Err(io::Error::other(format!("it has {shapes} shapes, but its .dbf file has {rows} rows")));
        }
        Some(_) => {}
    }
    let unreadable = layers.refuse("its shape is damaged, or is a multipatch").to_string();
    let features = records.iter().enumerate().filter_map(|(at, record)| {
        let properties = table.as_ref().map_or(Some(Map::new()), |table| table.row(at))?;
        let mut bytes = Bytes::new(record);
        let feature = shape(&mut bytes).map(|shape| Feature {
            geometry: Some(shape),
            has_heights: bytes.has_heights,
            properties,
        });
        Some(feature.ok_or_else(|| io::Error::other(&*unreadable)))
    });
    let name = layers.path.file_stem().unwrap_or_default().to_string_lossy();
    layers.add(&name, crs, features)
}

/// Editors leave old shapes in the file and put new ones at its end, so the index counts where there is one.
fn records<'b>(shapes: &'b [u8], index: Option<&[u8]>) -> Option<Vec<&'b [u8]>> {
    // Offsets and lengths count pairs of bytes.
    let length = |bytes: &[u8], at: usize| Some(2 * u32::from_be_bytes(*bytes.get(at..)?.first_chunk()?) as usize);
    let record = |at: usize| shapes.get(at + 8..)?.get(..length(shapes, at + 4)?);
    let end = |bytes: &[u8]| {
        length(bytes, 24).filter(|end| bytes.starts_with(&FILE_CODE) && (HEADER_BYTES..=bytes.len()).contains(end))
    };
    let (end_of_shapes, mut all, mut at) = (end(shapes)?, Vec::new(), HEADER_BYTES);
    if let Some(index) = index {
        all = (at..end(index)?).step_by(8).map(|at| record(length(index, at)?)).collect::<Option<_>>()?;
        return (all.iter().map(|record| record.len()).sum::<usize>() <= shapes.len()).then_some(all);
    }
    while at < end_of_shapes {
        all.push(record(at)?);
        at += 8 + all.last()?.len();
    }
    Some(all)
}

/// A null shape is an empty MultiPoint.
fn shape(bytes: &mut Bytes<'_>) -> Option<Geometry> {
    // The tens tell of heights or measures, which follow the positions.
    let code = bytes.integer().filter(|&code| code < 30)?;
    let (kind, has_heights) = (code % 10, code / 10 == 1);
    if kind == 0 {
        return Some(MultiPoint(Vec::new()).into());
    } else if kind == 1 {
        let point = Point(bytes.coord()?);
        has_heights.then(|| bytes.height());
        return Some(point.into());
    }
    let _bounds = bytes.take::<32>()?;
    let parts = if kind == 8 { 0 } else { bytes.integer()? };
    let count = bytes.integer()?;
    let mut starts = bytes.several(parts, Bytes::integer)?;
    let positions = bytes.several(count, Bytes::coord)?;
    if has_heights && bytes.take::<16>().is_some() {
        bytes.several(count, Bytes::height);
    }
    starts.push(count);
    let lines = starts.array_windows().map(|&[start, end]| Some(LineString(positions.get(start..end)?.to_vec())));
    let mut lines = lines.collect::<Option<Vec<_>>>()?;
    lines.retain(|line| !line.0.is_empty());
    let is_sound = positions.iter().all(|at| at.x.abs() < 1e100 && at.y.abs() < 1e100);
    Some(match kind {
        8 => MultiPoint::from(positions).into(),
        _ if starts[0] != 0 || !is_sound => return None,
        3 if lines.len() == 1 => lines.pop()?.into(),
        3 => MultiLineString(lines).into(),
        5 => polygons(lines),
        _ => return None,
    })
}

/// Outlines run clockwise and holes the other way, in any order. A hole is in the smallest outline around it, and one
/// that is in none was meant as an outline.
fn polygons(rings: Vec<LineString>) -> Geometry {
    let rings = rings.into_iter().map(|ring| Polygon::new(ring, Vec::new()));
    let (mut outlines, holes): (Vec<_>, Vec<_>) = rings.partition(|ring| ring.signed_area() <= 0.0);
    let bounds = |ring: &Polygon| {
        let corners = ring.bounding_rect().map_or([[0.0; 2]; 2], |bounds| [bounds.min().into(), bounds.max().into()]);
        AABB::<[f64; 2]>::from_corners(corners[0], corners[1])
    };
    let leaves = outlines.iter().enumerate().map(|(at, ring)| GeomWithData::new(Rectangle::from(bounds(ring)), at));
    let tree = RTree::bulk_load(leaves.collect());
    for hole in holes {
        let within = bounds(&hole);
        let mut around: Vec<_> = tree
            .locate_in_envelope_intersecting(within)
            .filter(|it| it.envelope().contains_envelope(&within))
            .collect();
        around.sort_by(|a, b| a.envelope().area().total_cmp(&b.envelope().area()));
        let encloses = |outline: &Polygon| {
            let mut sides = hole.exterior().coords().map(|&at| coord_pos_relative_to_ring(at, outline.exterior()));
            sides.find(|&side| side != CoordPos::OnBoundary) != Some(CoordPos::Outside)
        };
        // If the only candidate is the wrong one, the check of the polygon says so.
        match around.iter().map(|leaf| leaf.data).find(|&at| around.len() == 1 || encloses(&outlines[at])) {
            Some(at) => outlines[at].interiors_push(hole.into_inner().0),
            None => outlines.push(hole),
        }
    }
    if outlines.len() == 1 { outlines.remove(0).into() } else { MultiPolygon(outlines).into() }
}
