//! Maps as tiles. Most maps here lie squarely on the grid of zoom 10, and their images are a gradient in which red tells
//! how far across a point is and green how far down, so the right colour of each pixel is known without any warping.

mod faults;
mod formats;
mod geometry;
mod images;
mod layers;
mod services;
mod static_site;
mod thumbnails;
mod warp;

use std::f64::consts::PI;
use std::io::Cursor;

use base64::Engine;
use serde_json::{Value, json};

use crate::harness::{PRESENTATION_3, Scratch, Server};

/// The tile at whose top left corner the grid starts.
const HOME: &str = "10/600/380";
const FETCHING: [&str; 2] = ["--fetch-images", "--allow-private"];

/// Of a pixel of the world at a zoom.
fn degrees(zoom: i32, x: f64, y: f64) -> [f64; 2] {
    let side = 256.0 * 2_f64.powi(zoom);
    [x / side * 360.0 - 180.0, (PI * (1.0 - 2.0 * y / side)).sinh().atan().to_degrees()]
}

fn on_grid(x: f64, y: f64) -> [f64; 2] {
    degrees(10, 600.0 * 256.0 + x, 380.0 * 256.0 + y)
}

fn png_of(width: u32, height: u32, colour: impl Fn(u32, u32) -> [u8; 4]) -> Vec<u8> {
    let samples: Vec<u8> = (0..width * height).flat_map(|at| colour(at % width, at / width)).collect();
    let mut bytes = Vec::new();
    let mut encoder = png::Encoder::new(&mut bytes, width, height);
    encoder.set_color(png::ColorType::Rgba);
    encoder.set_compression(png::Compression::Fastest);
    encoder.write_header().unwrap().write_image_data(&samples).unwrap();
    bytes
}

/// At these shares of an image's width and height.
fn gradient_at(across: f64, down: f64) -> [u8; 4] {
    [(255.0 * across).round() as u8, (255.0 * down).round() as u8, 0, 255]
}

fn gradient(width: u32, height: u32) -> Vec<u8> {
    let share = |at, length| (f64::from(at) + 0.5) / f64::from(length);
    png_of(width, height, |x, y| gradient_at(share(x, width), share(y, height)))
}

fn embedded(png: &[u8]) -> Value {
    let id = format!("data:image/png;base64,{}", base64::engine::general_purpose::STANDARD.encode(png));
    json!({"id": id, "type": "Image", "format": "image/png"})
}

fn plain(colour: [u8; 4]) -> Value {
    embedded(&png_of(4, 4, |_, _| colour))
}

/// `ground` gives the longitude and latitude of each of `pixels`.
fn annotation(target: Value, pixels: &[[f64; 2]], ground: impl Fn(f64, f64) -> [f64; 2]) -> Value {
    let point = |&[x, y]: &[f64; 2]| {
        let geometry = json!({"type": "Point", "coordinates": ground(x, y)});
        json!({"type": "Feature", "properties": {"resourceCoords": [x, y]}, "geometry": geometry})
    };
    json!({
        "@context": ["http://iiif.io/api/extension/georef/1/context.json", PRESENTATION_3],
        "type": "Annotation",
        "motivation": "georeferencing",
        "target": target,
        "body": {"type": "FeatureCollection", "features": pixels.iter().map(point).collect::<Value>()},
    })
}

/// The first `side` pixels each way of `target` fill the tile [`HOME`].
fn filling_home(target: Value, side: f64) -> Value {
    annotation(target, &[[0.0, 0.0], [side, 0.0], [0.0, side]], |x, y| on_grid(256.0 * x / side, 256.0 * y / side))
}

fn canvas_id(name: &str) -> String {
    format!("https://example.org/{name}/canvas")
}

fn masked(source: Value, points: &str) -> Value {
    let selector = json!({"type": "SvgSelector", "value": format!("<svg><polygon points=\"{points}\"/></svg>")});
    json!({"type": "SpecificResource", "source": source, "selector": selector})
}

/// `https://example.org/NAME`, with one square Canvas. Each body comes with the fragment that it targets.
fn painted(name: &str, side: u32, bodies: &[(Value, &str)]) -> Value {
    let painting = |(body, fragment): &(Value, &str)| json!({"type": "Annotation", "motivation": "painting", "body": body, "target": canvas_id(name) + fragment});
    let page = json!({"type": "AnnotationPage", "items": bodies.iter().map(painting).collect::<Value>()});
    json!({
        "@context": PRESENTATION_3,
        "id": format!("https://example.org/{name}"),
        "type": "Manifest",
        "label": {"en": [name]},
        "items": [{"id": canvas_id(name), "type": "Canvas", "width": side, "height": side, "items": [page]}],
    })
}

