use serde_json::json;

use super::{assert_fails, zip};
use crate::harness::{Scratch, manifest, point};

const DEGREES: &str = r#"GEOGCS["GCS_WGS_1984",DATUM["D_WGS_1984",SPHEROID["WGS_1984",6378137.0,298.257223563]],
    PRIMEM["Greenwich",0.0],UNIT["Degree",0.0174532925199433]]"#;

fn numbers(values: &[f64]) -> Vec<u8> {
    values.iter().flat_map(|value| value.to_le_bytes()).collect()
}

/// As the ESRI Shapefile Technical Description lays it out.
fn shp(shapes: &[Vec<u8>]) -> Vec<u8> {
    let mut file = vec![0; 100];
    for (number, shape) in (1_u32..).zip(shapes) {
        file.extend([&number.to_be_bytes()[..], &(shape.len() as u32 / 2).to_be_bytes(), shape].concat());
    }
    let length = file.len() as u32 / 2;
    file[..4].copy_from_slice(&9994_u32.to_be_bytes());
    file[24..28].copy_from_slice(&length.to_be_bytes());
    file
}

fn dot(x: f64, y: f64) -> Vec<u8> {
    [1_u32.to_le_bytes().to_vec(), numbers(&[x, y])].concat()
}

/// Each is its least and greatest coordinate, and whether it runs clockwise.
fn squares(rings: &[(f64, f64, bool)]) -> Vec<u8> {
    let count = rings.len() as u32;
    let mut shape = [5_u32.to_le_bytes().to_vec(), numbers(&[0.0; 4])].concat();
    shape.extend([count, 5 * count].into_iter().chain((0..count).map(|at| 5 * at)).flat_map(u32::to_le_bytes));
    for &(a, b, is_clockwise) in rings {
        shape.extend(numbers(&if is_clockwise {
            [a, a, a, b, b, b, b, a, a, a]
        } else {
            [a, a, b, a, b, b, a, b, a, a]
        }));
    }
    shape
}

/// With one field, `NAME`. Each row starts with its mark of deletion.
fn dbf(rows: &[&[u8]]) -> Vec<u8> {
    let mut file = vec![0; 64];
    file[..12].copy_from_slice(&[3, 99, 1, 1, rows.len() as u8, 0, 0, 0, 65, 0, 21, 0]);
    file[32..36].copy_from_slice(b"NAME");
    (file[43], file[48]) = (b'C', 20);
    file.push(b'\r');
    file.extend(rows.iter().flat_map(|row| row.iter().chain(&[b' '; 21]).take(21)));
    file
}

fn layer(shapes: &[Vec<u8>], rows: &[&[u8]], prj: &str) -> Scratch {
    let scratch = Scratch::new();
    scratch.write("in/a.shp", shp(shapes)).write("in/a.DBF", dbf(rows)).write("in/a.prj", prj);
    scratch
}

#[test]
fn attributes_stay_with_their_shapes_past_a_deleted_row_and_are_read_in_the_stated_encoding() {
    let scratch = layer(&[dot(1.0, 2.0), dot(19.5, 51.8)], &[b"*Gone", b" \xA3\xF3d\x9F"], DEGREES);
    assert!(scratch.run(&["convert", "in"]).ok().err.contains("which is a guess"));
    let run = scratch.write("in/a.cpg", "ANSI 1250\r\n").run(&["convert", "in", "--to", "geojson"]).ok();
    assert!(!run.err.contains("warning") && !run.err.contains("passed over"), "{run:?}");
    let places = run.json()["features"].clone();
    assert_eq!((&places[0]["geometry"], &places[1]), (&point(19.5, 51.8), &json!(null)));
    assert_eq!(places[0]["properties"]["properties"]["NAME"], "Łódź");
}

/// The bytes are those of Python's codecs, and the language drivers are those that GDAL knows.
#[test]
fn a_dos_code_page_is_named_by_the_header_the_cpg_file_or_the_user() {
    for (driver, cpg, bytes, name) in [
        (0x01, "437", &b" K\x94ln"[..], "Köln"),
        (0x02, "OEM 850", b" \x90vora, S\xC6o", "Évora, São"),
        (0x64, "CP852", b" \x9D\xA2d\xAB", "Łódź"),
        (0x65, "866", b" \x8C\xAE\xE1\xAA\xA2\xA0", "Москва"),
        (0x66, "IBM865", b" Troms\x9B", "Tromsø"),
        (0x04, "10000", b" \x83vora", "Évora"),
    ] {
        let assert_named = |scratch: &Scratch, flags: &[&str]| {
            let run = scratch.run(&[&["convert", "in", "--to", "geojson"], flags].concat()).ok();
            assert_eq!(run.json()["features"][0]["properties"]["properties"]["NAME"], name);
            assert!(!run.err.contains("guess"), "{run:?}");
        };
        let scratch = layer(&[dot(1.0, 2.0)], &[bytes], DEGREES);
        assert_named(&scratch, &["--encoding", cpg]);
        let mut table = dbf(&[bytes]);
        table[29] = driver;
        assert_named(scratch.write("in/a.DBF", &table), &[]);
        table[29] = 0x03;
        assert_named(scratch.write("in/a.DBF", &table).write("in/a.cpg", cpg), &[]);
    }
}

