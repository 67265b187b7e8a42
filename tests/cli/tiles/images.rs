//! Finding a map's images, and reading image services.

use super::*;
use crate::harvest::site::{Site, reply};

/// Answers any Image API request for a square gradient, as the specification computes regions and sizes.
pub(super) fn serve_gradient(site: &Site, side: f64, allows: impl Fn(&str) -> bool + Send + Sync + 'static) {
    site.on("*", move |request, stream| {
        let parts: Vec<_> = request.path.split('/').collect();
        let ([_, region, size, "0", _], true) = (&parts[..], allows(&request.path)) else {
            return reply(stream, 404, "", "");
        };
        let numbers = |text: &str| text.split(',').filter_map(|it| it.parse().ok()).collect::<Vec<f64>>();
        let [x, y, w, h] = numbers(region).try_into().unwrap_or([0.0, 0.0, side, side]);
        let (width, height) = match numbers(size)[..] {
            [width, height] => (width, height),
            [height] if size.starts_with(',') => ((height * w / h).round(), height),
            [width] => (width, (width * h / w).round()),
            _ => (w, h),
        };
        let colour = |i, j| {
            gradient_at((x + (f64::from(i) + 0.5) * w / width) / side, (y + (f64::from(j) + 0.5) * h / height) / side)
        };
        reply(stream, 200, "Content-Type: image/png\r\n", png_of(width as u32, height as u32, colour))
    });
}

pub(super) fn info(version: u8, side: u32, more: Value) -> Value {
    let mut info =
        json!({"@context": format!("http://iiif.io/api/image/{version}/context.json"), "width": side, "height": side});
    info.as_object_mut().unwrap().extend(more.as_object().unwrap().clone());
    info
}

pub(super) fn service(site: &Site, name: &str) -> Value {
    json!({"id": site.url(name), "type": "ImageService3"})
}

/// The requests for images, as `region/size`.
fn asked(site: &Site) -> String {
    site.asked().replace("s/info.json", "").replace("s/", "").replace("/0/default.jpg", "").trim().to_owned()
}

#[test]
fn each_kind_of_service_is_asked_for_the_scale_that_is_needed_in_its_canonical_form() {
    let level_2 = |level: u8| format!("http://iiif.io/api/image/2/level{level}.json");
    let tiles = |side: u32, factors: &[u32]| json!([{"width": side, "scaleFactors": factors}]);
    let sizes = json!([{"width": 150, "height": 150}, {"width": 300, "height": 300}, {"width": 600, "height": 600}]);
    let quarters = "0,0,800,800/200,200 0,800,800,201/200,51 800,0,201,800/51,200 800,800,201,201/51,51";
    for (version, more, expected) in [
        (3, json!({"profile": "level2"}), "full/251,251"),
        (2, json!({"profile": [level_2(1)]}), "full/251,"),
        (3, json!({"profile": "level1", "tiles": tiles(200, &[1])}), quarters),
        (3, json!({"profile": "level0", "tiles": tiles(200, &[1, 2, 4, 8]), "sizes": sizes}), quarters),
        (
            2,
            json!({"profile": level_2(0), "tiles": tiles(200, &[1, 2, 4])}),
            "0,0,800,800/200, 0,800,800,201/200, 800,0,201,800/51, 800,800,201,201/51,",
        ),
        (
            3,
            json!({"profile": "level0", "tiles": tiles(600, &[1])}),
            "0,0,600,600/600,600 0,600,600,401/600,401 600,0,401,600/401,600 600,600,401,401/401,401",
        ),
        (3, json!({"profile": "level0", "sizes": sizes}), "full/300,300"),
        (3, json!({"profile": "level0"}), "full/max"),
        (2, json!({"profile": level_2(0)}), "full/full"),
        (
            2,
            json!({"profile": [level_2(2), {"maxWidth": 200}]}),
            "0,0,512,512/128, 0,512,512,489/128, 512,0,489,512/123, 512,512,489,489/123,",
        ),
        (
            3,
            json!({"profile": "level1", "maxArea": 20_000}),
            "0,0,512,512/128,128 0,512,512,489/128,123 512,0,489,512/123,128 512,512,489,489/123,123",
        ),
    ] {
        let site = Site::start();
        site.fixed("s/info.json", 200, "", info(version, 1001, more.clone()).to_string());
        serve_gradient(&site, 1001.0, |_| true);
        let server = serve(&[filling_home(service(&site, "s"), 1001.0)].map(with_size), &FETCHING);
        Tile::get(&server, HOME, "").assert_is_gradient(&more.to_string());
        assert_eq!(asked(&site), expected, "{more}");
    }
}

/// For a target of the size that its control points span.
pub(super) fn with_size(mut annotation: Value) -> Value {
    let side = annotation["body"]["features"][1]["properties"]["resourceCoords"][0].clone();
    (annotation["target"]["width"], annotation["target"]["height"]) = (side.clone(), side);
    annotation
}

#[test]
fn a_close_view_fetches_only_its_own_tiles_and_each_once_however_many_ask() {
    let site = Site::start();
    site.fixed("s/info.json", 200, "", info(3, 4096, json!({"profile": "level1"})).to_string());
    serve_gradient(&site, 4096.0, |_| true);
    let server = serve(&[with_size(filling_home(service(&site, "s"), 4096.0))], &FETCHING);
    std::thread::scope(|scope| {
        for _ in 0..6 {
            scope.spawn(|| {
                let tile = Tile::get(&server, &format!("15/{}/{}", 600 * 32 + 5, 380 * 32 + 9), "");
                tile.assert_is("the tile", |x, y| Some(gradient_at((5.0 + x) / 32.0, (9.0 + y) / 32.0)));
            });
        }
    });
    assert_eq!(site.asked(), "s/512,1024,512,512/512,512/0/default.jpg s/info.json");
}

