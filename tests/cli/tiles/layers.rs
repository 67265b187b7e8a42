//! Choosing maps, stacking them, and TileJSON.

use super::*;
use crate::harvest::site::Site;

const RED: [u8; 4] = [255, 0, 0, 255];
const BLUE: [u8; 4] = [0, 0, 255, 255];

fn collection(name: &str, members: &[(&str, &str)]) -> Value {
    let member = |(name, class): &(&str, &str)| json!({"id": format!("https://example.org/{name}"), "type": class});
    let items: Value = members.iter().map(member).collect();
    json!({"@context": PRESENTATION_3, "id": format!("https://example.org/{name}"), "type": "Collection", "items": items})
}

#[test]
fn an_embedded_image_is_drawn_inside_its_mask_from_files_and_from_a_store() {
    let target = masked(canvas_id("a").into(), "0,0 100,0 0,100");
    let mut manifest = with_map(painted("a", 100, &[(embedded(&gradient(300, 300)), "")]), filling_home(target, 100.0));
    manifest["requiredStatement"] = json!({"label": {"en": ["Credit"]}, "value": {"de": ["Archiv"], "en": ["<p>Maps &amp; <b>Plans</b> &lt;i&gt;</p>"]}});
    let scratch = saved(&[manifest]);
    let place = scratch.places(&["documents"])[0]["id"].as_str().unwrap().to_owned();
    scratch.run(&["load", "--store", "store", "documents"]).ok();
    for arguments in [&["documents"][..], &["--store", "store"]] {
        let server = Server::start(&scratch, &[arguments, &["--public-url", "https://maps.example/old/"]].concat());
        for query in [format!("place={place}"), of_manifest("a"), String::new()] {
            Tile::get(&server, HOME, &query).assert_is(&query, |x, y| match x + y {
                ..0.995 => Some(gradient_at(x, y)),
                1.005.. => Some([0; 4]),
                _ => None,
            });
        }
        Tile::get(&server, "10/601/380", "").assert_is("the next tile", |_, _| Some([0; 4]));
        let mut described = tilejson(&server, &format!("place={place}&fresh=1"));
        let ([west, north], [east, south]) = (on_grid(0.0, 0.0), on_grid(256.0, 256.0));
        let bounds = described["bounds"].take();
        assert!((0..4).all(|at| (bounds[at].as_f64().unwrap() - [west, south, east, north][at]).abs() < 1e-7));
        let template =
            format!("https://maps.example/old/tiles/{{z}}/{{x}}/{{y}}.png?place={}", place.replace(':', "%3A"));
        let expected = json!({
            "tilejson": "3.0.0", "scheme": "xyz", "tiles": [template], "bounds": null, "minzoom": 0, "maxzoom": 9,
            "attribution": "Maps & Plans ‹i›", "placegraph": {"maps": 1, "drawable": 1, "problems": []},
        });
        assert_eq!(described, expected);
        assert!(!server.log.lock().unwrap().contains("--fetch-images"));
    }
}

#[test]
fn without_the_flag_nothing_is_fetched_and_serve_says_that_it_would_help() {
    let site = Site::start();
    let server =
        serve(&[home_sheet("a", 100, json!({"id": site.url("a.png"), "type": "Image"}))], &["--allow-private"]);
    Tile::get(&server, HOME, "").assert_is("the tile", |_, _| Some([0; 4]));
    assert_eq!(tilejson(&server, "")["placegraph"], json!({"maps": 1, "drawable": 0, "problems": []}));
    assert!(site.all_requests().is_empty());
    assert!(server.log.lock().unwrap().contains("only with --fetch-images"));
}

#[test]
fn a_collection_has_the_sheets_of_its_members_with_the_most_detailed_on_top() {
    let inset = filling_home(masked(canvas_id("fine").into(), "0,0 500,0 500,1000 0,1000"), 1000.0);
    let documents = [
        home_sheet("coarse", 100, plain(RED)),
        with_map(painted("fine", 1000, &[(plain(BLUE), "")]), inset),
        home_sheet("other", 2000, plain([0, 255, 0, 128])),
        collection("all", &[("coarse", "Manifest"), ("inner", "Collection")]),
        collection("inner", &[("fine", "Manifest"), ("all", "Collection")]),
    ];
    let scratch = saved(&documents);
    scratch.run(&["load", "--store", "store", "documents"]).ok();
    for arguments in [&["documents"][..], &["--store", "store"]] {
        let server = Server::start(&scratch, arguments);
        let halves = |query: &str| {
            let tile = Tile::get(&server, HOME, query);
            [tile.at(60, 100), tile.at(200, 100)]
        };
        assert_eq!(halves("collection=https://example.org/all"), [BLUE, RED]);
        assert_eq!(halves(&format!("{}&{}", of_manifest("coarse"), of_manifest("fine"))), [BLUE, RED]);
        assert_eq!(halves(&of_manifest("fine")), [BLUE, [0; 4]]);
        assert_eq!(halves(&of_manifest("other")), [[0, 255, 0, 128]; 2]);
        assert_eq!(halves(""), [[0, 128, 127, 255], [127, 128, 0, 255]]);
        assert_eq!(tilejson(&server, "collection=https://example.org/all")["placegraph"]["maps"], 2);
    }
}

