//! What a web map draws of a search: a bounded number of Features, however many places match.

use std::f64::consts::PI;
use std::io::{self, Write};
use std::sync::Arc;

use geo::{Coord, Geometry, Rect, Simplify};
use rustc_hash::FxHashMap;
use serde_json::json;

use super::matches::Matches;
use super::{Candidate, Search, extent};

/// A smaller place is drawn as a point.
const MIN_SHAPE_PIXELS: f64 = 40.0;
const CELL_PIXELS: f64 = 60.0;
const MAX_SHAPES: usize = 300;
const MAX_CELLS: usize = 1200;
/// Where Web Mercator ends.
const MAX_LATITUDE: f64 = 85.051_128_78;

/// The width of the world in pixels.
#[derive(Clone, Copy)]
struct Scale(f64);

impl Scale {
    fn pixel(self, position: Coord) -> Coord {
        let north = position.y.clamp(-MAX_LATITUDE, MAX_LATITUDE).to_radians().sin().atanh();
        Coord { x: (position.x + 180.0) / 360.0 * self.0, y: (1.0 - north / PI) / 2.0 * self.0 }
    }

    fn is_large(self, place: &Candidate) -> bool {
        !place.is_point() && {
            let extent = place.extent();
            let size = self.pixel(extent.max()) - self.pixel(extent.min());
            size.x.max(-size.y) >= MIN_SHAPE_PIXELS
        }
    }

    /// The least that a pixel measures within `bounds`, in degrees.
    fn degrees_per_pixel(self, bounds: Rect) -> f64 {
        360.0 / self.0 * bounds.max().y.max(-bounds.min().y).min(MAX_LATITUDE).to_radians().cos()
    }
}

struct Cell<'a> {
    first: &'a Candidate,
    count: u32,
    sum: Coord,
    extent: Rect,
}

type Grid<'a> = FxHashMap<(u64, u64), Cell<'a>>;

fn merge<'a>(grid: &mut Grid<'a>, key: (u64, u64), more: Cell<'a>) {
    grid.entry(key)
        .and_modify(|cell| {
            cell.count += more.count;
            cell.sum = cell.sum + more.sum;
            cell.extent = extent::union(cell.extent, more.extent);
        })
        .or_insert(more);
}

fn grid<'a>(places: impl Iterator<Item = &'a Arc<Candidate>>, scale: Scale) -> Grid<'a> {
    let mut grid = Grid::default();
    for place in places {
        let extent = place.extent();
        let at = scale.pixel(extent.center()) / CELL_PIXELS;
        merge(&mut grid, (at.x as u64, at.y as u64), Cell { first: place, count: 1, sum: extent.center(), extent });
    }
    // The box is larger than any screen at this zoom.
    while grid.len() > MAX_CELLS {
        for ((x, y), cell) in std::mem::take(&mut grid) {
            merge(&mut grid, (x / 2, y / 2), cell);
        }
    }
    grid
}

pub(crate) fn write(search: &Search, matches: Matches, zoom: f64, out: &mut dyn Write) -> io::Result<()> {
    let scale = Scale(256.0 * zoom.exp2());
    write!(out, r#"{{"type":"FeatureCollection","numberMatched":{},"#, matches.places.len())?;
    if let Some(bounds) = matches.places.iter().map(|place| place.bounds).reduce(extent::union) {
        write!(out, r#""bbox":{},"#, json!(edges(bounds)))?;
    }
    let (large, small): (Vec<_>, Vec<_>) = matches.places.into_iter().partition(|place| scale.is_large(place));
    let drawn = large.len().min(MAX_SHAPES);
    let large = search.arranged(large, 0, drawn);
    let mut cells: Vec<_> = grid(small.iter().chain(&large[drawn..]), scale).into_iter().collect();
    cells.sort_unstable_by_key(|(key, _)| *key);

    let shapes = large[..drawn].iter().map(|place| simplified(place, scale));
    let points = cells.iter().map(|(_, cell)| match cell.count {
        1 => simplified(cell.first, scale),
        count => {
            let mean = cell.sum / f64::from(count);
            let point = json!({"type": "Point", "coordinates": [mean.x, mean.y]});
            json!({"type": "Feature", "bbox": edges(cell.extent), "geometry": point, "properties": {"count": count}})
                .to_string()
                .into_bytes()
        }
    });
    let features = shapes.chain(points).collect::<Vec<_>>().join(&b',');
    out.write_all(&[br#""features":["#, &features[..], b"]}\n"].concat())
}

fn edges(bounds: Rect) -> [f64; 4] {
    [bounds.min().x, bounds.min().y, bounds.max().x, bounds.max().y]
}

fn simplified(candidate: &Candidate, scale: Scale) -> Vec<u8> {
    let place = &candidate.place;
    if candidate.is_point() {
        return place.to_geojson();
    }
    place.to_geojson_as(&simplify(place.shape.geometry.clone(), scale.degrees_per_pixel(candidate.bounds)).into())
}

fn simplify(geometry: Geometry, degrees: f64) -> Geometry {
    match geometry {
        Geometry::LineString(line) => line.simplify(degrees).into(),
        Geometry::MultiLineString(lines) => lines.simplify(degrees).into(),
        Geometry::Polygon(polygon) => polygon.simplify(degrees).into(),
        Geometry::MultiPolygon(polygons) => polygons.simplify(degrees).into(),
        Geometry::GeometryCollection(members) => {
            Geometry::GeometryCollection(members.into_iter().map(|member| simplify(member, degrees)).collect())
        }
        points => points,
    }
}
