//! What the page's Explore tab asks besides `find`. These routes are private, and change with `web/src`.

use std::sync::Arc;

use axum::Extension;
use axum::extract::{RawQuery, State};
use placegraph_iiif::gazetteer::towns_in;
use placegraph_query::graph::Lookup;
use placegraph_query::search::{
    Bbox, Candidate, Collections, MatchOrder, Paging, PlaceSelection, UnplacedManifest, Words, destinations, record,
};
use serde_json::{Value, json};

use super::SharedPlaces;
use super::criteria::{Background, CRITERIA, read_search};
use super::parameters::Parameters;
use super::reply::{ApiResult, Exception, JSON, blocking, typed};

const DEFAULT_LIMIT: usize = 30;
const MAX_LIMIT: usize = 100;
/// How many of an atlas's sheets its entry in the list shows.
const SHEETS_OF_AN_ENTRY: usize = 3;
const MAX_TOWNS: usize = 400;
const MAX_COLLECTIONS: usize = 1000;
const MAX_UNPLACED: usize = 10;

fn reply(value: Value) -> ApiResult {
    Ok(typed(JSON, value.to_string()))
}

fn paging(parameters: &Parameters) -> Result<Paging, Exception> {
    let Paging { offset, limit } = parameters.paging(DEFAULT_LIMIT)?;
    Ok(Paging { offset, limit: limit.min(MAX_LIMIT) })
}

/// A place as a GeoJSON Feature. A sheet of an atlas also has the members `atlas` and `town`.
pub(crate) fn feature(candidate: &Arc<Candidate>) -> Value {
    let mut feature: Value = serde_json::from_slice(&candidate.place.to_geojson()).unwrap_or_default();
    if let Some(members) = feature.as_object_mut()
        && let Some(atlas) = candidate.atlas()
    {
        members.insert("atlas".to_owned(), json!(atlas));
        members.insert("town".to_owned(), json!(candidate.town()));
    }
    feature
}

/// One entry of the list, which is either one place or the sheets of one atlas.
fn list_entry(places: &[Arc<Candidate>], lookup: &Lookup<'_>) -> Value {
    let atlas = if places.len() > 1 { places[0].atlas() } else { None };
    json!({
        "atlas": atlas.map(|id| json!({"id": id, "labels": record::labels_of(lookup, id)})),
        "count": places.len(),
        "features": places.iter().take(SHEETS_OF_AN_ENTRY).map(feature).collect::<Value>(),
    })
}

/// `GET /page/list`: the matches of a search, with sheets gathered under their atlases.
pub(super) async fn list(
    State(places): State<SharedPlaces>,
    Extension(background): Extension<Background>,
    RawQuery(query): RawQuery,
) -> ApiResult {
    let parameters = Parameters::read(query.as_deref(), &[&CRITERIA[..], &["limit", "offset"]].concat())?;
    let paging = paging(&parameters)?;
    blocking(move || {
        let search = read_search(&parameters, &background)?.search;
        let matches = search.matches(&*places)?;
        let matched = matches.count();
        let undated = matches.left_out.undated;
        let list = search.list_by_atlas(matches, paging);
        let entries: Value = Lookup::read(&*background.graphs, |lookup| {
            list.entries.iter().map(|places| list_entry(places, lookup)).collect()
        })?;
        reply(json!({"numberMatched": matched, "undated": undated, "total": list.total, "entries": entries}))
    })
    .await
}

/// `GET /page/group`: the matches that are sheets of one `atlas`, or that were placed at one gazetteer's `entry`.
pub(super) async fn group(
    State(places): State<SharedPlaces>,
    Extension(background): Extension<Background>,
    RawQuery(query): RawQuery,
) -> ApiResult {
    let known = [&CRITERIA[..], &["limit", "offset", "atlas", "entry"]].concat();
    let parameters = Parameters::read(query.as_deref(), &known)?;
    let paging = paging(&parameters)?;
    blocking(move || {
        let search = read_search(&parameters, &background)?.search;
        let atlas = parameters.text("atlas");
        let entry = parameters.text("entry");
        let matches = search.matches(&*places)?.only(|candidate| {
            (atlas.is_none() || candidate.atlas() == atlas)
                && (entry.is_none() || candidate.place.gazetteer_entry.as_deref() == entry)
        });
        let matches = if atlas.is_some() { matches.each_sheet_once() } else { matches };
        let page = search.page(matches, MatchOrder::BestFit, paging);
        reply(json!({"numberMatched": page.matched, "features": page.places.iter().map(feature).collect::<Value>()}))
    })
    .await
}

