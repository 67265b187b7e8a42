//! What a web map draws of a search: a bounded number of Features, however many places match.
//!
//! A place that is large at the map's zoom is drawn as its shape. Large places that came from one gazetteer's entry
//! share one outline, and make a *region*. All other places are gathered on a grid, into *clusters* with a count.

use std::cmp::Reverse;
use std::f64::consts::PI;
use std::io::{self, Write};
use std::sync::Arc;

use geo::{Coord, Geometry, Rect, Simplify};
use placegraph_geometry::Shape;
use placegraph_geometry::crs::MAX_MERCATOR_LATITUDE;
use rustc_hash::FxHashMap;
use serde_json::json;

use super::{Candidate, Matches, Search, extent};

/// The width of the world at zoom 0, in pixels.
const WORLD_PIXELS: f64 = 256.0;
/// A place that is smaller than this on the map goes into a cluster.
const MIN_SHAPE_PIXELS: f64 = 40.0;
/// The same limit for regions and for the sheets of an atlas, which keep their outlines until the mark of a cluster
/// would hide them.
const MIN_OUTLINE_PIXELS: f64 = 16.0;
/// The side of a cell of the grid.
const CELL_PIXELS: f64 = 60.0;
/// The marks of clusters that are nearer than this would overlap.
const APART_PIXELS: f64 = 36.0;
/// The most shapes that are drawn, and also the most regions. The rest go into clusters.
const MAX_SHAPES: usize = 300;
/// The grid is made coarser until it has no more occupied cells than this.
const MAX_CELLS: usize = 1200;

/// A Web Mercator map at one zoom.
#[derive(Clone, Copy)]
struct MapScale {
    /// The width of the world in pixels.
    world: f64,
}

impl MapScale {
    /// Where a longitude and latitude is, in pixels from the top left corner of the world.
    fn pixel(self, position: Coord) -> Coord {
        let north = position.y.clamp(-MAX_MERCATOR_LATITUDE, MAX_MERCATOR_LATITUDE).to_radians().sin().atanh();
        Coord { x: (position.x + 180.0) / 360.0 * self.world, y: (1.0 - north / PI) / 2.0 * self.world }
    }

    /// Whether a place is large enough to be drawn as its shape.
    fn is_large(self, place: &Candidate) -> bool {
        if place.is_point() {
            return false;
        }
        let keeps_outline = place.place.gazetteer_entry.is_some() || place.atlas().is_some();
        let least = if keeps_outline { MIN_OUTLINE_PIXELS } else { MIN_SHAPE_PIXELS };
        let extent = place.extent();
        // The height is negative, since pixels count southward.
        let size = self.pixel(extent.max()) - self.pixel(extent.min());
        size.x.max(-size.y) >= least
    }

    /// The least that a pixel measures within `bounds`, in degrees.
    fn degrees_per_pixel(self, bounds: Rect) -> f64 {
        360.0 / self.world * bounds.max().y.max(-bounds.min().y).min(MAX_MERCATOR_LATITUDE).to_radians().cos()
    }
}

/// One or more places that are drawn as one mark.
struct Cluster<'a> {
    /// The place that is drawn if it stays alone.
    first: &'a Candidate,
    count: u32,
    /// The sum of the centres of the places.
    sum: Coord,
    extent: Rect,
}

/// The column and the row of a cell of the grid.
type GridCell = (u64, u64);

type Grid<'a> = FxHashMap<GridCell, Cluster<'a>>;

impl Cluster<'_> {
    fn mean(&self) -> Coord {
        self.sum / f64::from(self.count)
    }

    fn add(&mut self, more: &Cluster<'_>) {
        self.count += more.count;
        self.sum = self.sum + more.sum;
        self.extent = extent::union(self.extent, more.extent);
    }

    /// A point with a count, or the place itself if there is only one.
    fn to_geojson(&self, scale: MapScale) -> Vec<u8> {
        if self.count == 1 {
            return simplified(self.first, scale);
        }
        let mean = self.mean();
        let point = json!({"type": "Point", "coordinates": [mean.x, mean.y]});
        let properties = json!({"count": self.count});
        let feature =
            json!({"type": "Feature", "bbox": edges(self.extent), "geometry": point, "properties": properties});
        feature.to_string().into_bytes()
    }
}

fn merge<'a>(grid: &mut Grid<'a>, cell: GridCell, more: Cluster<'a>) {
    grid.entry(cell).and_modify(|cluster| cluster.add(&more)).or_insert(more);
}

/// A cluster that has its own mark on the map.
struct Mark<'a> {
    cell: GridCell,
    /// Where the cluster was before it took in any other.
    pixel: Coord,
    cluster: Cluster<'a>,
}

