//! The formats of image files, and their EXIF orientation.

use image_webp::{ColorType, WebPEncoder};

use super::images::{info, service};
use super::*;
use crate::harvest::site::Site;

/// An EXIF block with a camera's make, and then an orientation.
fn exif(orientation: u8, is_big_endian: bool) -> Vec<u8> {
    let parts: [&[u8]; 5] = if is_big_endian {
        [
            b"MM\0*\0\0\0\x08\0\x02",
            b"\x01\x0F\0\x02\0\0\0\x02A\0\0\0",
            b"\x01\x12\0\x03\0\0\0\x01",
            &[0, orientation],
            &[0; 6],
        ]
    } else {
        [
            b"II*\0\x08\0\0\0\x02\0",
            b"\x0F\x01\x02\0\x02\0\0\0A\0\0\0",
            b"\x12\x01\x03\0\x01\0\0\0",
            &[orientation, 0],
            &[0; 6],
        ]
    };
    parts.concat()
}

/// The samples of a gradient of 300 by 200 pixels.
fn samples() -> Vec<u8> {
    let colour = |at: u32| gradient_at((f64::from(at % 300) + 0.5) / 300.0, (f64::from(at / 300) + 0.5) / 200.0);
    (0..300 * 200).flat_map(colour).collect()
}

fn webp_with(exif: Vec<u8>) -> Vec<u8> {
    let mut bytes = Vec::new();
    let mut encoder = WebPEncoder::new(&mut bytes);
    encoder.set_exif_metadata(exif);
    encoder.encode(&samples(), 300, 200, ColorType::Rgba8).unwrap();
    bytes
}

fn png_with(exif: &[u8]) -> Vec<u8> {
    let mut bytes = Vec::new();
    let mut encoder = png::Encoder::new(&mut bytes, 300, 200);
    encoder.set_color(png::ColorType::Rgba);
    let mut writer = encoder.write_header().unwrap();
    writer.write_chunk(png::chunk::eXIf, exif).unwrap();
    writer.write_image_data(&samples()).unwrap();
    writer.finish().unwrap();
    bytes
}

/// A map whose image is said to have this size, and fills the tile [`HOME`].
fn map_of(mut image: Value, width: f64, height: f64) -> Value {
    (image["width"], image["height"]) = (width.into(), height.into());
    let corners = [[0.0, 0.0], [width, 0.0], [0.0, height]];
    annotation(image, &corners, |x, y| on_grid(256.0 * x / width, 256.0 * y / height))
}

#[test]
fn a_file_is_turned_as_its_exif_orientation_says() {
    // From the EXIF standard: the sides of the picture at which the first row and the first column are.
    let sides = [
        "top left",
        "top right",
        "bottom right",
        "bottom left",
        "left top",
        "right top",
        "right bottom",
        "left bottom",
    ];
    for (orientation, sides) in (1..).zip(sides) {
        let file =
            if orientation % 2 == 0 { png_with(&exif(orientation, true)) } else { webp_with(exif(orientation, false)) };
        let (width, height) = if orientation < 5 { (300.0, 200.0) } else { (200.0, 300.0) };
        let (first_row, first_column) = sides.split_once(' ').unwrap();
        Tile::get(&serve(&[map_of(embedded(&file), width, height)], &[]), HOME, "").assert_is(sides, |x, y| {
            let from = |side| match side {
                "left" => x,
                "right" => 1.0 - x,
                "top" => y,
                _ => 1.0 - y,
            };
            Some(gradient_at(from(first_column), from(first_row)))
        });
    }
}

#[test]
fn a_file_stays_as_it_is_stored_if_the_document_measures_it_so_or_its_exif_is_damaged() {
    let cut_short = &exif(3, true)[..25];
    let pointing_nowhere = b"MM\0*\xFF\xFF\xFF\xFF";
    for exif in [&exif(6, true)[..], cut_short, pointing_nowhere, &exif(9, false)] {
        let map = map_of(embedded(&png_with(exif)), 300.0, 200.0);
        Tile::get(&serve(&[map], &[]), HOME, "").assert_is_gradient(&format!("{exif:?}"));
    }
}

#[test]
fn a_service_s_picture_is_turned_only_if_its_info_gives_the_turned_size() {
    for (orientation, width, height) in [(6, 200.0, 300.0), (6, 300.0, 200.0), (3, 300.0, 200.0)] {
        let site = Site::start();
        site.fixed("s/info.json", 200, "", info(3, 0, json!({"width": width, "height": height})).to_string());
        site.fixed("s/full/max/0/default.jpg", 200, "", png_with(&exif(orientation, true)));
        let tile = Tile::get(&serve(&[map_of(service(&site, "s"), width, height)], &FETCHING), HOME, "");
        tile.assert_is("the map", |x, y| {
            Some(if width < height { gradient_at(y, 1.0 - x) } else { gradient_at(x, y) })
        });
    }
}

#[test]
fn a_service_is_asked_for_the_format_that_it_prefers_and_then_for_the_others() {
    for (formats, present, asked) in [
        (json!({"preferredFormats": ["avif", "webp"]}), "webp", "webp"),
        (json!({"preferredFormats": ["webp"]}), "jpg", "webp jpg"),
        (json!({"extraFormats": ["tif", "webp"]}), "webp", "jpg webp"),
    ] {
        let site = Site::start();
        let mut info = info(3, 300, formats);
        (info["height"], info["profile"]) = (200.into(), "level1".into());
        site.fixed("s/info.json", 200, "", info.to_string());
        site.fixed(&format!("s/full/max/0/default.{present}"), 200, "", webp_with(Vec::new()));
        let server = serve(&[map_of(service(&site, "s"), 300.0, 200.0)], &FETCHING);
        Tile::get(&server, HOME, "").assert_is_gradient(asked);
        let requests = site.requests();
        let endings: Vec<_> = requests.iter().filter_map(|it| it.path.strip_prefix("s/full/max/0/default.")).collect();
        assert_eq!(endings.join(" "), asked);
    }
}

#[test]
fn a_format_that_is_not_read_and_a_webp_file_that_is_cut_short_are_named_in_the_problem() {
    let site = Site::start();
    site.fixed("s/info.json", 200, "", info(3, 256, json!({"preferredFormats": ["avif"]})).to_string());
    let whole = webp_with(Vec::new());
    for (image, cause) in [(service(&site, "s"), "prefers `avif`"), (embedded(&whole[..whole.len() / 2]), "damaged")] {
        let server = serve(&[map_of(image, 256.0, 256.0)], &FETCHING);
        assert_eq!(Tile::get(&server, HOME, "").missing_maps, 1);
        assert!(problem(&server, "").contains(cause), "{cause}");
    }
}
