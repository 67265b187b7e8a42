//! The searches of `find`, and the same searches as the page's map draws them.

use std::io::{self, Write};
use std::sync::Arc;

use axum::Extension;
use axum::body::Body;
use axum::extract::{RawQuery, State};
use axum::http::header::{CONTENT_TYPE, LINK};
use axum::http::{HeaderValue, Version};
use axum::response::IntoResponse;
use placegraph_iiif::gazetteer::Gazetteers;
use placegraph_io::output::Format;
use placegraph_query::graph::{Graphs, Lookup};
use placegraph_query::search::output::{self, collection, rows};
use placegraph_query::search::{Area, Chosen, Collections, DateFilter, Filter, Near, Order, Search, cluster};

use super::SharedPlaces;
use super::parameters::{Parameters, place_source};
use super::reply::{Exception, GEOJSON, Reply, blocking, typed};
use crate::address::Root;
use crate::endpoint::Endpoint;

pub(super) const CRITERIA: [&str; 9] = ["bbox", "near", "radius", "text", "from", "to", "type", "source", "collection"];
const DEFAULT_LIMIT: usize = 100;
const MAX_ZOOM: f64 = 30.0;
const FORMATS: [Format; 3] = [Format::GeoJson, Format::Csv, Format::Iiif];

/// What gives meaning to the names in a search.
#[derive(Clone)]
pub(super) struct Background {
    pub gazetteers: Gazetteers,
    pub graphs: Arc<dyn Graphs>,
}

pub(super) fn search(parameters: &Parameters, background: &Background) -> Result<(Search, Option<Chosen>), Exception> {
    let (area, chosen) = match (parameters.get("bbox")?, parameters.get::<Near>("near")?, parameters.get("radius")?) {
        (Some(_), Some(_), _) => return Err(Exception::invalid("give either bbox or near, not both")),
        (_, None, Some(_)) => return Err(Exception::invalid("radius needs near")),
        (_, Some(near), radius) => {
            let found = near.area(radius.unwrap_or_default(), &background.gazetteers);
            found
                .map(|(area, chosen)| (Some(area), chosen))
                .map_err(|cause| Exception::invalid(format!("near: {cause}")))?
        }
        (bbox, None, None) => (bbox.map(Area::in_box), None),
    };
    let period = DateFilter::new(parameters.get("from")?, parameters.get("to")?).map_err(Exception::invalid)?;
    let types: Vec<_> = parameters.list("type").map(str::to_owned).collect();
    let sources: Vec<_> = parameters.list("source").map(place_source).collect::<Result<_, _>>()?;
    let filter = Filter::new(parameters.text("text").unwrap_or_default(), period, &types, &sources);
    let members_of = |id: &str| Lookup::new(&*background.graphs).map(|lookup| Collections::new(&lookup).members_of(id));
    let filter = filter.in_collection(parameters.text("collection").map(members_of).transpose()?);
    Ok((Search { area, filter }, chosen))
}

pub(super) async fn places(
    State(places): State<SharedPlaces>,
    Extension(background): Extension<Background>,
    Extension(endpoint): Extension<Arc<Endpoint>>,
    version: Version,
    Root(root): Root,
    RawQuery(query): RawQuery,
) -> Reply {
    let parameters = Parameters::read(query.as_deref(), &[&CRITERIA[..], &["limit", "offset", "format"]].concat())?;
    let name = parameters.text("format").unwrap_or("geojson");
    let unknown = || Exception::invalid(format!("format: expected one of {}", FORMATS.map(Format::name).join(", ")));
    let format = FORMATS.into_iter().find(|format| format.name().eq_ignore_ascii_case(name)).ok_or_else(unknown)?;
    let is_all = parameters.text("limit").is_some_and(|limit| limit.eq_ignore_ascii_case("all"));
    let (offset, limit) = if is_all { (parameters.offset()?, usize::MAX) } else { parameters.paging(DEFAULT_LIMIT)? };
    let (matches, search, chosen, parameters) = blocking(move || {
        let (search, chosen) = search(&parameters, &background)?;
        Ok((search.matches(&*places)?, search, chosen, parameters))
    })
    .await?;
    let about = chosen.as_ref().map(|chosen| chosen.gazetteer_entry.clone());
    // It gives the URL of the next page.
    let write = move |out: &mut dyn Write| -> io::Result<Option<String>> {
        let (route, page) = (format!("{root}find"), search.page(matches, Order::BestFit, offset, limit));
        match format {
            Format::Csv => rows::csv(&page, out)?,
            Format::Iiif => _ = collection::write(&page, &parameters.url(&route, offset), out)?,
            _ => {
                let mut members = vec![("links", parameters.links(&route, GEOJSON, &page))];
                members.extend(chosen.map(|chosen| ("near", serde_json::json!(chosen))));
                output::geojson(&page, &members, out)?;
            }
        }
        Ok(parameters.next_url(&route, &page))
    };
    let (next, body) = if is_all {
        match endpoint.stream(version, |out| write(out).map(drop)).await {
            Ok(response) => (None, response.into_body()),
            Err(error) => return Ok(error.into_response()),
        }
    } else {
        let mut body = Vec::new();
        blocking(move || Ok((write(&mut body)?, Body::from(body)))).await?
    };
    let mut response = ([(CONTENT_TYPE, format.content_type())], body).into_response();
    // CSV has nowhere else to say that there is more, or what a name was taken to mean.
    for (url, relation) in [(next, "next"), (about, "about")] {
        if let Some(link) = url.and_then(|url| HeaderValue::from_str(&format!(r#"<{url}>; rel="{relation}""#)).ok()) {
            response.headers_mut().append(LINK, link);
        }
    }
    Ok(response)
}

pub(super) async fn clusters(
    State(places): State<SharedPlaces>,
    Extension(background): Extension<Background>,
    RawQuery(query): RawQuery,
) -> Reply {
    let parameters = Parameters::read(query.as_deref(), &[&CRITERIA[..], &["zoom"]].concat())?;
    let zoom: f64 = parameters.get("zoom")?.unwrap_or(0.0);
    if !(0.0..=MAX_ZOOM).contains(&zoom) {
        return Err(Exception::invalid(format!("zoom: expected a number from 0 to {MAX_ZOOM}")));
    }
    blocking(move || {
        let (search, _) = search(&parameters, &background)?;
        let mut body = Vec::new();
        cluster::write(&search, search.matches(&*places)?, zoom, &mut body)?;
        Ok(typed(GEOJSON, body))
    })
    .await
}
