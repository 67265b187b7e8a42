use geo::{Area, BoundingRect, CoordsIter, Point, Validation};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use super::*;
use crate::Shape;

fn parse(text: &str) -> Result<Geometry, CoordinatesError> {
    Ok(Notation::default().read(text)?.geometry)
}

#[track_caller]
fn assert_all_are(expected: &str, notations: &[&str]) {
    for text in notations {
        assert_eq!(parse(text).map(|geometry| Shape::from(geometry).to_wkt()).as_deref(), Ok(expected), "{text}");
    }
}

#[test]
fn a_point_is_read_in_each_notation() {
    // 42′ 45″ is 0.7125°, and 30′ 36″ is 0.51°.
    assert_all_are(
        "POINT(-83.51 35.7125)",
        &[
            "35.7125, -83.51",
            "35.7125,-83.51",
            " +35.7125\n\t-083.510 ",
            "(35.7125; −83.51).",
            "35.7125 / –83.51",
            "\u{200E}35.7125,\u{A0}-83.51",
            "３５．７１２５，－８３．５１",
            "35,7125; -83,51",
            "35,7125 -83,51",
            "35,7125, -83,51",
            "35.7125°, -83.51°",
            "35.7125 N, 83.51 W",
            "35.7125n83.51w",
            "N 35.7125 W 83.51",
            "83.51° West, 35.7125° North",
            "lon: -83.51, lat: 35.7125",
            "Lat. 35.7125 N, Long. 83.51 W",
            "geo:35.7125,-83.51",
            "35°42'45\"N 83°30'36\"W",
            "35° 42′ 45″ N, 83° 30′ 36″ W",
            "35º42’45”N 83º30’36”W",
            "35°42'45''N 83°30'36''W",
            "(W 83⁰30ʹ36ʺ/N 35⁰42ʹ45ʺ)",
            "35°42'45\" -83°30'36\"",
            "35°42.75'N 83°30.6'W",
            "35°42,75'N,83°30,6'W",
            "35 42 45 N 83 30 36 W",
            "35:42:45, -83:30:36",
            "35-42-45N 083-30-36W",
            "35d42m45sN 83d30m36sW",
            "35 deg 42 min 45 sec N, 83 deg 30' 36\" W",
            "354245N 0833036W",
            "W0833036 W0833036 N0354245 N0354245",
            "$dW08330.6000$eW08330.6000$fN03542.7500$gN03542.7500",
            "east=-83.51; north=35.7125;",
            "name=A\\; B; North = 35.7125; East = -83.51; units=signed decimal degrees; projection=WGS84",
            "POINT(-83.51 35.7125)",
            "SRID=4326;point (-83.51 35.7125)",
        ],
    );
    assert_all_are("POINT(-0.5 -0.25)", &["-0°15', -0°30'", "0 15 S 0 30 W", "0d 15m S 0d 30m W", "-.25, -.5"]);
    assert_all_are("POINT(83 35)", &["35, 83", "35 83", "35N 83E"]);
}

#[test]
fn a_box_is_read_in_each_notation() {
    assert_all_are(
        "POLYGON((-16 -15, 28 -15, 28 13, -16 13, -16 -15))",
        &[
            "(W 16°--E 28°/N 13°--S 15°)",
            "(W 16°00ʹ00ʺ--E 28°00ʹ00ʺ/N 13°00ʹ00ʺ--S 15°00ʹ00ʺ).",
            "[W 16⁰ – E 28⁰ / N 13⁰ – S 15⁰]",
            "W16°—E28°/S15°—N13°",
            "W 16-E 28/N 13-S 15",
            "16°W-28°E, 13°N-15°S",
            "13 N to 15 S, 16 W to 28 E",
            "(-16°--+28°/+13°---15°)",
            "255 ## $a Scale 1:7,500,000 $c (W 16°--E 28°/N 13°--S 15°).",
            "W0160000 E0280000 N0130000 S0150000",
            "W0160000E0280000N0130000S0150000",
            "W016.000000 E028.000000 N013.000000 S015.000000",
            "-016.000000 +028.000000 +013.000000 -015.000000",
            "034 1# $aa$b7500000$dW0160000$eE0280000$fN0130000$gS0150000",
            "‡d -016.0 ‡e 028.0 ‡f 013.0 ‡g -015.0",
            "|d W0160000.000 |e E0280000.000 |f N0130000.000 |g S0150000.000",
            "ENVELOPE(-16, 28, 13, -15)",
            "northlimit=13; eastlimit=28; southlimit=-15; westlimit=-16; units=degrees; projection=EPSG:4326",
            "POLYGON((-16 -15, -16 13, 28 13, 28 -15, -16 -15))",
        ],
    );
    assert_eq!(
        Notation::default().read_bbox("[-16, -15, 28, 13]").map(|read| read.geometry),
        parse("ENVELOPE(-16, 28, 13, -15)")
    );
}