#[test]
fn static_tiles_are_found_under_other_names_and_at_the_id_of_the_service() {
    let site = Site::start();
    let tiles = json!([{"width": 256, "scaleFactors": [1]}]);
    let more =
        json!({"id": site.url("files"), "profile": "level0", "tiles": tiles, "preferredFormats": ["webp", "png"]});
    site.fixed("s/info.json", 200, "", info(3, 256, more).to_string());
    serve_gradient(&site, 256.0, |path| path == "files/0,0,256,256/256,/0/default.png");
    let server = serve(&[with_size(filling_home(service(&site, "s"), 256.0))], &FETCHING);
    Tile::get(&server, HOME, "").assert_is_gradient("the tile");
}

#[test]
fn the_image_is_found_however_the_target_and_the_canvas_name_it() {
    let site = Site::start();
    site.fixed("s/info.json", 200, "", info(2, 512, json!({"profile": "level1"})).to_string());
    site.fixed("file.png", 200, "", gradient(512, 512));
    serve_gradient(&site, 512.0, |path| path.starts_with("s/"));
    let (file, unused) =
        (json!({"id": site.url("file.png"), "type": "Image"}), json!({"id": site.url("no.png"), "type": "Image"}));
    let with_service = |mut image: Value, name| {
        image["service"] = json!([service(&site, name)]);
        image
    };
    let on_canvas = |body| {
        vec![
            painted("a", 100, &[(body, "")]),
            with_size(filling_home(json!({"id": canvas_id("a"), "type": "Canvas"}), 100.0)),
        ]
    };
    let version_2 = json!({
        "@context": "http://iiif.io/api/presentation/2/context.json", "@id": "https://example.org/a", "@type": "sc:Manifest",
        "sequences": [{"@type": "sc:Sequence", "canvases": [{
            "@id": canvas_id("a"), "@type": "sc:Canvas", "width": 100, "height": 100,
            "images": [{"@type": "oa:Annotation", "on": canvas_id("a"), "resource": {
                "@id": site.url("no.png"), "@type": "dctypes:Image",
                "service": {"@id": site.url("s"), "profile": "http://iiif.io/api/image/2/level1.json"},
            }}],
        }]}],
    });
    let all = "0,0 512,0 512,512 0,512";
    let mut swapped = with_size(filling_home(service(&site, "s"), 512.0));
    swapped["target"]["width"] = 700.into();
    swapped["target"] = masked(swapped["target"].take(), all);
    for (what, documents) in [
        ("a Canvas in another document", on_canvas(with_service(unused.clone(), "s"))),
        ("a Choice", on_canvas(json!({"type": "Choice", "items": [file, unused]}))),
        ("a service that is gone", on_canvas(with_service(file.clone(), "gone"))),
        ("Presentation 2", vec![version_2, on_canvas(Value::Null).remove(1)]),
        ("a file", vec![with_size(filling_home(file.clone(), 512.0))]),
        ("a service that is smaller than stated", vec![with_size(filling_home(service(&site, "s"), 2048.0))]),
        ("a size of the wrong shape", vec![swapped]),
        ("an image with a service", vec![filling_home(masked(with_service(unused.clone(), "s"), all), 512.0)]),
        (
            "the URL of a service that a smaller Canvas paints",
            vec![
                on_canvas(with_service(unused.clone(), "s")).remove(0),
                filling_home(masked(site.url("s").into(), all), 512.0),
            ],
        ),
    ] {
        Tile::get(&serve(&documents, &FETCHING), HOME, "").assert_is_gradient(what);
    }
}

#[test]
fn images_lie_on_their_parts_of_a_canvas_cropped_and_turned() {
    let image = embedded(&gradient(200, 200));
    let selected = |region, rotation| {
        let selector = json!({"type": "ImageApiSelector", "region": region, "rotation": rotation});
        json!({"type": "SpecificResource", "source": image, "selector": selector})
    };
    let bodies = [
        (image.clone(), "#xywh=0,0,50,50"),
        (selected("100,0,100,200", "0"), "#xywh=percent:50,0,50,50"),
        (selected("pct:0,50,100,50", "90"), "#xywh=0,50,50,50"),
    ];
    let manifest = with_map(painted("a", 100, &bodies), filling_home(canvas_id("a").into(), 100.0));
    Tile::get(&serve(&[manifest], &[]), HOME, "").assert_is("the Canvas", |x, y| {
        Some(match (x < 0.5, y < 0.5) {
            (true, true) => gradient_at(2.0 * x, 2.0 * y),
            (false, true) => gradient_at(x, 2.0 * y),
            (true, false) => gradient_at(2.0 * y - 1.0, 1.0 - x),
            (false, false) => [0; 4],
        })
    });
}

#[test]
fn control_points_may_be_on_what_an_image_api_selector_makes() {
    let mut source = embedded(&gradient(400, 400));
    (source["width"], source["height"]) = (400.into(), 400.into());
    let selector = json!({"type": "ImageApiSelector", "region": "200,0,200,200", "size": "100,", "rotation": "!90"});
    let map = filling_home(json!({"type": "SpecificResource", "source": source, "selector": selector}), 100.0);
    Tile::get(&serve(&[map], &[]), HOME, "")
        .assert_is("the map", |x, y| Some(gradient_at(1.0 - y / 2.0, (1.0 - x) / 2.0)));
}
