//! Where the picture lies: on its footprint, and against its neighbours.

use geo::{Distance, Euclidean, Geometry, Intersects, MultiLineString, Point};
use wkt::TryFromWkt;

use super::*;

type Ground<'f> = &'f dyn Fn(f64, f64) -> [f64; 2];

const GREY: [u8; 4] = [90, 90, 90, 255];

fn grid(side: f64) -> Vec<[f64; 2]> {
    (0..16).map(|at| [at % 4, at / 4].map(|step| side * (0.05 + 0.3 * f64::from(step)))).collect()
}

#[test]
fn sheets_that_meet_leave_no_seam_at_any_zoom() {
    // Two scans at different scales of one curved sheet, cut along a slanting line.
    let ground =
        |x: f64, y: f64| on_grid(0.9 * x + 0.3 * y + x * y / 3000.0 - 200.0, y - 0.3 * x + x * x / 4000.0 - 90.0);
    let sheet = |name, scale: f64, points| {
        let mut map = annotation(masked(canvas_id(name).into(), points), &grid(600.0 * scale), |x, y| {
            ground(x / scale, y / scale)
        });
        map["body"]["transformation"] = json!({"type": "polynomial", "options": {"order": 2}});
        with_map(painted(name, (600.0 * scale) as u32, &[(plain(GREY), "")]), map)
    };
    let sheets = [sheet("west", 1.0, "0,0 250,0 290,600 0,600"), sheet("east", 2.0, "500,0 1200,0 1200,1200 580,1200")];
    let server = serve(&sheets, &[]);
    for address in [HOME, "11/1201/760", "12/2402/1521", "13/4805/3044"] {
        Tile::get(&server, address, "").assert_is(address, |_, _| Some(GREY));
        let west = Tile::get(&server, address, &of_manifest("west"));
        assert!(west.pixels.contains(&GREY) && west.pixels.contains(&[0; 4]), "{address} is not on the seam");
    }
}

#[test]
fn the_picture_fills_the_footprint_whatever_the_transformation_and_the_plane() {
    let bent = |x: f64, y: f64| [10.0 + x / 20.0 + (y / 300.0).sin() * 4.0, 50.0 - y / 25.0 + (x / 250.0).cos() * 3.0];
    let pacific = |x: f64, y: f64| [(bent(x, y)[0] + 330.0) % 360.0 - 180.0, bent(x, y)[1]];
    let arctic =
        |x: f64, y: f64| [(x - 500.0).atan2(y - 500.0).to_degrees(), 90.0 - (x - 500.0).hypot(y - 500.0) / 20.0];
    let cases: [(&str, Ground<'_>, Option<&str>); 9] = [
        ("helmert", &bent, None),
        ("projective", &bent, None),
        ("polynomial3", &bent, None),
        ("linear", &bent, None),
        ("thinPlateSpline", &bent, Some("EPSG:3035")),
        ("polynomial", &bent, Some("EPSG:4326")),
        ("thinPlateSpline", &pacific, None),
        ("polynomial", &pacific, Some("+proj=lcc +lat_1=20 +lat_2=50 +lon_0=-175 +datum=WGS84")),
        ("polynomial", &arctic, None),
    ];
    for (method, ground, crs) in cases {
        let mask = masked(canvas_id("a").into(), "50,20 980,60 500,450 940,990 10,900");
        let mut map = annotation(mask, &grid(1000.0), ground);
        map["body"]["transformation"] = json!({"type": method});
        map["body"]["resourceCrs"] = crs.into();
        let scratch = saved(&[with_map(painted("a", 1000, &[(plain(GREY), "")]), map)]);
        let wkt = scratch.rows("SELECT ?wkt { ?place geo:asWKT ?wkt }", &["documents"]).remove(0);
        let footprint = match Geometry::<f64>::try_from_wkt_str(wkt.trim_matches('"')).unwrap() {
            Geometry::Polygon(only) => only.into(),
            other => geo::MultiPolygon::try_from(other).unwrap(),
        };
        let outline: MultiLineString = footprint.iter().map(|part| part.exterior().clone()).collect();
        let server = Server::start(&scratch, &["documents"]);
        let mut inside = 0;
        for column in 0..2 {
            let tile = Tile::get(&server, &format!("1/{column}/0"), "");
            for (x, y) in (0..256 * 256).step_by(13).map(|at| (at % 256, at / 256)) {
                let centre = Point::from(degrees(1, (256 * column + x) as f64 + 0.5, y as f64 + 0.5));
                let (is_inside, is_drawn) = (footprint.intersects(&centre), tile.at(x, y) == GREY);
                // A pixel is 0.7° wide.
                let is_on_edge = || Euclidean.distance(&centre, &outline) < 0.7;
                assert!(is_inside == is_drawn || is_on_edge(), "{method} in {crs:?}: {centre:?} drawn: {is_drawn}");
                inside += usize::from(is_inside);
            }
        }
        assert!(inside > 100, "{method} in {crs:?}");
    }
}

#[test]
fn fine_hatching_turns_grey_when_zoomed_out_and_does_not_alias() {
    for side in [384, 450, 900] {
        let squares = png_of(side, side, |x, y| if (x + y) % 2 == 0 { [0, 0, 0, 255] } else { [255; 4] });
        let tile = Tile::get(&serve(&[home_sheet("a", side, embedded(&squares))], &[]), HOME, "");
        let inner = (1..255).flat_map(|y| (1..255).map(move |x| (x, y)));
        let worst = inner.map(|(x, y)| tile.at(x, y)[0].abs_diff(128)).max().unwrap();
        assert!(worst <= 12, "{side} pixels: a grey is {worst} off");
    }
}
