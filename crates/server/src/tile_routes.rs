//! Georeferenced maps as XYZ tiles, and their TileJSON.

use std::sync::Arc;

use axum::extract::{Path, RawQuery, State};
use axum::http::header::{CACHE_CONTROL, CONTENT_TYPE};
use axum::http::{HeaderName, StatusCode};
use axum::response::{IntoResponse, Response};
use axum::routing::get;
use axum::{Json, Router};

use crate::address::Root;
use crate::error::HttpError;
use crate::tiles::{LayerChoice, LayerError, TileAddress, Tiles};

/// The response header that says how many maps a tile should show but lacks.
pub(crate) const MISSING_MAPS: HeaderName = HeaderName::from_static("placegraph-missing-maps");

pub(crate) fn routes(tiles: Tiles) -> Router {
    Router::new().route("/tiles.json", get(tilejson)).route("/tiles/{z}/{x}/{y}", get(tile)).with_state(Arc::new(tiles))
}

impl From<LayerError> for HttpError {
    fn from(error: LayerError) -> Self {
        match error {
            LayerError::Unknown { .. } => Self::new(StatusCode::NOT_FOUND, error),
            LayerError::Failed(_) => Self::hiding(error),
        }
    }
}

/// The maps that a URL's query chooses, and that query without its other parameters, which clients add to get around
/// caches.
fn read_choice(query: Option<&str>) -> (LayerChoice, String) {
    let mut choice = LayerChoice::default();
    let mut plain = form_urlencoded::Serializer::new(String::new());
    for (name, id) in form_urlencoded::parse(query.unwrap_or_default().as_bytes()) {
        let ids = match &*name {
            "place" => &mut choice.places,
            "atlas" => &mut choice.atlases,
            "manifest" => &mut choice.manifests,
            "collection" => &mut choice.collections,
            _ => continue,
        };
        plain.append_pair(&name, &id);
        ids.push(id.into_owned());
    }
    (choice, plain.finish())
}

/// `GET /tiles.json`: what a web map needs to know to show the chosen maps.
async fn tilejson(
    State(tiles): State<Arc<Tiles>>,
    Root(root): Root,
    RawQuery(query): RawQuery,
) -> Result<Response, HttpError> {
    let (choice, query) = read_choice(query.as_deref());
    let template = format!("{root}tiles/{{z}}/{{x}}/{{y}}.png{}{query}", if query.is_empty() { "" } else { "?" });
    Ok(([(CACHE_CONTROL, "no-cache")], Json(tiles.tilejson(choice, template).await?)).into_response())
}

/// Reads the last three segments of a tile's path.
fn read_address(zoom: &str, x: &str, file_name: &str) -> Option<TileAddress> {
    let y = file_name.strip_suffix(".png")?;
    TileAddress::new(zoom.parse().ok()?, x.parse().ok()?, y.parse().ok()?)
}

/// `GET /tiles/{z}/{x}/{y}.png`. A tile that lacks a map is not to be cached, since the map may yet come.
async fn tile(
    State(tiles): State<Arc<Tiles>>,
    Path((zoom, x, y)): Path<(String, String, String)>,
    RawQuery(query): RawQuery,
) -> Result<Response, HttpError> {
    let advice = "there is no such tile: ask for /tiles/{z}/{x}/{y}.png, with z up to 24, and x and y below 2 to the z";
    let address = read_address(&zoom, &x, &y).ok_or_else(|| HttpError::new(StatusCode::NOT_FOUND, advice))?;
    let (choice, _) = read_choice(query.as_deref());
    let tile = tiles.tile(choice, address).await?;
    let caching = if tile.missing == 0 { "max-age=300" } else { "no-store" };
    let missing = (tile.missing > 0).then(|| [(MISSING_MAPS, tile.missing.to_string())]);
    Ok(([(CONTENT_TYPE, "image/png"), (CACHE_CONTROL, caching)], missing, tile.png).into_response())
}
