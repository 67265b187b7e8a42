use geo::{BoundingRect, Geometry, Intersects, Validation};

use super::PlaceField::{Country, County, Division, Place, Subject, Town};
use super::entry::Level;
use super::*;

fn places(gazetteers: &Gazetteers, values: &[(PlaceField, &str)]) -> String {
    let mut names: Vec<_> = gazetteers.resolve(values).places.iter().map(|place| place.entry.to_string()).collect();
    names.sort();
    names.join("; ")
}

fn assert_read(gazetteers: &Gazetteers, cases: &[(&[(PlaceField, &str)], &str)]) {
    let read = cases.iter().map(|(values, right)| (values, places(gazetteers, values), right));
    let wrong = read.filter(|(_, found, right)| found != *right);
    let wrong: Vec<_> = wrong.map(|(values, found, right)| format!("{values:?}: {found:?}, not {right:?}")).collect();
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}

#[test]
fn every_built_in_region_is_a_valid_area_or_has_none() {
    for entry in BUILT_IN.entries().filter(GazetteerEntry::is_area) {
        let Some(geometry) = entry.geometry() else {
            assert!(entry.level == Level::Division || entry.population < 1_000, "{entry}");
            continue;
        };
        assert!(matches!(geometry, Geometry::Polygon(_) | Geometry::MultiPolygon(_)) && geometry.is_valid(), "{entry}");
        let bounds = geometry.bounding_rect().unwrap();
        assert!(bounds.min().x >= -180.0 && bounds.max().x <= 180.0, "{entry}");
    }
}

#[test]
fn every_built_in_entry_is_found_by_its_names_and_its_id() {
    // A sample, since a key that was made in another way would fail for all.
    for entry in BUILT_IN.entries().step_by(97) {
        assert_eq!(BUILT_IN.with_id(entry.id).map(|found| found.names), Some(entry.names));
        for name in entry.names.split('|') {
            assert!(BUILT_IN.named(&table::key(name)).iter().any(|(found, _)| found.id == entry.id), "{name}");
        }
    }
    for feature in BUILT_IN.entries().filter(|entry| entry.level == Level::Feature) {
        assert!(feature.geometry().is_some_and(|geometry| geometry.is_valid()), "{feature}");
    }
}

#[test]
fn an_outline_holds_its_own_border_towns_and_not_its_neighbours() {
    // The positions are from an atlas.
    for (code, own, foreign) in [
        ("US", (-122.48, 48.75), (-123.12, 49.28)),
        ("US", (-83.05, 42.35), (-82.98, 42.28)),
        ("US.CA", (-115.56, 32.79), (-115.45, 32.62)),
        ("DE", (7.85, 48.0), (7.75, 48.58)),
        ("NL", (5.69, 50.85), (6.08, 50.78)),
        ("ZA", (26.22, -29.12), (28.2, -29.5)),
    ] {
        let outline = BUILT_IN.with_code(code).unwrap().geometry().unwrap();
        let holds = |position| outline.intersects(&geo::Point::from(position));
        assert_eq!((holds(own), holds(foreign)), (true, false), "{code}");
    }
}

#[test]
fn small_places_counties_and_natural_features_are_found_as_themselves() {
    assert_read(
        &Gazetteers::built_in(),
        &[
            (&[(Place, "Camden, Maine")], "Camden, Maine, United States"),
            (&[(Place, "Nevada, Mo.")], "Nevada, Missouri, United States"),
            (&[(Place, "California, PA")], "California, Pennsylvania, United States"),
            (&[(Place, "Zermatt")], "Zermatt, Valais, Switzerland"),
            (&[(Place, "Zermatt"), (Subject, "Nepal")], "Nepal"),
            (&[(Place, "Long Island (N.Y.)")], "Long Island, New York, United States"),
            (&[(Place, "Erie, Lake")], "Lake Erie"),
            (&[(Place, "Hudson River (N.Y. and N.J.)")], "Hudson River"),
            (&[(Place, "Palma, Mallorca")], "Palma, Balearic Islands, Spain"),
            (&[(Place, "Bath, Somerset")], "Bath, England, United Kingdom"),
            (&[(Place, "Porto (Portugal)")], "Porto, Porto, Portugal"),
            (&[(Place, "Venice")], "Venice, Veneto, Italy"),
            (&[(Place, "Liverpool")], "Liverpool, England, United Kingdom"),
            (&[(Place, "Philadelphia")], "Philadelphia, Pennsylvania, United States"),
            (&[(Place, "Moskau")], "Moscow, Moscow, Russia"),
            (&[(County, "Storey"), (Division, "Nevada")], "Storey County, Nevada, United States"),
            (&[(Subject, "Palo Alto Region (Calif.)--Maps")], "Palo Alto, California, United States"),
            (
                &[(Subject, "Alameda (Calif.)"), (Subject, "San Francisco Bay")],
                "Alameda, California, United States; San Francisco Bay",
            ),
            (&[(Subject, "Texas--Industry")], "Texas, United States"),
        ],
    );
}