/// `GET /page/dates`: how the matches of a search are spread over the years.
pub(super) async fn dates(
    State(places): State<SharedPlaces>,
    Extension(background): Extension<Background>,
    RawQuery(query): RawQuery,
) -> ApiResult {
    let parameters = Parameters::read(query.as_deref(), &CRITERIA)?;
    blocking(move || {
        let search = read_search(&parameters, &background)?.search;
        reply(json!(search.matches(&*places)?.histogram()))
    })
    .await
}

/// `GET /page/collections`: the IIIF Collections that hold any place, the fullest first.
pub(super) async fn collections(
    State(places): State<SharedPlaces>,
    Extension(background): Extension<Background>,
) -> ApiResult {
    blocking(move || {
        let all = places.select(PlaceSelection::All)?;
        Lookup::read(&*background.graphs, |lookup| {
            let holdings = Collections::new(lookup).holdings(&all);
            let mut collections = Vec::new();
            for holding in holdings.iter().take(MAX_COLLECTIONS) {
                let labels = record::labels_of(lookup, &holding.collection);
                collections.push(json!({"id": holding.collection, "labels": labels, "count": holding.place_count}));
            }
            reply(json!({"collections": collections, "total": holdings.len()}))
        })?
    })
    .await
}

/// `GET /page/object`: what the documents say of a place's object, and how many maps its atlas has. It is
/// null if there is no such place.
pub(super) async fn object(
    State(places): State<SharedPlaces>,
    Extension(background): Extension<Background>,
    RawQuery(query): RawQuery,
) -> ApiResult {
    let parameters = Parameters::read(query.as_deref(), &["place"])?;
    blocking(move || {
        let Some(found) = places.with_id(parameters.text("place").unwrap_or_default())? else {
            return reply(Value::Null);
        };
        let maps = if found.is_map() { found.fellow_maps(places.select(PlaceSelection::All)?) } else { Vec::new() };
        reply(json!({
            "feature": feature(&found),
            "records": Lookup::read(&*background.graphs, |lookup| record::records(lookup, &found))?,
            "sheets": maps.len(),
        }))
    })
    .await
}

/// `GET /page/unplaced`: how many Manifests without a place have the words of `text`, and the first of them.
pub(super) async fn unplaced(
    State(places): State<SharedPlaces>,
    Extension(background): Extension<Background>,
    RawQuery(query): RawQuery,
) -> ApiResult {
    let parameters = Parameters::read(query.as_deref(), &["text"])?;
    blocking(move || {
        let words = Words::typed(parameters.text("text").unwrap_or_default());
        let found = Lookup::read(&*background.graphs, |lookup| UnplacedManifest::find(&words, &*places, lookup))??;
        let first =
            found.iter().take(MAX_UNPLACED).map(|manifest| json!({"id": manifest.id, "labels": manifest.labels}));
        reply(json!({"total": found.len(), "manifests": first.collect::<Value>()}))
    })
    .await
}

/// `GET /page/towns`: the largest towns in a box, each as its name, longitude, latitude and population.
pub(super) async fn towns(RawQuery(query): RawQuery) -> ApiResult {
    let bbox: Option<Bbox> = Parameters::read(query.as_deref(), &["bbox"])?.get("bbox")?;
    let boxes = bbox.ok_or_else(|| Exception::invalid("give a bbox"))?.parts();
    blocking(move || {
        let towns = towns_in(&boxes).take(MAX_TOWNS);
        reply(towns.map(|town| json!([town.name, town.position.x, town.position.y, town.population])).collect())
    })
    .await
}

/// `GET /page/whereabouts`: the places that the text of the search box may mean.
pub(super) async fn whereabouts(Extension(background): Extension<Background>, RawQuery(query): RawQuery) -> ApiResult {
    let parameters = Parameters::read(query.as_deref(), &["text"])?;
    blocking(move || {
        let text = parameters.text("text").unwrap_or_default();
        reply(json!(destinations(text, &background.gazetteers)))
    })
    .await
}