#[test]
fn a_code_page_that_is_not_built_in_is_named_in_the_warning() {
    let scratch = layer(&[dot(1.0, 2.0)], &[b" Plze\xA4"], DEGREES);
    let run = scratch.write("in/a.cpg", "895").run(&["convert", "in"]).ok();
    assert!(run.err.contains("the code page `895` is not built in") && run.err.contains("a guess"), "{run:?}");
}

/// The file is sparse, and starts as no Shapefile does, so only its size can be the cause.
#[test]
fn a_file_that_is_too_large_is_refused_by_its_size() {
    for name in ["in/a.shp", "in/a.DBF"] {
        let scratch = layer(&[dot(1.0, 2.0)], &[b" A"], DEGREES);
        std::fs::File::create(scratch.path(name)).unwrap().set_len((1 << 30) + 1).unwrap();
        assert_fails(&scratch.run(&["find", "in/a.shp"]), "larger than 1024 MiB");
        scratch.json("m.json", &manifest("m", point(1.0, 2.0)));
        assert_fails(&scratch.run(&["find", "m.json", "--gazetteer", name]), "larger than 1024 MiB");
    }
}

#[test]
fn a_geopackage_is_read_with_its_log_and_nothing_is_left_beside_it() {
    let scratch = Scratch::new();
    scratch.json("m.json", &manifest("m", point(1.5, 52.5))).run(&["convert", "m.json", "-o", "a.gpkg"]).ok();
    let editor = rusqlite::Connection::open(scratch.path("a.gpkg")).unwrap();
    editor.execute_batch("PRAGMA journal_mode = WAL; UPDATE places SET label = 'Only in the log'").unwrap();
    let [file, log] = ["a.gpkg", "a.gpkg-wal"].map(|name| std::fs::read(scratch.path(name)).unwrap());
    scratch.write("copied/A.GPKG", &file).write("copied/A.GPKG-wal", &log);
    scratch.write("a.zip", zip(&[("a.gpkg", &file), ("a.gpkg-wal", &log)]));
    for input in ["a.gpkg", "copied", "a.zip"] {
        let run = scratch.run(&["convert", input, "--to", "geojson"]).ok();
        assert!(run.out.contains("Only in the log") && !run.err.contains("passed over"), "{run:?}");
    }
    assert_eq!(std::fs::read_dir(scratch.path("copied")).unwrap().count(), 2);
    assert_eq!(std::fs::read(scratch.path("copied/A.GPKG-wal")).unwrap(), log);

    drop(editor);
    assert!(scratch.run(&["convert", "a.gpkg"]).ok().out.contains("Only in the log"));
    assert!(!scratch.path("a.gpkg-wal").exists() && !scratch.path("a.gpkg-shm").exists());
}

#[test]
fn a_hole_is_in_the_smallest_outline_around_it_in_any_order_of_rings() {
    let rings = [(4.0, 5.0, false), (3.0, 6.0, true), (0.0, 9.0, true), (2.0, 7.0, false), (20.0, 21.0, false)];
    let scratch = Scratch::new();
    scratch.write(
        "b.zip",
        zip(&[("b.shp", shp(&[squares(&rings)])), ("b.dbf", dbf(&[b" B"])), ("b.prj", DEGREES.into())]),
    );
    assert_eq!(scratch.rules(&["b.zip"]), ["document-id-missing"]);
    for (at, is_inside) in [(1.0, true), (2.5, false), (3.5, true), (4.5, false), (20.5, true)] {
        let run =
            scratch.json("m.json", &manifest("m", point(at, at))).run(&["find", "m.json", "--within", "b.zip"]).ok();
        assert_eq!(!run.out.is_empty(), is_inside, "{at}: {run:?}");
    }
}

/// The worked example of IOGP Guidance Note 7-2 for Lambert's conic: 28°30'N 96°W on NAD27, which lies within 50 m of
/// the same numbers on WGS 84.
#[test]
fn a_projection_is_taken_from_its_parameters_and_not_from_its_name() {
    let prj = r#"PROJCS["British_National_Grid",GEOGCS["GCS_North_American_1927",DATUM["D_North_American_1927",
        SPHEROID["Clarke_1866",6378206.4,294.9786982]],PRIMEM["Greenwich",0.0],UNIT["Degree",0.0174532925199433]],
        PROJECTION["Lambert_Conformal_Conic"],PARAMETER["False_Easting",2000000.0],PARAMETER["False_Northing",0.0],
        PARAMETER["Central_Meridian",-99.0],PARAMETER["Standard_Parallel_1",28.38333333333333],
        PARAMETER["Standard_Parallel_2",30.28333333333333],PARAMETER["Latitude_Of_Origin",27.83333333333333],
        UNIT["Foot_US",0.3048006096012192]]"#;
    let scratch = layer(&[dot(2_963_503.91, 254_759.80)], &[b" A"], prj);
    let run = scratch.run(&["find", "in/a.shp", "--near", "-96,28.5", "--radius", "50m"]).ok();
    assert!(run.err.contains("\n1 place.") && !run.err.contains("warning"), "{run:?}");
    let run = scratch.write("in/a.prj", prj.replace("D_North", "D_Own")).run(&["find", "in/a.shp"]).ok();
    assert!(run.err.contains("a datum whose shift to WGS 84 is not known"), "{run:?}");
    scratch.write("in/a.prj", prj.replace("Lambert_Conformal_Conic", "Fuller"));
    assert_fails(&scratch.run(&["find", "in/a.shp"]), "`Fuller` is not built in; GDAL converts it: `ogr2ogr ");
}

