//! The files that `placegraph warp` writes. `tests/clients/test_tiles.py` has GDAL read them.

use super::images::{service, with_size};
use super::*;
use crate::harvest::site::Site;

const RED: [u8; 4] = [255, 0, 0, 255];
const BLUE: [u8; 4] = [0, 0, 255, 255];

/// A Manifest with a map of one colour, which fills the tile so many `columns` east of [`HOME`].
fn sheet(name: &str, colour: [u8; 4], columns: f64) -> Value {
    let corners = [[0.0, 0.0], [100.0, 0.0], [0.0, 100.0]];
    let map = annotation(json!(canvas_id(name)), &corners, |x, y| on_grid(256.0 * columns + 2.56 * x, 2.56 * y));
    with_map(painted(name, 100, &[(plain(colour), "")]), map)
}

fn two_sheets() -> Scratch {
    let scratch = Scratch::new();
    scratch.json("in/red.json", &sheet("red", RED, 0.0)).json("in/blue.json", &sheet("blue", BLUE, 5.0));
    scratch
}

/// The red, green and blue of a pixel of an XYZ tile in `out.mbtiles`. None if the file has no such tile.
fn colour_at(scratch: &Scratch, [zoom, x, y]: [u32; 3], pixel: usize) -> Option<Vec<u8>> {
    let db = rusqlite::Connection::open(scratch.path("out.mbtiles")).unwrap();
    let sql = "SELECT tile_data FROM tiles WHERE zoom_level = ? AND tile_column = ? AND tile_row = ?";
    let file: Vec<u8> = db.query_row(sql, [zoom, x, (1 << zoom) - 1 - y], |row| row.get(0)).ok()?;
    let mut reader = png::Decoder::new(Cursor::new(file)).read_info().unwrap();
    let mut samples = vec![0; reader.output_buffer_size().unwrap()];
    let channels = reader.next_frame(&mut samples).unwrap().color_type.samples();
    Some(samples[(256 * pixel + pixel) * channels..][..3].to_vec())
}

#[test]
fn all_maps_are_written_at_every_zoom_unless_some_are_chosen() {
    let scratch = two_sheets();
    let warp = |more: &[&str]| scratch.run(&[&["warp", "in", "-o", "out.mbtiles", "--zoom", "10"], more].concat()).ok();
    warp(&[]);
    assert_eq!(colour_at(&scratch, [10, 600, 380], 128).unwrap(), RED[..3]);
    assert_eq!(colour_at(&scratch, [10, 605, 380], 128).unwrap(), BLUE[..3]);
    assert_eq!(colour_at(&scratch, [10, 602, 380], 128), None);
    assert_eq!(colour_at(&scratch, [8, 150, 95], 30).unwrap(), RED[..3]);

    warp(&["--manifest", "https://example.org/blue"]);
    assert_eq!(colour_at(&scratch, [10, 600, 380], 128), None);
    assert_eq!(colour_at(&scratch, [10, 605, 380], 128).unwrap(), BLUE[..3]);
}

#[test]
fn a_dry_run_gives_the_zoom_for_a_resolution_and_writes_nothing() {
    let scratch = two_sheets();
    // At 42°N, a pixel of zoom 10 covers 114 m.
    for (metres, zoom) in [("120", "2 maps at zoom 10:"), ("110", "2 maps at zoom 11:")] {
        let run = scratch.run(&["warp", "in", "-o", "out.tif", "--resolution", metres, "--dry-run"]).ok();
        assert!(run.err.contains(zoom) && run.err.contains("at most"), "{run:?}");
    }
    assert!(!scratch.path("out.tif").exists());
}

#[test]
fn a_file_that_lacks_a_map_is_written_but_replaces_no_other() {
    let site = Site::start();
    site.fixed("gone/info.json", 404, "", "");
    let scratch = two_sheets();
    scratch.json("in/gone.json", &with_size(filling_home(service(&site, "gone"), 4096.0)));
    let warp = |more: &[&str]| scratch.run(&[&["warp", "in", "-o", "out.mbtiles", "--zoom", "10"], more].concat());

    let run = warp(&[]);
    assert!(run.status == 1 && run.err.contains("add --fetch-images"), "{run:?}");
    assert!(site.all_requests().is_empty());
    assert_eq!(colour_at(&scratch, [10, 605, 380], 128).unwrap(), BLUE[..3]);

    scratch.write("out.mbtiles", "old");
    let run = warp(&FETCHING);
    assert!(run.status == 1 && run.err.contains("gone/info.json") && run.err.contains("left as it was"), "{run:?}");
    assert_eq!(scratch.read("out.mbtiles"), "old");
}

#[test]
fn what_cannot_be_written_is_refused_with_the_reason() {
    let scratch = two_sheets();
    scratch.json("no-map.json", &painted("no-map", 100, &[]));
    for (arguments, reason) in [
        (&["in", "-o", "out.png"][..], ".tif or .mbtiles"),
        (&["in", "-o", "missing/out.tif"], "cannot write to missing/out.tif"),
        (&["in", "-o", "out.tif", "--zoom", "24"], "give --zoom 19 or less"),
        (&["in", "-o", "out.tif", "--zoom", "0"], "cover no pixel"),
        (&["in", "-o", "out.tif", "--resolution", "0"], "above 0"),
        (&["in", "-o", "out.tif", "--manifest", "https://example.org/green"], "no Manifest with the id"),
        (&["no-map.json", "-o", "out.tif"], "no georeferenced map"),
    ] {
        let run = scratch.run(&[&["warp"], arguments].concat());
        assert!(run.status == 2 && run.err.contains(reason), "{arguments:?}: {run:?}");
        assert!(!scratch.path("out.tif").exists());
    }
}
