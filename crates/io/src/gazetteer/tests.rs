use geo::BoundingRect;
use placegraph_iiif::gazetteer::PlaceField::Place;
use placegraph_iiif::gazetteer::{Gazetteers, NameMatch, PlaceField};

use super::GazetteerError;
use crate::source::Opener;

fn places(gazetteers: &Gazetteers, values: &[(PlaceField, &str)]) -> String {
    let mut names: Vec<_> = gazetteers.resolve(values).places.iter().map(|place| place.entry.to_string()).collect();
    names.sort();
    names.join("; ")
}

fn open(files: &[&str], built_in: bool) -> Result<Gazetteers, GazetteerError> {
    let folder = tempfile::tempdir().unwrap();
    let mut paths: Vec<_> = (0..files.len()).map(|number| folder.path().join(number.to_string())).collect();
    paths.iter().zip(files).for_each(|(path, text)| std::fs::write(path, text).unwrap());
    paths.extend(built_in.then(|| "built-in".into()));
    super::open(&paths, &Opener::default())
}

#[test]
fn the_first_gazetteer_that_knows_a_name_wins_and_qualifiers_tell_streets_apart() {
    let streets = "Name;Other names;Lat;Lon;URI\nParis;;52,1;4,1;\nMarkt;Grote Markt;52,0117;4,3592;https://example.org/1\n\
                   Markt;;52,0116;4,7105;\n";
    let gazetteers = open(&[streets], true).unwrap();
    let iris = |name| Vec::from_iter(gazetteers.resolve(&[(Place, name)]).places.iter().map(|place| place.entry.iri()));
    assert!(iris("Paris")[0].starts_with("urn:placegraph:gazetteer:"));
    for name in ["Grote Markt", "Markt, Den Haag", "http://example.org/1/"] {
        assert_eq!(iris(name), ["https://example.org/1"], "{name}");
    }
    assert!(iris("Markt").is_empty());
    assert_eq!(places(&open(&[streets], false).unwrap(), &[(Place, "Lisbon")]), "");
}

#[test]
fn lines_of_one_name_that_meet_are_one_street() {
    let line = |coordinates| {
        format!(
            r#"{{"properties": {{"name": "Dam"}}, "geometry": {{"type": "LineString", "coordinates": {coordinates}}}}}"#
        )
    };
    let text = ["[[0,0],[1,0]]", "[[2,0],[3,1]]", "[[1,0],[2,0]]"].map(line).join("\n");
    let gazetteers = open(&[&text], false).unwrap();
    let NameMatch::Found(street) = gazetteers.find("Dam") else { panic!("it is one street") };
    assert_eq!(street.geometry().unwrap().bounding_rect().unwrap(), geo::Rect::new((0.0, 0.0), (3.0, 1.0)));
}

#[test]
fn a_dumps_regions_are_areas_or_nothing() {
    let rows = [
        "1|Brazil|||39.5|-87.1|P|PPL|US||IN|021|||8000||||",
        "2|Knightsville|||39.6|-87.0|P|PPL|US||IN|021|||800||||",
        "3|Clay County|||39.4|-87.1|A|ADM2|US||IN|021|||26000||||",
        "4|Indiana|||40|-86|A|ADM1|US||IN||||0||||",
        "5|Wabash Valley|||39|-87|L|RGN|US||IN||||0||||",
    ];
    let gazetteers = open(&[&rows.join("\n").replace('|', "\t")], false).unwrap();
    let kind = |name| match gazetteers.find(name) {
        NameMatch::Found(entry) => placegraph_geometry::Shape::from(entry.geometry().unwrap()).type_name(),
        _ => "none",
    };
    let names = ["Brazil (Ind.)", "Clay County (Ind.)", "Indiana", "Wabash Valley", "Brazil"];
    assert_eq!(names.map(kind), ["Point", "Polygon", "Polygon", "none", "none"]);
}

#[test]
fn an_unreadable_gazetteer_is_an_error_that_says_where() {
    for (text, cause) in [
        ("", "not a GeoNames dump"),
        ("name,lat,lon\nA,1,2\nB,north,2\n", "line 3: "),
        ("name,x,y\nA,121000,487000\n", "line 2: it reaches longitude 121000"),
        ("name,lat,lon\n\"A,1,2\nB,1,2\n", "line 2: a quotation mark"),
        ("1\tA\tA\t\t39.5\n", "line 1 does not have the 19 columns"),
        ("{\"features\": [", "not valid JSON"),
        ("PK\u{3}\u{4}", "zip archive is damaged"),
    ] {
        let error = open(&[text], false).err().unwrap().to_string();
        assert!(error.starts_with("cannot read the gazetteer") && error.contains(cause), "{error}");
    }
}
