//! The thumbnail of a place, which must be an image that its service has.

use super::images::with_size;
use super::*;

const SERVICE: &str = "https://example.org/s";
const FILE: &str = "https://example.org/whole.jpg";

fn image_with(mut service: Value) -> Value {
    service["id"] = SERVICE.into();
    json!({"id": FILE, "type": "Image", "service": [service]})
}

fn thumbnail(documents: &[Value]) -> String {
    saved(documents).places(&["documents"])[0]["properties"]["thumbnail"].as_str().unwrap().to_owned()
}

#[test]
fn a_canvas_has_a_thumbnail_that_its_service_can_make() {
    let sizes = |widths: &[u32]| widths.iter().map(|width| json!({"width": width, "height": 90})).collect::<Value>();
    let level_0 = "http://iiif.io/api/image/2/level0.json";
    for (service, expected) in [
        (json!({"type": "ImageService3", "profile": "level1", "sizes": sizes(&[300])}), "200,/0/default.jpg"),
        (json!({"type": "ImageService3", "profile": "level1", "width": 150, "height": 90}), "150,/0/default.jpg"),
        (
            json!({"type": "ImageService3", "profile": "level1", "preferredFormats": ["jp2", "webp"]}),
            "200,/0/default.webp",
        ),
        (
            json!({"type": "ImageService3", "profile": "level0", "sizes": sizes(&[800, 400, 100])}),
            "400,90/0/default.jpg",
        ),
        (json!({"type": "ImageService3", "profile": "level0", "extraFeatures": ["sizeByW"]}), "200,/0/default.jpg"),
        (json!({"type": "ImageService2", "profile": level_0, "sizes": sizes(&[50, 100])}), "100,/0/default.jpg"),
        (
            json!({"profile": "http://library.stanford.edu/iiif/image-api/1.1/compliance.html#level1"}),
            "200,/0/native.jpg",
        ),
    ] {
        assert_eq!(thumbnail(&[home_sheet("a", 900, image_with(service))]), format!("{SERVICE}/full/{expected}"));
    }
    assert_eq!(
        thumbnail(&[home_sheet("a", 900, image_with(json!({"type": "ImageService2", "profile": level_0})))]),
        FILE
    );
}

#[test]
fn a_map_on_a_service_has_a_thumbnail_that_its_annotation_or_its_manifest_knows_of() {
    let map = |service| with_size(filling_home(service, 900.0));
    let level_0 = json!({"id": SERVICE, "type": "ImageService3", "profile": "level0"});
    assert_eq!(thumbnail(&[map(level_0.clone())]), format!("{SERVICE}/full/max/0/default.jpg"));
    let version_1 = json!({"id": SERVICE, "type": "ImageService1"});
    assert_eq!(thumbnail(&[map(version_1)]), format!("{SERVICE}/full/200,/0/native.jpg"));

    let mut listing = level_0;
    listing["sizes"] = json!([{"width": 225, "height": 225}]);
    let documents =
        [map(json!({"id": SERVICE, "type": "ImageService3"})), painted("a", 900, &[(image_with(listing), "")])];
    assert_eq!(thumbnail(&documents), format!("{SERVICE}/full/225,225/0/default.jpg"));
}
