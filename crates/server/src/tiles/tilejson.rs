//! A layer as TileJSON 3 describes it.

use std::collections::BTreeSet;

use geo::{Coord, Rect};
use placegraph_geometry::crs::MAX_MERCATOR_LATITUDE;
use placegraph_geometry::shape::bounds_of;
use placegraph_query::graph::Lookup;
use placegraph_query::search::record;
use serde_json::{Value, json};

use super::address::MAX_ZOOM;
use super::images::Images;
use super::layer::{Layer, Map};
use super::problems::Problems;

/// On the equator at zoom 0.
const METRES_PER_PIXEL: f64 = 156_543.034;

/// The first zoom that shows all the detail of a map's image.
fn full_zoom(map: &Map) -> u32 {
    let bounds = map.statement.place.bounds();
    let nearest_equator = 0.0_f64.clamp(bounds.min().y, bounds.max().y);
    let zoom = (METRES_PER_PIXEL * nearest_equator.to_radians().cos() / map.metres_per_pixel).log2();
    (zoom.ceil() as u32).min(MAX_ZOOM)
}

/// The texts of a language map: in English if it has that, or else in no language.
fn in_one_language(texts: &Value) -> Option<&Vec<Value>> {
    let languages = texts.as_object()?.iter();
    languages.min_by_key(|&(language, _)| (!language.starts_with("en"), language != "none", language))?.1.as_array()
}

/// Clients may take it for HTML or for text, so it must be the same as either.
fn attribution(layer: &Layer, lookup: &Lookup<'_>) -> String {
    let manifests: BTreeSet<_> =
        layer.maps.iter().filter_map(|it| it.statement.place.manifest.iri.as_deref()).collect();
    let statements: Vec<_> = manifests.into_iter().flat_map(|it| record::required(lookup, &lookup.node(it))).collect();
    let texts = statements.iter().filter_map(|statement| in_one_language(&statement["value"])).flatten();
    let texts: BTreeSet<_> = texts.filter_map(Value::as_str).collect();
    Vec::from_iter(texts).join("; ").replace('\n', " ").replace('<', "‹").replace('>', "›")
}

/// `template` is the URL of the tiles.
pub(super) fn describe(
    layer: &Layer,
    template: &str,
    lookup: &Lookup<'_>,
    images: &Images,
    problems: &Problems,
) -> Value {
    let corners = layer.maps.iter().map(|map| map.statement.place.bounds()).flat_map(|it| [it.min(), it.max()]);
    // TileJSON's bounds may not wrap, so those of a map across the antimeridian go around the world.
    let bounds = bounds_of(corners).unwrap_or(Rect::new((-180.0, -90.0), (180.0, 90.0)));
    let corner = |at: Coord| [at.x, at.y.clamp(-MAX_MERCATOR_LATITUDE, MAX_MERCATOR_LATITUDE)];
    let problem_of = |map: &Map| match map.sheet().images.is_empty() {
        true => Some(
            "no document names its image; give its target an id, and load its Manifest or use --follow-part-of".into(),
        ),
        false => problems.of(map.id()).map(|problem| problem.message.to_string()),
    };
    let unplaced =
        layer.without_footprint.iter().map(|&id| (id, "it has no footprint; `placegraph check` says why".into()));
    let problems = layer.maps.iter().filter_map(|map| Some((map.id(), problem_of(map)?))).chain(unplaced);
    let problems: Vec<_> = problems.map(|(id, message)| json!({"place": id.to_string(), "message": message})).collect();
    let drawable = layer.maps.iter().filter(|map| map.sheet().images.iter().any(|image| images.may_read(image)));
    let bounds = [corner(bounds.min()), corner(bounds.max())].concat();
    json!({
        "tilejson": "3.0.0",
        "scheme": "xyz",
        "tiles": [template],
        "bounds": bounds,
        "minzoom": 0,
        "maxzoom": layer.maps.iter().map(|map| full_zoom(map)).max().unwrap_or(0),
        "attribution": attribution(layer, lookup),
        "placegraph": {"maps": layer.maps.len(), "drawable": drawable.count(), "problems": problems},
    })
}
