//! What a spreadsheet says beside its numbers.

use super::*;

/// Cells are parted by `|`.
fn row(header: &str, cells: &str) -> Run {
    locate(format!("id|{header}\na|{cells}\n"))
}

#[test]
fn a_box_may_name_its_limits_or_have_czech_hemispheres() {
    let named = row("bbox", "South -34, North -33.5, West -71, East -70.5");
    assert_spans(&named, [-71.0, -34.0, -70.5, -33.5], 0.0, "named limits");
    let czech = row("coordinates", "(071°00´ z.d.--070°30´ z.d./033°30´ j.š.--034°00´ j.š.)");
    assert_spans(&czech, [-71.0, -34.0, -70.5, -33.5], 0.0, "Czech");
}

#[test]
fn order_hemisphere_and_unit_are_taken_from_headings_and_columns() {
    // 33° 30′ S, 70° 39′ 36″ W.
    for (header, cells) in [
        ("Coordinates (lon, lat)", "-70.66, -33.5"),
        ("Coordinates [x/y]", "-70.66 -33.5"),
        ("coordinates_lon_lat", "-70.66, -33.5"),
        ("LonLat", "-70.66, -33.5"),
        ("Coordinates (°W, °S)", "70.66, 33.5"),
        ("Coordinates (lon, lat)", "33.5 S, 70.66 W"),
        ("WKT (lat lon)", "POINT(-33.5 -70.66)"),
        ("Latitude (S)|Longitude (W)", "33.5|70.66"),
        ("Latitude (°N)|Longitude (°E)", "-33.5|-70.66"),
        ("Latitude S|Longitude W", "33.5|70.66"),
        ("Lat S|Long W", "33.5|70.66"),
        ("lat|Longitude (degrees west of Greenwich)", "-33.5|70.66"),
        ("Latitude (+N/-S)|Longitude (west positive)", "-33.5|70.66"),
        ("Latitude (negative = south)|Longitude (E/W)", "-33.5|-70.66"),
        ("Latitude|Latitude Ref|Longitude|Longitude Ref", "33.5|S|70.66|W"),
        ("GPSLatitudeRef|GPSLongitudeRef|GPSLatitude|GPSLongitude", "South|West|-33.5|70.66"),
        ("lat|lon|N/S|E/W", "33.5|70.66|s|w"),
        ("lat|Lat (N/S)|lon|Lon (E/W)", "33.5|S|70.66|W"),
        ("lat||lon|", "33.5|S|70.66|W"),
        ("Richtung|Breite|Richtung|Länge", "S|33,5|W|70,66"),
        ("coordinates|Hemisphere", "33.5, 70.66|SW"),
        ("lat_deg|lat_min|lat_sec|lat_dir|lon_deg|lon_min|lon_sec|lon_dir", "33|30||S|70|39|36|W"),
        ("lat_d|lat_m|lat_s|lon_d|lon_m|lon_s", "-33|30|0|-70|39|36"),
        ("Lat|Min|Dir|Long|Min|Dir", "33|30|S|70|39.6|W"),
        ("Latitude (degrees)|Latitude (minutes)|Longitude (degrees)|Longitude (minutes)", "-33|30|-70|39.6"),
        ("Latitude (DDMMSS)|Longitude (DDDMMSS)", "-333000|-0703936"),
        ("Latitude (ddmm.mm)|Longitude (dddmm.mm)", "3330.00 S|07039.60 W"),
        ("Latitude (DD.MMSS)|Longitude (DD.MMSS)", "-33.3|-70.3936"),
        ("Latitude (d m s)|Longitude (d m s)", "-33:30:00|-70:39:36"),
        ("lat (radians)|lon", "-0.584685299|-1.233249649"),
        ("lat|lon|units", "-37.22222222|-78.51111111|gon"),
        ("lat (E7)|lon (E7)", "-335000000|-706600000"),
        // None of these says anything of the numbers.
        ("lat|lon|Minutes|Direction|Units", "-33.5|-70.66|45|N|cm"),
        ("lat|lon|Datum|Projection", "-33.5|-70.66|2000|Polyconic"),
        ("lat|lon|geodeticDatum|projection", "-33.5|-70.66|unknown|EPSG:32719"),
        ("lat|lon|x|y|crs", "-33.5|-70.66|345800|6292000|EPSG:32719"),
        ("lat|lon|lat_nad27|lon_nad27|crs", "-33.5|-70.66|1|2|WGS 84"),
    ] {
        let run = row(header, cells);
        assert_spans(&run, [-70.66, -33.5, -70.66, -33.5], 1e-6, header);
        assert!(!run.err.contains("warning"), "{header}: {}", run.err);
    }
}