fn with_map(mut manifest: Value, annotation: Value) -> Value {
    manifest["items"][0]["annotations"] = json!([{"type": "AnnotationPage", "items": [annotation]}]);
    manifest
}

/// A Manifest whose Canvas fills the tile [`HOME`].
fn home_sheet(name: &str, side: u32, body: Value) -> Value {
    with_map(painted(name, side, &[(body, "")]), filling_home(canvas_id(name).into(), side.into()))
}

fn saved(documents: &[Value]) -> Scratch {
    let scratch = Scratch::new();
    for (at, document) in documents.iter().enumerate() {
        scratch.json(&format!("documents/{at}.json"), document);
    }
    scratch
}

fn serve(documents: &[Value], flags: &[&str]) -> Server {
    Server::start(&saved(documents), &[&["documents"], flags].concat())
}

struct Tile {
    pixels: Vec<[u8; 4]>,
    missing_maps: usize,
    may_be_cached: bool,
}

impl Tile {
    fn get(server: &Server, address: &str, query: &str) -> Self {
        let response = server.get(&format!("tiles/{address}.png?{query}"));
        let header = |name| response.headers().get(name).map(|value| value.to_str().unwrap().to_owned());
        assert_eq!((response.status().as_u16(), header("content-type").as_deref()), (200, Some("image/png")));
        let missing_maps = header("placegraph-missing-maps").map_or(0, |count| count.parse().unwrap());
        let may_be_cached = header("cache-control").unwrap() != "no-store";
        let mut decoder = png::Decoder::new(Cursor::new(response.bytes().unwrap()));
        decoder.set_transformations(png::Transformations::ALPHA);
        let (mut reader, mut samples) = (decoder.read_info().unwrap(), vec![0; 256 * 256 * 4]);
        assert_eq!(reader.info().size(), (256, 256));
        let channels = reader.next_frame(&mut samples).unwrap().color_type.samples();
        let pixel = |it: &[u8]| [it[0], it[1], it[2], *it.get(3).unwrap_or(&255)];
        Self { pixels: samples.chunks(channels).take(256 * 256).map(pixel).collect(), missing_maps, may_be_cached }
    }

    fn at(&self, x: usize, y: usize) -> [u8; 4] {
        self.pixels[y * 256 + x]
    }

    /// `expected` is given the centre of each pixel as shares of the tile, and may leave it unjudged.
    #[track_caller]
    fn assert_is(&self, what: &str, expected: impl Fn(f64, f64) -> Option<[u8; 4]>) {
        let mut judged = 0;
        for (at, pixel) in self.pixels.iter().enumerate() {
            let (x, y) = (at % 256, at / 256);
            let Some(expected) = expected((x as f64 + 0.5) / 256.0, (y as f64 + 0.5) / 256.0) else { continue };
            // The gradient is rounded in the image, in each step of resampling, and here.
            let is_close = pixel.iter().zip(expected).all(|(found, expected)| found.abs_diff(expected) <= 2);
            assert!(is_close, "{what}: at {x},{y} is {pixel:?}, not {expected:?}");
            judged += 1;
        }
        assert!(judged > 1000, "{what}");
    }

    #[track_caller]
    fn assert_is_gradient(&self, what: &str) {
        self.assert_is(what, |x, y| Some(gradient_at(x, y)));
        assert!(self.may_be_cached && self.missing_maps == 0, "{what}");
    }
}

fn tilejson(server: &Server, query: &str) -> Value {
    serde_json::from_str(&server.get(&format!("tiles.json?{query}")).error_for_status().unwrap().text().unwrap())
        .unwrap()
}

fn of_manifest(name: &str) -> String {
    format!("manifest=https://example.org/{name}")
}

/// The message of the one problem that a layer has.
#[track_caller]
fn problem(server: &Server, query: &str) -> String {
    let problems = tilejson(server, query)["placegraph"]["problems"].take();
    assert_eq!(problems.as_array().unwrap().len(), 1, "{query}: {problems}");
    problems[0]["message"].as_str().unwrap().to_owned()
}
