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

/// An Annotation as footprints.py writes them.
fn parse(line: &str) -> Option<(Vec<ControlPoint>, MultiPolygon, Method)> {
    let annotation: Value = serde_json::from_str(line).ok()?;
    let pair = |pair: &Value| Some(Coord { x: pair[0].as_f64()?, y: pair[1].as_f64()? });
    let point = |feature: &Value| {
        let (pixel, degrees) = (&feature["properties"]["resourceCoords"], &feature["geometry"]["coordinates"]);
        Some(ControlPoint { pixel: pair(pixel)?, degrees: pair(degrees)? })
    };
    let points = annotation["body"]["features"].as_array()?.iter().map(point).collect::<Option<_>>()?;
    let corners = annotation["target"]["selector"]["value"].as_str()?.split_once("points=\"")?.1.split_once('"')?.0;
    let mask = Polygon::new(svgtypes::PointsParser::from(corners).collect(), Vec::new());
    let order = annotation["body"]["transformation"]["options"]["order"].as_u64();
    Some((points, mask.into(), order.map_or(Method::ThinPlateSpline, |order| Method::Polynomial(order as usize))))
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let [_, path, runs] = &std::env::args().collect::<Vec<_>>()[..] else { return Err("expected FILE RUNS".into()) };
    let maps: Vec<_> = std::fs::read_to_string(path)?.lines().map(parse).collect::<Option<_>>().ok_or("not a map")?;
    for _ in 0..runs.parse()? {
        let start = Instant::now();
        for (points, mask, method) in &maps {
            let made = footprint(points, mask, *method, None, &mut Vec::new());
            black_box(made.map_err(|unfit| format!("no footprint: {unfit:?}"))?);
        }
        println!("{}", start.elapsed().as_secs_f64());
    }
    Ok(())
}