#[test]
fn the_limits_of_a_box_are_in_the_stated_order() {
    for (header, cells) in [
        ("bbox (S, W, N, E)", "10,-40,20,-30"),
        ("bbox (NSEW)", "20 10 -30 -40"),
        ("bbox (lat, lon)", "[10.0, -40.0, 20.0, -30.0]"),
        ("Coordinates (minx, maxx, miny, maxy)", "-40, -30, 10, 20"),
        ("West (°W)|East (°W)|South (°N)|North (°N)", "40|30|10|20"),
        ("West (W)|East (E)|South (S)|North (N)", "-40|-30|10|20"),
        ("Longitude (W)|Longitude (E)|Latitude (S)|Latitude (N)", "-40|-30|10|20"),
        ("Lon (min)|Lon (max)|lat_min|lat_max", "-40|-30|10|20"),
        ("xmin|xmax|ymin|ymax", "-40|-30|10|20"),
        ("bbox", "northlimit=20; eastlimit=-30; southlimit=10; westlimit=-40"),
    ] {
        assert_spans(&row(header, cells), [-40.0, 10.0, -30.0, 20.0], 0.0, header);
    }
}

#[test]
fn a_stated_reference_system_is_applied() {
    // From PROJ's cs2cs.
    let (london, berlin) = ([-0.128354, 51.503991], [13.408275, 52.519395]);
    for (header, cells, [x, y]) in [
        ("x|y|crs", "530000|180000|EPSG:27700", london),
        ("Easting|Northing|EPSG code", "530000|180000|27700", london),
        ("Easting (km)|Northing (km)|SRS", "530|180|OSGB36 / British National Grid", london),
        ("X (EPSG:27700)|Y", "530000|180000", london),
        ("wkt", "SRID=27700;POINT(530000 180000)", london),
        ("Coordinates (E, N)|srid", "530000, 180000|27700", london),
        ("wkt|Coordinate system", "POINT(392000 5820000)|WGS 84 / UTM zone 33N", berlin),
        ("point", "east=392000; north=5820000; units=m; projection=EPSG:32633", berlin),
        ("x|y|hemisphere|crs", "320000|5813000|S|32755", [144.955124, -37.812666]),
        ("x (ft)|y (ft)|crs", "988000|211000|EPSG:2263", [-73.986468, 40.745830]),
        ("lat|lon|datum", "35.68|139.77|Tokyo", [139.766775, 35.683235]),
        ("lat (EPSG:4301)|lon (EPSG:4301)", "35.68|139.77", [139.766775, 35.683235]),
    ] {
        assert_spans(&row(header, cells), [x, y, x, y], 1e-4, header);
    }
    let run = row("xmin|ymin|xmax|ymax|crs", "0|0|1492237|6894700|3857");
    assert_spans(&run, [0.0, 0.0, 13.404993, 52.520001], 1e-6, "a box");
}

#[test]
fn a_statement_that_cannot_be_applied_gives_an_error_and_no_place() {
    for (header, cells, cause) in [
        ("lat|lon|crs", "52.5|13.4|EPSG:3857", "look like degrees"),
        ("lat|lon|crs", "52.5|13.4|Site grid", "`Site grid` is not known"),
        ("lat|lon|datum", "52.5|13.4|Bessel 1841", "is not known"),
        ("lat (NAD27)|lon|crs", "52.5|13.4|4326", "two reference systems"),
        ("lat (Hayford datum)|lon", "52.5|13.4", "is not known"),
        ("x (UTM)|y (UTM)", "39|58", "`UTM` is not known"),
        ("x|y|crs", "530,000|180,000|27700", "thousands"),
        ("Latitud (N)|Longitud (O)", "40.4|3.7", "letter O"),
        ("lat|lon|crs", "54.3|0.1|EPSG:4807", "cannot be converted"),
        ("x (km)|y (km)", "53|18", "not on which"),
        ("easting|northing", "53|18", "not on which"),
        ("coordinates|crs", "530000, 180000|27700", "order"),
        ("lat|Longitude (east of Ferro)", "52.5|31.07", "Greenwich"),
        ("lat|Longitude (W)", "45|-123", "minus sign"),
        ("Latitude (south edge)|lon", "45|12", "not clear"),
        ("lat|lat ref|lon", "-45|N|12", "two hemispheres"),
        ("lat|lat ref|lon", "45|?x|12", "not a hemisphere"),
        ("lat||lon|", "45|N|12|O", "letter O"),
        ("lat (DMS)|lon (DMS)", "52.3015|13.2410", "degrees and minutes"),
    ] {
        let run = row(header, cells);
        assert_eq!((run.status, coordinates(&run.json())), (1, json!([])), "{header}");
        assert_tells(&run.err, &["error: s.csv:2", cause]);
    }
}

#[test]
fn words_that_are_not_applied_get_a_warning() {
    let run = locate("Surveyed on NAD27\nid,Latitude (centre),lon\na,1,2\n").ok();
    assert_eq!(coordinates(&run.json()), json!([[2, 1]]));
    assert_tells(&run.err, &["s.csv:1: a reference system above", "s.csv:2: `centre` in the heading"]);
}