#[test]
fn what_is_missing_or_damaged_is_named() {
    let shapes = shp(&[dot(1.0, 2.0)]);
    for (name, content, cause) in [
        ("in/a.prj", Vec::new(), "its .prj file is missing or empty, so its reference system is not known"),
        ("in/a.prj", b"LOCAL_CS[\"Site\"]".to_vec(), "its reference system cannot be used"),
        ("in/a.shp", shapes[..110].to_vec(), "damaged or cut short"),
        ("in/a.shp", shp(&[dot(530_000.0, 180_000.0)]), "feature 1: it is not on Earth"),
        ("in/a.DBF", dbf(&[b" A", b" B"]), "it has 1 shapes, but its .dbf file has 2 rows"),
    ] {
        assert_fails(
            &layer(&[dot(1.0, 2.0)], &[b" A"], DEGREES).write(name, content).run(&["convert", "in/a.shp"]),
            cause,
        );
    }
}

#[test]
fn a_store_notices_a_change_beside_the_shapes_and_fix_leaves_them_alone() {
    let scratch = layer(&[dot(1.0, 2.0)], &[b" Before"], DEGREES);
    // A file that has only just changed is read again in any case.
    std::thread::sleep(std::time::Duration::from_millis(50));
    scratch.run(&["load", "in", "--store", "s"]).ok();
    scratch.write("in/a.DBF", dbf(&[b" After"])).run(&["load", "in", "--store", "s"]).ok();
    let stored = scratch.run(&["export", "--store", "s", "--to", "geojson"]).ok().out;
    assert!(stored.contains("After") && !stored.contains("Before"), "{stored}");
    assert_fails(&scratch.run(&["check", "--fix", "in/a.shp"]), "--fix cannot change in/a.shp");
}

#[test]
fn a_shapefile_is_a_gazetteer() {
    let scratch = layer(&[dot(1.5, 52.5)], &[b" Eastwick"], DEGREES);
    scratch.json("m.json", &manifest("m", point(1.5, 52.5)));
    for gazetteer in ["in", "in/a.shp"] {
        let run = scratch.run(&["find", "m.json", "--near", "Eastwick", "--gazetteer", gazetteer]).ok();
        assert!(run.out.contains("example.org/m"), "{run:?}");
    }
}

#[test]
fn a_geopackage_without_a_reference_system_is_refused() {
    let scratch = Scratch::new();
    scratch.json("m.json", &manifest("m", point(1.5, 52.5))).run(&["convert", "m.json", "-o", "a.gpkg"]).ok();
    assert_eq!(scratch.places(&["a.gpkg"])[0]["geometry"], point(1.5, 52.5));
    let db = rusqlite::Connection::open(scratch.path("a.gpkg")).unwrap();
    // The EPSG gives no shift for Anguilla 1957.
    db.execute_batch("UPDATE gpkg_spatial_ref_sys SET organization_coordsys_id = 4600").unwrap();
    assert!(scratch.run(&["convert", "a.gpkg"]).ok().err.contains("`places` is on a datum whose shift"));
    db.execute_batch("UPDATE gpkg_geometry_columns SET srs_id = 0").unwrap();
    assert_fails(&scratch.run(&["convert", "a.gpkg"]), "`ogr2ogr -s_srs EPSG:CODE ");
}

#[test]
fn other_gis_formats_get_the_command_that_converts_them() {
    let scratch = Scratch::new();
    scratch.json("m.json", &manifest("m", point(1.0, 2.0))).write("a.kml", "<?xml version=\"1.0\"?><kml/>");
    scratch.write("a.kmz", zip(&[("doc.kml", "<kml/>")])).write("a.gdb/a00000001.gdbtable", "").write("a", "fgb\x03");
    scratch.write("a.tab", "!table\n!version 300").write("a.json", r#"{"type": "Topology", "objects": {}}"#);
    for name in ["a.kml", "a.kmz", "a.gdb", "a", "a.tab", "a.json"] {
        let command = format!("`ogr2ogr -t_srs EPSG:4326 -nlt CONVERT_TO_LINEAR converted.gpkg {name}`");
        assert_fails(&scratch.run(&["convert", name]), &command);
        assert_fails(&scratch.run(&["find", "m.json", "--within", name]), &command);
    }
    assert_fails(&scratch.run(&["convert", "m.json", "--gazetteer", "a.kml"]), "converted.gpkg a.kml`");
}