#[test]
fn hemispheres_are_read_in_other_languages() {
    assert_all_are(
        "POLYGON((-16 -15, 28 -15, 28 13, -16 13, -16 -15))",
        &[
            "(016°00´00\" z.d.--028°00´00\" v.d./013°00´00\" s.š.--015°00´00\" j.š.)",
            "16° z. z. d. - 28° v. z. d. / 13° s. z. š. - 15° j. z. š.",
            "(16° з.д.--28° в.д./13° с.ш.--15° ю.ш.)",
            "(З 16°--В 28°/С 13°--Ю 15°)",
            "16° w. L.--28° ö. L./13° n. Br.--15° s. Br.",
            "16° W.L.--28° O.L./13° N.B.--15° Z.B.",
            "ny. h. 16°--k. h. 28°/é. sz. 13°--d. sz. 15°",
            "16° zach.--28° wsch./13° pn.--15° pd.",
            "(Ouest 16°--Est 28°/Nord 13°--Sud 15°)",
            "(O 16°--E 28°/N 13°--S 15°)",
            "(W 16°--O 28°/N 13°--Z 15°)",
            "(V 16°--Ø 28°/N 13°--S 15°)",
        ],
    );
    // In Czech these letters are east and north, and in Swedish west and south.
    assert_eq!(parse("V 14°, S 50°"), Err(CoordinatesError::Sign("v".into())));
    let found = Notation::default().find_in("Praha (50°30' s. š., 14°15' v. d.), 1:25 000", Expectation::default());
    assert_eq!(found[0].1.as_ref().map(|read| &read.geometry), Ok(&Point::new(14.25, 50.5).into()));
}

#[test]
fn words_name_limits_where_they_cannot_be_hemispheres_or_make_a_plain_list() {
    assert_all_are(
        "POLYGON((113.2 -43.7, 153.6 -43.7, 153.6 -10.5, 113.2 -10.5, 113.2 -43.7))",
        &[
            "North -10.5, South -43.7, East 153.6, West 113.2",
            "W: 113.2 S: -43.7 E: 153.6 N: -10.5",
            "N -10.5; S -43.7; E 153.6; W 113.2",
            "Nord -10,5; Süd -43,7; Ost 153,6; West 113,2",
            "North: 10°30' S, South: 43°42' S, East: 153°36' E, West: 113°12' E",
            "West limit 113.2, East limit 153.6, North limit -10.5, South limit -43.7",
        ],
    );
    assert_all_are("POLYGON((5 50, 7 50, 7 52, 5 52, 5 50))", &["West 5, East 7, North 52, South 50"]);
    assert_all_are("POLYGON((-5 -50, 7 -50, 7 52, -5 52, -5 -50))", &["West 5°--East 7°/North 52°--South 50°"]);
    assert_eq!(parse("North -43.7, South -10.5, East 153.6, West 113.2"), Err(CoordinatesError::UpsideDown));
}

#[test]
fn a_box_across_the_antimeridian_is_cut_there() {
    for text in ["(E 170°--W 175°/S 10°--S 20°)", "POLYGON((170 -20, 185 -20, 185 -10, 170 -10, 170 -20))"] {
        let Ok(Geometry::MultiPolygon(parts)) = parse(text) else { panic!("{text}") };
        let mut found: Vec<_> =
            parts.iter().map(|part| (part.bounding_rect().unwrap().min().x, part.signed_area())).collect();
        found.sort_by(|a, b| a.0.total_cmp(&b.0));
        assert_eq!(found, [(-180.0, 50.0), (170.0, 100.0)], "{text}");
    }
}

