//! The placegraph side of "Footprints alone" in `benches/footprints.py`: `footprints ANNOTATIONS.jsonl RUNS`.
//!
//! Prints the seconds that each run spent on fitting, outlining and validating maps that are already parsed.

#![allow(clippy::print_stdout, reason = "this is a program")]

use std::hint::black_box;
use std::time::Instant;

use geo::{Coord, MultiPolygon, Polygon};
use placegraph_geometry::georeference::{ControlPoint, Method, footprint};
use serde_json::Value;

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// What [`footprint`] takes for one map.
struct GeoreferencedMap {
    points: Vec<ControlPoint>,
    mask: MultiPolygon,
    method: Method,
}

/// Reads an Annotation as footprints.py writes them.
fn parse(line: &str) -> Option<GeoreferencedMap> {
    let annotation: Value = serde_json::from_str(line).ok()?;
    let points = annotation["body"]["features"].as_array()?.iter().map(control_point).collect::<Option<_>>()?;
    let svg = annotation["target"]["selector"]["value"].as_str()?;
    let (_, from_corners) = svg.split_once("points=\"")?;
    let (corners, _) = from_corners.split_once('"')?;
    let mask = Polygon::new(svgtypes::PointsParser::from(corners).collect(), Vec::new());
    let order = annotation["body"]["transformation"]["options"]["order"].as_u64();
    let method = order.map_or(Method::ThinPlateSpline, |order| Method::Polynomial(order as usize));
    Some(GeoreferencedMap { points, mask: mask.into(), method })
}

fn control_point(feature: &Value) -> Option<ControlPoint> {
    let pixel = coord(&feature["properties"]["resourceCoords"])?;
    let degrees = coord(&feature["geometry"]["coordinates"])?;
    Some(ControlPoint { pixel, degrees })
}

fn coord(pair: &Value) -> Option<Coord> {
    Some(Coord { x: pair[0].as_f64()?, y: pair[1].as_f64()? })
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let [_, path, runs] = &std::env::args().collect::<Vec<_>>()[..] else { return Err("expected FILE RUNS".into()) };
    let maps: Vec<_> = std::fs::read_to_string(path)?.lines().map(parse).collect::<Option<_>>().ok_or("not a map")?;
    for _ in 0..runs.parse()? {
        let start = Instant::now();
        for GeoreferencedMap { points, mask, method } in &maps {
            let made = footprint(points, mask, *method, None, &mut Vec::new());
            black_box(made.map_err(|unfit| format!("no footprint: {unfit:?}"))?);
        }
        println!("{}", start.elapsed().as_secs_f64());
    }
    Ok(())
}