#[test]
fn a_title_gives_a_place_only_if_its_words_mark_the_name_as_one() {
    let gazetteers = Gazetteers::built_in();
    let read = |title, kind| {
        let places = gazetteers.resolve_title(title, kind).places;
        places.iter().map(|place| place.entry.name()).collect::<Vec<_>>().join("; ")
    };
    for (title, right) in [
        ("Gezicht op Haarlem", "Haarlem"),
        ("Plan d'Orléans", "Orléans"),
        ("Map Of The City Of New York", "New York City"),
        ("Fire insurance map from Austin, Travis County, Texas", "Austin"),
        ("Main Street, Ouray, Colo., 1901", "Ouray"),
        ("A burial at Ornans", "Ornans"),
        ("横浜市街図", "Yokohama"),
        ("Life of Catherine of Siena", ""),
        ("[The church, Baschurch]", "Baschurch"),
        ("The technical college in Bandung", "Bandung"),
        ("Canterbury tales", ""),
        ("Plato, with an English translation", ""),
        ("Duke of Wellington", ""),
        ("London, Jack", ""),
        ("University of Chicago yearbook", ""),
        ("Hudson river bridge", ""),
        ("Saint George and the dragon", ""),
        ("Book of hours, use of Rome", ""),
        ("Paris, BnF, lat. 1234", ""),
        ("Psalter (Köln, Diözesan- und Dombibliothek, Cod. 8)", ""),
        ("Reading the news / printed in London", ""),
        ("東京帝國大學鳥瞰圖", ""),
    ] {
        assert_eq!(read(title, TitleKind::Title), right, "{title}");
    }
    assert_eq!(read("He studied in Munich, and drew this view of Bamberg.", TitleKind::Summary), "Bamberg");
}

#[test]
fn headings_and_qualifiers_give_the_narrowest_place() {
    assert_read(
        &Gazetteers::built_in(),
        &[
            (&[(Place, "Athens (Ga.)")], "Athens, Georgia, United States"),
            (&[(Place, "Portland, Me.")], "Portland, Maine, United States"),
            (&[(Place, "Paris, TX")], "Paris, Texas, United States"),
            (&[(Place, "London (Ont.)")], "London, Ontario, Canada"),
            (&[(Place, "Perth (W.A.)")], "Perth, Western Australia, Australia"),
            (&[(Place, "St. Louis (Mo.)")], "St. Louis, Missouri, United States"),
            (&[(Place, "Washington (D.C.)")], "Washington, District of Columbia, United States"),
            (&[(Place, "Japan, Kyoto")], "Kyoto, Kyoto, Japan"),
            (&[(Place, "Delft, Zuid-Holland, Nederland")], "Delft, South Holland, The Netherlands"),
            (&[(Place, "Europe > Portugal > Coimbra")], "Coimbra, Coimbra, Portugal"),
            (&[(Place, "Reading (England)")], "Reading, England, United Kingdom"),
            (&[(Place, "https://www.geonames.org/2267057/lisbon.html")], "Lisbon, Lisbon, Portugal"),
            (&[(Subject, "New York (N.Y.)--Maps")], "New York City, New York, United States"),
            (&[(Subject, "Canals--New York (State)--History")], "New York, United States"),
            (&[(Subject, "Bridges -- Illinois -- Springfield -- 1900.")], "Springfield, Illinois, United States"),
            (&[(Subject, "California--Commerce")], "California, United States"),
            (&[(Subject, "Georgia (Republic)--Maps")], "Georgia"),
            (&[(Subject, "Cardiff (Wales) Newspapers")], "Cardiff, Wales, United Kingdom"),
            (&[(Subject, "Norway, Northern")], "Norway"),
            (&[(Subject, "Inyo County (Calif.)")], "Inyo County, California, United States"),
            (&[(Subject, "France--Foreign relations--Japan")], "France; Japan"),
            (&[(Place, "Spanien, Italien")], "Italy; Spain"),
            (&[(Place, "Sweden; Uppsala; Europe")], "Uppsala, Uppsala, Sweden"),
            (&[(Place, "神奈川県鎌倉市雪ノ下2-1")], "Kamakura, Kanagawa, Japan"),
            (&[(Place, "京都府")], "Kyoto, Japan"),
            (&[(Place, "三重県四日市市")], "Yokkaichi, Mie, Japan"),
            (&[(Town, "Paris"), (Division, "Texas"), (Country, "USA")], "Paris, Texas, United States"),
            (&[(Town, "Cambridge"), (Country, "United Kingdom")], "Cambridge, England, United Kingdom"),
            (&[(Town, "Moscow"), (Country, "Peru")], "Peru"),
            (&[(Division, "Georgia")], "Georgia, United States"),
            (&[(Place, "Frankfurt/Oder")], "Frankfurt (Oder), Brandenburg, Germany"),
            (&[(Place, "Frankfurt <Oder>")], "Frankfurt (Oder), Brandenburg, Germany"),
            (&[(Place, "Como (CO)")], "Como, Lombardy, Italy"),
            (&[(Place, "Toscana")], "Tuscany, Italy"),
            (&[(Place, "Truro, Cornwall")], "Truro, England, United Kingdom"),
            (&[(Place, "Norfolk (Va.)")], "Norfolk, Virginia, United States"),
            (&[(Place, "Tacoma WA")], "Tacoma, Washington, United States"),
            (&[(Place, "Peoria, IL 61602")], "Peoria, Illinois, United States"),
            (&[(Place, "Peru and Chile")], "Chile; Peru"),
            (&[(Place, "Southern Sweden")], "Sweden"),
            (&[(Place, "4.210 Nederland")], "The Netherlands"),
            (&[(Town, "Toledo"), (Division, "Ohio")], "Toledo, Ohio, United States"),
            (&[(Subject, "Brest (Finistère) -- Plans")], "Brest, Brittany, France"),
            (&[(Subject, "Andalucía-Mapas")], "Andalusia, Spain"),
            (&[(Subject, "harbours, ships, Rotterdam")], "Rotterdam, South Holland, The Netherlands"),
        ],
    );
}