#[test]
fn a_member_that_is_listed_by_another_url_is_drawn_and_a_bare_statement_is_credited() {
    let mut sheet = home_sheet("a", 100, plain(RED));
    sheet["requiredStatement"] = "Town archive".into();
    let scratch = saved(&[sheet, collection("all", &[("moved", "Manifest")])]);
    let alias = "<https://example.org/moved> <http://www.w3.org/2002/07/owl#sameAs> <https://example.org/a> .\n";
    let server = Server::start(scratch.write("alias.nt", alias), &["documents", "alias.nt"]);
    let described = tilejson(&server, "collection=https://example.org/all");
    assert_eq!((&described["placegraph"]["maps"], &described["attribution"]), (&json!(1), &json!("Town archive")));
}

#[test]
fn a_hidden_map_is_fetched_only_if_the_one_above_fails() {
    let site = Site::start();
    site.fixed("top.png", 200, "", png_of(4, 4, |_, _| BLUE)).fixed("below.png", 200, "", png_of(4, 4, |_, _| RED));
    let sheet =
        |name: &str, side| home_sheet(name, side, json!({"id": site.url(&format!("{name}.png")), "type": "Image"}));
    let server = serve(&[sheet("top", 900), sheet("gone", 800), sheet("below", 100)], &FETCHING);
    let above_below = |name| Tile::get(&server, HOME, &format!("{}&{}", of_manifest(name), of_manifest("below")));
    assert_eq!((above_below("top").at(9, 9), site.asked()), (BLUE, "top.png".to_owned()));
    assert_eq!((above_below("gone").at(9, 9), site.asked()), (RED, "below.png gone.png".to_owned()));
}

#[test]
fn a_tile_has_the_largest_256_maps_and_tells_of_the_rest() {
    let square = |at: u32| {
        let (name, side) = (format!("m{at}"), if at == 0 { 4.0 } else { 8.0 });
        let ground = |x, y| on_grid(f64::from(at % 20 * 10) + x * side, f64::from(at / 20 * 10) + y * side);
        let map = annotation(canvas_id(&name).into(), &[[0.0, 0.0], [1.0, 0.0], [0.0, 1.0]], ground);
        with_map(painted(&name, 1, &[(plain(RED), "")]), map)
    };
    let server = serve(&(0..257).map(square).collect::<Vec<_>>(), &[]);
    let tile = Tile::get(&server, HOME, "");
    assert_eq!(
        (tile.pixels.iter().filter(|&&it| it == RED).count(), tile.at(1, 1), tile.missing_maps),
        (256 * 64, [0; 4], 1)
    );
    assert!(problem(&server, "").contains("more than 256 maps"));
}

#[test]
fn what_does_not_exist_is_not_found() {
    let server = serve(&[home_sheet("a", 100, plain(RED)), painted("unplaced", 100, &[])], &[]);
    for (path, message) in [
        ("tiles.json?place=urn:placegraph:place:00000000000000000000000000000000", "there is no place with the id"),
        ("tiles.json?manifest=not%20an%20id", "there is no Manifest with the id not an id"),
        ("tiles/0/0/0.png?collection=https://example.org/none", "there is no Collection"),
        ("tiles/1/2/0.png", "no such tile"),
        ("tiles/99/0/0.png", "no such tile"),
        ("tiles/1/-1/0.png", "no such tile"),
        ("tiles/1/0/0.jpg", "no such tile"),
    ] {
        let response = server.get(path);
        assert_eq!(response.status(), 404, "{path}");
        assert!(response.text().unwrap().contains(message), "{path}");
    }
    assert_eq!(tilejson(&server, &of_manifest("unplaced"))["placegraph"]["maps"], 0);
}
