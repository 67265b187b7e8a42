//! A layer as TileJSON 3 describes it.

use std::collections::BTreeSet;

use geo::Rect;
use placegraph_geometry::crs::MAX_MERCATOR_LATITUDE;
use placegraph_geometry::shape::bounds_of;
use placegraph_iiif::place::PlaceId;
use placegraph_query::graph::Lookup;
use placegraph_query::search::record;
use serde_json::{Value, json};

use super::address::MAX_ZOOM;
use super::images::Images;
use super::layer::{MapLayer, PlacedMap};
use super::problems::{NO_FOOTPRINT, NO_IMAGE, Problems};

/// The ground that a pixel of a tile covers on the equator at zoom 0.
const METRES_PER_PIXEL: f64 = 156_543.034;

/// The first zoom that shows all the detail of a map's image.
pub(super) fn full_zoom(map: &PlacedMap) -> u32 {
    zoom_for(map, map.metres_per_pixel)
}

/// The first zoom at which no pixel on a map covers more than so many metres.
pub(super) fn zoom_for(map: &PlacedMap, metres: f64) -> u32 {
    let bounds = map.statement.place.bounds();
    let nearest_equator = 0.0_f64.clamp(bounds.min().y, bounds.max().y);
    let zoom = (METRES_PER_PIXEL * nearest_equator.to_radians().cos() / metres).log2();
    (zoom.ceil() as u32).min(MAX_ZOOM)
}

/// The texts of a language map in one language: English if it has that, or else no language, or else the first by code.
fn in_one_language(language_map: &Value) -> Option<&Vec<Value>> {
    let languages = language_map.as_object()?.iter();
    let (_, texts) =
        languages.min_by_key(|&(language, _)| (!language.starts_with("en"), language != "none", language))?;
    texts.as_array()
}

/// The required statements of the maps' Manifests, each once. Clients may take an attribution for HTML or for text, so
/// angle brackets are replaced, and it reads the same either way.
pub(super) fn attribution(layer: &MapLayer, lookup: &Lookup<'_>) -> String {
    let manifests: BTreeSet<_> =
        layer.maps.iter().filter_map(|map| map.statement.place.manifest.iri.as_deref()).collect();
    let statements: Vec<_> =
        manifests.into_iter().flat_map(|iri| record::required(lookup, &lookup.node(iri))).collect();
    let texts = statements.iter().filter_map(|statement| in_one_language(&statement["value"])).flatten();
    let texts: BTreeSet<_> = texts.filter_map(Value::as_str).collect();
    Vec::from_iter(texts).join("; ").replace('\n', " ").replace('<', "‹").replace('>', "›")
}

/// West, south, east and north. TileJSON's bounds may not wrap, so those of a map across the antimeridian go around the
/// world.
fn bounds(layer: &MapLayer) -> [f64; 4] {
    let boxes = layer.maps.iter().map(|map| map.statement.place.bounds());
    let corners = boxes.flat_map(|bounds| [bounds.min(), bounds.max()]);
    let bounds = bounds_of(corners).unwrap_or(Rect::new((-180.0, -90.0), (180.0, 90.0)));
    let on_map = |latitude: f64| latitude.clamp(-MAX_MERCATOR_LATITUDE, MAX_MERCATOR_LATITUDE);
    [bounds.min().x, on_map(bounds.min().y), bounds.max().x, on_map(bounds.max().y)]
}

/// Each map that is known to be missing from the tiles, with the reason.
fn describe_problems(layer: &MapLayer, problems: &Problems) -> Vec<Value> {
    let describe = |place: PlaceId, message: &str| json!({"place": place.to_string(), "message": message});
    let mut described = Vec::new();
    for map in &layer.maps {
        if map.sheet().images.is_empty() {
            described.push(describe(map.id(), NO_IMAGE));
        } else if let Some(problem) = problems.of(map.id()) {
            described.push(describe(map.id(), &problem.message));
        }
    }
    for &place in &layer.without_footprint {
        described.push(describe(place, NO_FOOTPRINT));
    }
    described
}

/// The TileJSON of a layer. `template` is the URL of the tiles.
pub(super) fn describe(
    layer: &MapLayer,
    template: &str,
    lookup: &Lookup<'_>,
    images: &Images,
    problems: &Problems,
) -> Value {
    let problems = describe_problems(layer, problems);
    let drawable = layer.maps.iter().filter(|map| images.may_read_any(map.sheet())).count();
    json!({
        "tilejson": "3.0.0",
        "scheme": "xyz",
        "tiles": [template],
        "bounds": bounds(layer),
        "minzoom": 0,
        "maxzoom": layer.maps.iter().map(|map| full_zoom(map)).max().unwrap_or(0),
        "attribution": attribution(layer, lookup),
        "placegraph": {"maps": layer.maps.len(), "drawable": drawable, "problems": problems},
    })
}