#[test]
fn a_doubtful_name_gives_no_place() {
    let gazetteers = Gazetteers::built_in();
    let names = [
        "Cambridge",
        "Newcastle",
        "Canterbury",
        "Georgia",
        "Portland",
        "Lisbon?",
        "Interior",
        "Paris, Narnia",
        "Breslau, Germany",
        "uk",
    ];
    let subjects = ["Mobile", "Nice", "Darwin", "Smith, Virginia", "London, Jack", "Texas (Battleship)", "Gouda"];
    for value in names.map(|name| (Place, name)).into_iter().chain(subjects.map(|name| (Subject, name))) {
        assert_eq!(places(&gazetteers, &[value]), "", "{value:?}");
    }
    let resolved = gazetteers.resolve(&[(Place, "Cambridge; Nowhere at all"), (Subject, "Bookbinding")]);
    let [ambiguous, unknown] = &resolved.unresolved[..] else { panic!("only names of places are unresolved") };
    assert!(ambiguous.choices.iter().any(|it| it.to_string() == "Cambridge, Massachusetts, United States"));
    assert_eq!((unknown.name.as_str(), unknown.choices.len()), ("Nowhere at all", 0));
}

#[test]
fn a_place_that_is_not_listed_is_not_taken_for_its_namesake() {
    let gazetteers = Gazetteers::built_in();
    for name in ["Surrey", "Nowhere, CO", "Nowhere (VA)", "Middle East", "Carthage", "上野"] {
        assert_eq!(places(&gazetteers, &[(Place, name)]), "", "{name}");
    }
    assert_eq!(places(&gazetteers, &[(Subject, "London, Jack, author"), (Subject, "Smith, Virginia, artist")]), "");
    for line in include_str!("unlisted.txt").lines().filter(|line| !line.starts_with('#')) {
        assert!(BUILT_IN.with_code(line.split(' ').next().unwrap()).is_some(), "{line}");
    }
}

#[test]
fn a_typed_name_gives_its_entry_or_choices_that_can_be_typed() {
    let gazetteers = Gazetteers::built_in();
    let iri = |name: &str| match gazetteers.find(name) {
        NameMatch::Found(entry) => Some(entry.iri()),
        _ => None,
    };
    assert_eq!(iri("lisboa").unwrap(), "https://sws.geonames.org/2267057/");
    assert_eq!(iri("Nice").unwrap(), "https://sws.geonames.org/2990440/");
    assert!(matches!(gazetteers.find("Nowhere at all, Texas"), NameMatch::Unknown));
    let NameMatch::Choices(choices) = gazetteers.find("Springfield") else { panic!("there are many") };
    assert!(choices.iter().take(4).all(|entry| iri(&entry.to_string()) == Some(entry.iri())));
}