/// The clusters of a grid, in the order of their cells, after each has taken in the smaller clusters that its mark
/// would overlap. Without this step, a town on the edge between two cells would have two marks.
fn spaced(grid: Grid<'_>, scale: MapScale) -> Vec<Cluster<'_>> {
    let mut fullest_first: Vec<_> = grid.into_iter().collect();
    fullest_first.sort_unstable_by_key(|(cell, cluster)| (Reverse(cluster.count), *cell));
    let mut marks: Vec<Mark<'_>> = Vec::new();
    for (cell, cluster) in fullest_first {
        let pixel = scale.pixel(cluster.mean());
        let is_near = |other: Coord| (other.x - pixel.x).hypot(other.y - pixel.y) < APART_PIXELS;
        match marks.iter_mut().find(|mark| mark.cluster.count > 1 && is_near(mark.pixel)) {
            Some(larger) => larger.cluster.add(&cluster),
            None => marks.push(Mark { cell, pixel, cluster }),
        }
    }
    marks.sort_unstable_by_key(|mark| mark.cell);
    marks.into_iter().map(|mark| mark.cluster).collect()
}

/// Gathers places by the cell in which their centres lie.
fn grid<'a>(places: impl Iterator<Item = &'a Arc<Candidate>>, scale: MapScale) -> Grid<'a> {
    let mut grid = Grid::default();
    for place in places {
        let extent = place.extent();
        let cell = scale.pixel(extent.center()) / CELL_PIXELS;
        let cluster = Cluster { first: place, count: 1, sum: extent.center(), extent };
        merge(&mut grid, (cell.x as u64, cell.y as u64), cluster);
    }
    // There are this many cells only if the search covers more than any screen shows at this zoom.
    while grid.len() > MAX_CELLS {
        for ((column, row), cluster) in std::mem::take(&mut grid) {
            merge(&mut grid, (column / 2, row / 2), cluster);
        }
    }
    grid
}

/// Writes the matches of a search as a GeoJSON Feature Collection for a map at `zoom`: first the regions, then the
/// shapes, and last the clusters.
pub fn write(search: &Search, matches: Matches, zoom: f64, out: &mut dyn Write) -> io::Result<()> {
    let scale = MapScale { world: WORLD_PIXELS * zoom.exp2() };
    write!(out, r#"{{"type":"FeatureCollection","numberMatched":{},"#, matches.places.len())?;
    if let Some(bounds) = matches.places.iter().map(|place| place.bounds).reduce(extent::union) {
        write!(out, r#""bbox":{},"#, json!(edges(bounds)))?;
    }

    let (large, small): (Vec<_>, Vec<_>) = matches.places.into_iter().partition(|place| scale.is_large(place));
    let (named, shapes): (Vec<_>, Vec<_>) = large.into_iter().partition(|found| found.place.gazetteer_entry.is_some());
    let regions = regions(&named);
    let (drawn_regions, other_regions) = regions.split_at(regions.len().min(MAX_SHAPES));
    let shape_count = shapes.len().min(MAX_SHAPES);
    let shapes = search.arranged(shapes, 0..shape_count);
    let (drawn_shapes, other_shapes) = shapes.split_at(shape_count);
    let gathered = small.iter().chain(other_shapes).chain(other_regions.iter().flatten().copied());
    let clusters = spaced(grid(gathered, scale), scale);

    let mut features = Vec::new();
    features.extend(drawn_regions.iter().map(|places| region(places, scale)));
    features.extend(drawn_shapes.iter().map(|place| simplified(place, scale)));
    features.extend(clusters.iter().map(|cluster| cluster.to_geojson(scale)));
    out.write_all(&[br#""features":["#, &features.join(&b',')[..], b"]}\n"].concat())
}

/// Groups places by their gazetteer's entry, the fullest group first. All places that say "Japan" have one outline.
fn regions(places: &[Arc<Candidate>]) -> Vec<Vec<&Arc<Candidate>>> {
    let mut by_entry = FxHashMap::<_, Vec<_>>::default();
    for candidate in places {
        by_entry.entry(candidate.place.gazetteer_entry.as_deref()).or_default().push(candidate);
    }
    let mut regions: Vec<_> = by_entry.into_iter().collect();
    regions.sort_unstable_by_key(|(entry, places)| (Reverse(places.len()), *entry));
    regions.into_iter().map(|(_, places)| places).collect()
}

/// One Feature for all the places of a region.
fn region(places: &[&Arc<Candidate>], scale: MapScale) -> Vec<u8> {
    let place = &places[0].place;
    let bounds = places[0].bounds;
    let outline = Shape::from(simplify(place.shape.geometry.clone(), scale.degrees_per_pixel(bounds))).to_geojson();
    let properties = json!({
        "count": places.len(),
        "source": place.source.as_str(),
        "label": place.labels().shown(),
        "gazetteerEntry": place.gazetteer_entry,
    });
    format!(r#"{{"type":"Feature","geometry":{outline},"properties":{properties}}}"#).into_bytes()
}

/// West, south, east and north, as in GeoJSON's `bbox`.
fn edges(bounds: Rect) -> [f64; 4] {
    [bounds.min().x, bounds.min().y, bounds.max().x, bounds.max().y]
}

/// The Feature of a place, without the detail that is smaller than a pixel. A sheet also has the member `atlas`.
fn simplified(candidate: &Candidate, scale: MapScale) -> Vec<u8> {
    let place = &candidate.place;
    if candidate.is_point() {
        return place.to_geojson();
    }
    let outline = simplify(place.shape.geometry.clone(), scale.degrees_per_pixel(candidate.bounds));
    let mut feature = place.to_geojson_as(&outline.into());
    if let Some(atlas) = candidate.atlas() {
        // The member goes before the closing brace.
        feature.pop();
        feature.extend(format!(r#","atlas":{}}}"#, json!(atlas)).bytes());
    }
    feature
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