#[test]
fn what_has_two_readings_or_none_is_refused() {
    use CoordinatesError::*;
    for (text, cause) in [
        ("", Form),
        ("Gatlinburg", Sign("gatlinburg".into())),
        ("35.71, -83.51?", Sign("?".into())),
        ("35.71, (83.51)", Brackets),
        ("35,71", OneNumber),
        ("35.71-83.51", OneNumber),
        ("35.71 - 83.51", Form),
        ("- 35.71, 83.51", Form),
        ("35.71, - 83.51", Form),
        ("35.71, -83.51, 400", Form),
        ("35,71,83,51", Separators),
        ("35.714.530, -83.511.890", Separators),
        ("-16, -15, 28, 13", BoxOrder),
        ("35.7 N 83.5 W, 36.1 N 84.2 W", BoxOrder),
        ("35.71 N, 83.51", SomeLetters),
        ("(W 16°--28°/N 13°--S 15°)", SomeLetters),
        ("35.71 N, -83.51 W", SignAndLetter),
        ("35.71 N, 83.51 N", WrongAxis(Axis::Longitude)),
        ("52.5 N, 13.4 O", LetterO),
        ("35°62'N 83°W", Sixty),
        ("35.5°30'N 83°W", Form),
        ("W833036 N0354245", Packed),
        ("139.69, 35.69", Swapped(139.69)),
        ("35, 190", Range(Axis::Longitude, 190.0)),
        ("POINT(530000 180000)", Range(Axis::Latitude, 180_000.0)),
        ("(W 83°--W 84°/N 36°--N 35°)", Backwards),
        ("ENVELOPE(-16, 28, -15, 13)", UpsideDown),
        ("$dW0160000$eE0280000$fN0130000$gS0150000$zMars", Subfields),
        ("POINT(1 2), POINT(3 4)", WellKnown),
        ("POINT(200 10)", Range(Axis::Longitude, 200.0)),
        ("POINT EMPTY", WellKnown),
        ("SRID=27700;POINT(1 2)", DegreesOnGrid("EPSG:27700".into())),
        ("northlimit=13; southlimit=-15; westlimit=-16", Dcmi),
        ("north=1; east=2; north=3", Dcmi),
        ("north=1; east=2; datum=NAD27", Dcmi),
        ("north=18; east=53; units=km", NoGrid),
        ("north=1; east=2; projection=Own", UnknownSystem("Own".into())),
        ("LINESTRING(170 0, -170 0)", LongEdge),
        ("POLYGON((0 0, 2 2, 2 0, 0 3, 0 0))", Crossing),
    ] {
        assert_eq!(parse(text), Err(cause), "{text}");
    }
}

#[test]
fn a_cell_holds_one_angle() {
    for text in ["-0,00005", "−0.00005", "-5E-05", "0.00005 W"] {
        assert_eq!(Notation::default().angle(text, Axis::Longitude), Ok(-0.00005), "{text}");
    }
    assert_eq!(Notation::default().angle("83 W", Axis::Latitude), Err(CoordinatesError::WrongAxis(Axis::Latitude)));
}

/// Spells a whole number of seconds of arc.
fn spell(seconds: i32, letters: [char; 2], style: usize) -> String {
    let (letter, sign) = if seconds < 0 { (letters[1], "-") } else { (letters[0], "") };
    let (size, decimal) = (seconds.abs(), f64::from(seconds.abs()) / 3600.0);
    let (d, m, s) = (size / 3600, size / 60 % 60, size % 60);
    match style {
        0 => format!("{letter} {d}°{m:02}ʹ{s:02}ʺ"),
        1 => format!("{d}° {m}' {s}\" {letter}"),
        2 => format!("{letter}{d:03}{m:02}{s:02}"),
        3 => format!("{letter}{decimal:014.10}"),
        4 => format!("{sign}{d}:{m}:{s}"),
        5 => format!("{sign}{decimal}").replace('.', ","),
        _ => format!("{sign}{decimal}"),
    }
}

proptest! {
    #![proptest_config(Config { cases: 500, rng_seed: RngSeed::Fixed(8), failure_persistence: None, ..Config::default() })]

    #[test]
    fn a_point_survives_the_round_trip(north in -324_000..=324_000, east in -648_000..=648_000, style in 0..7usize) {
        let text = format!("{}, {}", spell(north, ['N', 'S'], style), spell(east, ['E', 'W'], style));
        let found = Point::try_from(parse(&text).unwrap()).unwrap() * 3600.0;
        prop_assert!((found.x() - f64::from(east)).abs() < 1e-4 && (found.y() - f64::from(north)).abs() < 1e-4, "{text}");
    }

    #[test]
    fn a_box_keeps_its_area_wherever_it_lies(
        west in -647_999..648_000, width in 3600..900_000, south in -324_000..0, north in 3600..=324_000, style in 0..4usize,
    ) {
        let east = (west + width + 648_000) % 1_296_000 - 648_000;
        let [w, e] = [west, east].map(|seconds| spell(seconds, ['E', 'W'], style));
        let [n, s] = [north, south].map(|seconds| spell(seconds, ['N', 'S'], style));
        let found = parse(&format!("({w}--{e}/{n}--{s})")).unwrap();
        let expected = f64::from(width) * f64::from(north - south) / 3600.0 / 3600.0;
        prop_assert!((found.signed_area() / expected - 1.0).abs() < 1e-6 && found.is_valid());
        prop_assert!(found.coords_iter().all(|coord| coord.x.abs() <= 180.0));
    }

    #[test]
    fn any_text_is_refused_or_on_earth(text in r#"(POINT\(|\$[c-g]|[0-9]{1,3}|[0-9]{1,8}|[-+ .,;:/()°'"NSEWdms−İ]|--|\PC){0,12}"#) {
        if let Ok(found) = parse(&text) {
            prop_assert!(found.coords_iter().all(|coord| coord.x.abs() <= 180.0 && coord.y.abs() <= 90.0));
        }
    }
}
