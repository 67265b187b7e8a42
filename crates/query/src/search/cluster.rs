//! What a web map draws of a search: a bounded number of Features, however many places match.

use std::cmp::Reverse;
use std::f64::consts::PI;
use std::io::{self, Write};
use std::sync::Arc;

use geo::{Coord, Geometry, Rect, Simplify};
use placegraph_geometry::Shape;
use placegraph_geometry::crs::MAX_MERCATOR_LATITUDE;
use rustc_hash::FxHashMap;
use serde_json::json;

use super::matches::Matches;
use super::{Candidate, Search, extent};

/// A smaller place is drawn as a point.
const MIN_SHAPE_PIXELS: f64 = 40.0;
const CELL_PIXELS: f64 = 60.0;
/// The marks of clusters that are nearer than this would overlap.
const APART_PIXELS: f64 = 36.0;
const MAX_SHAPES: usize = 300;
/// Regions and the sheets of an atlas keep their outlines until the mark of a cluster would hide them.
const MIN_OUTLINE_PIXELS: f64 = 16.0;
const MAX_CELLS: usize = 1200;

/// The width of the world in pixels.
#[derive(Clone, Copy)]
struct Scale(f64);

impl Scale {
    fn pixel(self, position: Coord) -> Coord {
        let north = position.y.clamp(-MAX_MERCATOR_LATITUDE, MAX_MERCATOR_LATITUDE).to_radians().sin().atanh();
        Coord { x: (position.x + 180.0) / 360.0 * self.0, y: (1.0 - north / PI) / 2.0 * self.0 }
    }

    fn is_large(self, place: &Candidate) -> bool {
        let keeps_outline = place.place.gazetteer_entry.is_some() || place.atlas().is_some();
        let least = if keeps_outline { MIN_OUTLINE_PIXELS } else { MIN_SHAPE_PIXELS };
        !place.is_point() && {
            let extent = place.extent();
            let size = self.pixel(extent.max()) - self.pixel(extent.min());
            size.x.max(-size.y) >= least
        }
    }

    /// The least that a pixel measures within `bounds`, in degrees.
    fn degrees_per_pixel(self, bounds: Rect) -> f64 {
        360.0 / self.0 * bounds.max().y.max(-bounds.min().y).min(MAX_MERCATOR_LATITUDE).to_radians().cos()
    }
}

struct Cell<'a> {
    first: &'a Candidate,
    count: u32,
    sum: Coord,
    extent: Rect,
}

type Grid<'a> = FxHashMap<(u64, u64), Cell<'a>>;

impl Cell<'_> {
    fn mean(&self) -> Coord {
        self.sum / f64::from(self.count)
    }

    fn add(&mut self, more: &Cell<'_>) {
        self.count += more.count;
        self.sum = self.sum + more.sum;
        self.extent = extent::union(self.extent, more.extent);
    }
}

fn merge<'a>(grid: &mut Grid<'a>, key: (u64, u64), more: Cell<'a>) {
    grid.entry(key).and_modify(|cell| cell.add(&more)).or_insert(more);
}

/// A town on the edge of a cell is in two. So a cluster takes in the smaller cells that its mark would overlap.
fn spaced(grid: Grid<'_>, scale: Scale) -> Vec<Cell<'_>> {
    let mut cells: Vec<_> = grid.into_iter().collect();
    cells.sort_unstable_by_key(|(key, cell)| (Reverse(cell.count), *key));
    let mut kept: Vec<((u64, u64), Coord, Cell<'_>)> = Vec::new();
    for (key, cell) in cells {
        let at = scale.pixel(cell.mean());
        let is_near = |other: Coord| (other.x - at.x).hypot(other.y - at.y) < APART_PIXELS;
        match kept.iter_mut().find(|(_, other, larger)| larger.count > 1 && is_near(*other)) {
            Some((_, _, larger)) => larger.add(&cell),
            None => kept.push((key, at, cell)),
        }
    }
    kept.sort_unstable_by_key(|(key, ..)| *key);
    kept.into_iter().map(|(_, _, cell)| cell).collect()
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

pub fn write(search: &Search, matches: Matches, zoom: f64, out: &mut dyn Write) -> io::Result<()> {
    let scale = Scale(256.0 * zoom.exp2());
    write!(out, r#"{{"type":"FeatureCollection","numberMatched":{},"#, matches.places.len())?;
    if let Some(bounds) = matches.places.iter().map(|place| place.bounds).reduce(extent::union) {
        write!(out, r#""bbox":{},"#, json!(edges(bounds)))?;
    }
    let (large, small): (Vec<_>, Vec<_>) = matches.places.into_iter().partition(|place| scale.is_large(place));
    let (named, large): (Vec<_>, Vec<_>) = large.into_iter().partition(|it| it.place.gazetteer_entry.is_some());
    let regions = regions(&named);
    let drawn = large.len().min(MAX_SHAPES);
    let large = search.arranged(large, 0, drawn);
    let gathered = small.iter().chain(&large[drawn..]).chain(regions.iter().skip(MAX_SHAPES).flatten().copied());
    let cells = spaced(grid(gathered, scale), scale);

    let shapes = large[..drawn].iter().map(|place| simplified(place, scale));
    let points = cells.iter().map(|cell| match cell.count {
        1 => simplified(cell.first, scale),
        count => {
            let mean = cell.mean();
            let point = json!({"type": "Point", "coordinates": [mean.x, mean.y]});
            json!({"type": "Feature", "bbox": edges(cell.extent), "geometry": point, "properties": {"count": count}})
                .to_string()
                .into_bytes()
        }
    });
    let regions = regions.iter().take(MAX_SHAPES).map(|places| region(places, scale));
    let features = regions.chain(shapes).chain(points).collect::<Vec<_>>().join(&b',');
    out.write_all(&[br#""features":["#, &features[..], b"]}\n"].concat())
}

/// The places of each gazetteer's entry, the fullest first. All that say "Japan" have one outline.
fn regions(places: &[Arc<Candidate>]) -> Vec<Vec<&Arc<Candidate>>> {
    let mut by_entry = FxHashMap::<_, Vec<_>>::default();
    for candidate in places {
        by_entry.entry(candidate.place.gazetteer_entry.as_deref()).or_default().push(candidate);
    }
    let mut regions: Vec<_> = by_entry.into_iter().collect();
    regions.sort_unstable_by_key(|(entry, places)| (Reverse(places.len()), *entry));
    regions.into_iter().map(|(_, places)| places).collect()
}

fn region(places: &[&Arc<Candidate>], scale: Scale) -> Vec<u8> {
    let (place, bounds) = (&places[0].place, places[0].bounds);
    let outline = Shape::from(simplify(place.shape.geometry.clone(), scale.degrees_per_pixel(bounds))).to_geojson();
    let properties = json!({
        "count": places.len(),
        "source": place.source.as_str(),
        "label": place.labels().shown(),
        "gazetteerEntry": place.gazetteer_entry,
    });
    format!(r#"{{"type":"Feature","geometry":{outline},"properties":{properties}}}"#).into_bytes()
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
