//! What a client reads before it asks for Features: the landing page, the API, and the one collection.

use axum::extract::{Path, RawQuery, State};
use axum::response::Response;
use serde_json::{Value, json};

use super::SharedPlaces;
use super::parameters::Parameters;
use super::reply::{ApiResult, Exception, GEOJSON, JSON, blocking, link, typed};
use crate::address::Root;

const OPENAPI: &str = "application/vnd.oai.openapi+json;version=3.0";
const CRS84: &str = "http://www.opengis.net/def/crs/OGC/1.3/CRS84";

pub(super) fn collection_url(Root(root): &Root) -> String {
    format!("{root}collections/places")
}

/// Fails unless the id of a collection in a path is that of the only collection.
pub(super) fn only_places(collection: &str) -> Result<(), Exception> {
    if collection == "places" { Ok(()) } else { Err(Exception::not_found("the only collection is `places`")) }
}

/// `GET /`, for a client that does not want HTML.
pub(crate) fn landing(Root(root): &Root) -> Response {
    let links = [
        link("self", JSON, &format!("{root}?f=json")),
        link("alternate", "text/html", &format!("{root}?f=html")),
        link("service-desc", OPENAPI, &format!("{root}api")),
        link("conformance", JSON, &format!("{root}conformance")),
        link("data", JSON, &format!("{root}collections")),
    ];
    let description = "The places of IIIF resources, as OGC API Features and as SPARQL";
    typed(JSON, json!({"title": "placegraph", "description": description, "links": links}).to_string())
}

/// `GET /api`: the OpenAPI document.
pub(super) async fn api(Root(root): Root, RawQuery(query): RawQuery) -> ApiResult {
    Parameters::read(query.as_deref(), &["f"])?;
    let mut api: Value = serde_json::from_str(include_str!("openapi.json")).map_err(std::io::Error::from)?;
    api["info"]["version"] = env!("CARGO_PKG_VERSION").into();
    api["servers"] = json!([{"url": root.trim_end_matches('/')}]);
    Ok(typed(OPENAPI, api.to_string()))
}

/// `GET /conformance`: the classes of the standard that the server implements.
pub(super) async fn conformance(RawQuery(query): RawQuery) -> ApiResult {
    Parameters::read(query.as_deref(), &["f"])?;
    let classes = ["core", "geojson", "oas30"]
        .map(|name| format!("http://www.opengis.net/spec/ogcapi-features-1/1.0/conf/{name}"));
    Ok(typed(JSON, json!({"conformsTo": classes}).to_string()))
}

/// `GET /collections`: a list of the one collection.
pub(super) async fn collections(
    State(places): State<SharedPlaces>,
    root: Root,
    RawQuery(query): RawQuery,
) -> ApiResult {
    Parameters::read(query.as_deref(), &["f"])?;
    blocking(move || {
        let links = [link("self", JSON, &format!("{}collections", root.0))];
        Ok(typed(JSON, json!({"links": links, "collections": [describe(&places, &root)?]}).to_string()))
    })
    .await
}

/// `GET /collections/places`.
pub(super) async fn collection(
    State(places): State<SharedPlaces>,
    Path(collection): Path<String>,
    root: Root,
    RawQuery(query): RawQuery,
) -> ApiResult {
    only_places(&collection)?;
    Parameters::read(query.as_deref(), &["f"])?;
    blocking(move || Ok(typed(JSON, describe(&places, &root)?.to_string()))).await
}

/// The description of the collection `places`.
fn describe(places: &SharedPlaces, root: &Root) -> std::io::Result<Value> {
    let url = collection_url(root);
    let mut collection = json!({
        "id": "places",
        "title": "Places",
        "description": "Each located Feature or georeferenced map, with the IIIF resource that it is about",
        "itemType": "feature",
        "crs": [CRS84],
        "links": [link("self", JSON, &url), link("items", GEOJSON, &format!("{url}/items"))],
    });
    if let Some(bounds) = places.bounds()? {
        let (min, max) = (bounds.min(), bounds.max());
        collection["extent"] = json!({"spatial": {"bbox": [[min.x, min.y, max.x, max.y]], "crs": CRS84}});
    }
    Ok(collection)
}
