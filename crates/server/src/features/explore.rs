//! What the page's Explore tab asks besides `find`. These routes are private, and change with `web/src`.

use std::sync::Arc;

use axum::Extension;
use axum::extract::{RawQuery, State};
use placegraph_iiif::gazetteer::towns_in;
use placegraph_iiif::place::PlaceSource;
use placegraph_query::graph::Lookup;
use placegraph_query::search::{Bbox, Candidate, Collections, Order, PlaceSelection, destinations, record};
use serde_json::{Value, json};

use super::SharedPlaces;
use super::find::{Background, CRITERIA, search};
use super::parameters::Parameters;
use super::reply::{Exception, JSON, Reply, blocking, typed};

const DEFAULT_LIMIT: usize = 30;
const MAX_LIMIT: usize = 100;
const SHEETS_OF_AN_ENTRY: usize = 3;
const MAX_TOWNS: usize = 400;
const MAX_COLLECTIONS: usize = 1000;
/// So many ids fit in a URL of 8 KB, which is what proxies allow.
const MAX_NAMED_SHEETS: usize = 100;

fn reply(value: Value) -> Reply {
    Ok(typed(JSON, value.to_string()))
}

/// With the member `town`, if it is a sheet.
fn feature(candidate: &Arc<Candidate>) -> Value {
    let mut feature: Value = serde_json::from_slice(&candidate.place.to_geojson()).unwrap_or_default();
    if let Some(members) = feature.as_object_mut().filter(|_| candidate.atlas().is_some()) {
        members.insert("town".to_owned(), json!(candidate.town()));
    }
    feature
}

/// The list, with sheets under their atlases.
pub(super) async fn list(
    State(places): State<SharedPlaces>,
    Extension(background): Extension<Background>,
    RawQuery(query): RawQuery,
) -> Reply {
    let parameters = Parameters::read(query.as_deref(), &[&CRITERIA[..], &["limit", "offset"]].concat())?;
    let (offset, limit) = parameters.paging(DEFAULT_LIMIT)?;
    blocking(move || {
        let (search, _) = search(&parameters, &background)?;
        let matches = search.matches(&*places)?;
        let (matched, undated) = (matches.count(), matches.undated);
        let (entries, total) = search.entries(matches, offset, limit.min(MAX_LIMIT));
        let lookup = Lookup::new(&*background.graphs)?;
        let entry = |places: &Vec<Arc<Candidate>>| {
            let atlas = places[0].atlas().filter(|_| places.len() > 1);
            json!({
                "atlas": atlas.map(|id| json!({"id": id, "labels": record::labels_of(&lookup, id)})),
                "count": places.len(),
                "features": places.iter().take(SHEETS_OF_AN_ENTRY).map(feature).collect::<Value>(),
            })
        };
        let entries: Value = entries.iter().map(entry).collect();
        reply(json!({"numberMatched": matched, "undated": undated, "total": total, "entries": entries}))
    })
    .await
}

/// The matches that are sheets of one `atlas`, or that were placed at one gazetteer's `entry`.
pub(super) async fn group(
    State(places): State<SharedPlaces>,
    Extension(background): Extension<Background>,
    RawQuery(query): RawQuery,
) -> Reply {
    let known = [&CRITERIA[..], &["limit", "offset", "atlas", "entry"]].concat();
    let parameters = Parameters::read(query.as_deref(), &known)?;
    let (offset, limit) = parameters.paging(DEFAULT_LIMIT)?;
    blocking(move || {
        let (search, _) = search(&parameters, &background)?;
        let (atlas, entry) = (parameters.text("atlas"), parameters.text("entry"));
        let matches = search.matches(&*places)?.only(|it| {
            (atlas.is_none() || it.atlas() == atlas)
                && (entry.is_none() || it.place.gazetteer_entry.as_deref() == entry)
        });
        let page = search.page(matches, Order::BestFit, offset, limit.min(MAX_LIMIT));
        reply(json!({"numberMatched": page.matched, "features": page.places.iter().map(feature).collect::<Value>()}))
    })
    .await
}

pub(super) async fn dates(
    State(places): State<SharedPlaces>,
    Extension(background): Extension<Background>,
    RawQuery(query): RawQuery,
) -> Reply {
    let parameters = Parameters::read(query.as_deref(), &CRITERIA)?;
    blocking(move || reply(json!(search(&parameters, &background)?.0.matches(&*places)?.histogram()))).await
}

pub(super) async fn collections(
    State(places): State<SharedPlaces>,
    Extension(background): Extension<Background>,
) -> Reply {
    blocking(move || {
        let lookup = Lookup::new(&*background.graphs)?;
        let holding = Collections::new(&lookup).holding(&places.select(PlaceSelection::All)?);
        let describe =
            |(id, count): &(String, usize)| json!({"id": id, "labels": record::labels_of(&lookup, id), "count": count});
        let collections: Value = holding.iter().take(MAX_COLLECTIONS).map(describe).collect();
        reply(json!({"collections": collections, "total": holding.len()}))
    })
    .await
}

/// What the documents say of a place's object, and the other maps of its atlas.
pub(super) async fn object(
    State(places): State<SharedPlaces>,
    Extension(background): Extension<Background>,
    RawQuery(query): RawQuery,
) -> Reply {
    let parameters = Parameters::read(query.as_deref(), &["place"])?;
    blocking(move || {
        let found = places.with_id(parameters.text("place").unwrap_or_default())?;
        let found = found.ok_or_else(|| Exception::not_found("there is no place with this id"))?;
        let is_map = found.place.source == PlaceSource::Georeference;
        let maps = if is_map { found.fellow_maps(places.select(PlaceSelection::All)?) } else { Vec::new() };
        reply(json!({
            "feature": feature(&found),
            "records": record::records(&Lookup::new(&*background.graphs)?, &found),
            "sheets": maps.len(),
            "nearestSheets": maps.iter().take(MAX_NAMED_SHEETS).map(|map| map.place.id.to_string()).collect::<Value>(),
        }))
    })
    .await
}

/// The largest in a box, each as its name, longitude, latitude and population.
pub(super) async fn towns(RawQuery(query): RawQuery) -> Reply {
    let bbox: Option<Bbox> = Parameters::read(query.as_deref(), &["bbox"])?.get("bbox")?;
    let boxes = bbox.ok_or_else(|| Exception::invalid("give a bbox"))?.parts();
    blocking(move || {
        let towns = towns_in(&boxes).take(MAX_TOWNS);
        reply(towns.map(|town| json!([town.name, town.position.x, town.position.y, town.population])).collect())
    })
    .await
}

/// Where the text of the search box may mean.
pub(super) async fn whereabouts(Extension(background): Extension<Background>, RawQuery(query): RawQuery) -> Reply {
    let parameters = Parameters::read(query.as_deref(), &["text"])?;
    blocking(move || reply(json!(destinations(parameters.text("text").unwrap_or_default(), &background.gazetteers))))
        .await
}
