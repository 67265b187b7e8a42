//! The Features of the collection `places` (OGC API Features, part 1, sections 7.15 and 7.16).

use axum::extract::{Path, RawQuery, State};
use placegraph_query::search::{Area, MatchOrder, PlaceFilter, Search, output};
use serde_json::json;

use super::SharedPlaces;
use super::description::{collection_url, only_places};
use super::parameters::Parameters;
use super::reply::{ApiResult, Exception, GEOJSON, JSON, blocking, link, typed};
use crate::address::Root;

/// Clients that set no limit page through everything, and guess the fields from the first page.
const DEFAULT_LIMIT: usize = 100;

/// `GET /collections/places/items`: a page of the places in a box and a period.
pub(super) async fn many(
    State(places): State<SharedPlaces>,
    Path(collection): Path<String>,
    root: Root,
    RawQuery(query): RawQuery,
) -> ApiResult {
    only_places(&collection)?;
    let parameters = Parameters::read(query.as_deref(), &["bbox", "datetime", "limit", "offset", "f"])?;
    let paging = parameters.paging(DEFAULT_LIMIT)?;
    if paging.limit == 0 {
        return Err(Exception::invalid("limit: expected 1 or more"));
    }
    blocking(move || {
        // The standard has `datetime` match every Feature that has no time.
        let filter = PlaceFilter::unless_dated_outside(parameters.get("datetime")?.unwrap_or_default());
        let search = Search { area: parameters.get("bbox")?.map(Area::in_box), filter };
        let page = search.page(search.matches(&*places)?, MatchOrder::SampleFirst, paging);
        let links = parameters.links(&format!("{}/items", collection_url(&root)), GEOJSON, &page);
        let mut body = Vec::new();
        output::geojson(&page, &[("links", links)], &mut body)?;
        Ok(typed(GEOJSON, body))
    })
    .await
}

/// `GET /collections/places/items/{id}`: one place.
pub(super) async fn one(
    State(places): State<SharedPlaces>,
    Path((collection, id)): Path<(String, String)>,
    root: Root,
    RawQuery(query): RawQuery,
) -> ApiResult {
    only_places(&collection)?;
    Parameters::read(query.as_deref(), &["f"])?;
    blocking(move || {
        let found = places.with_id(&id)?.ok_or_else(|| Exception::not_found("there is no place with this id"))?;
        let collection = collection_url(&root);
        let links =
            json!([link("self", GEOJSON, &format!("{collection}/items/{id}")), link("collection", JSON, &collection)]);
        let feature = found.place.to_geojson();
        // The links go in as a last member, in place of the Feature's closing brace.
        let members = feature.strip_suffix(b"}").unwrap_or_default();
        Ok(typed(GEOJSON, [members, format!(r#","links":{links}}}"#).as_bytes()].concat()))
    })
    .await
}
