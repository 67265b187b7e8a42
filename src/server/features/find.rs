//! The searches of `find`, and the same searches as the page's map draws them.

use std::sync::Arc;

use axum::Extension;
use axum::extract::{RawQuery, State};
use axum::http::HeaderValue;
use axum::http::header::LINK;

use super::SharedPlaces;
use super::parameters::{Parameters, choice};
use super::reply::{Exception, GEOJSON, Reply, blocking, typed};
use crate::gazetteer::Gazetteers;
use crate::graph::{Graphs, Lookup};
use crate::output::Format;
use crate::search::output::{self, collection, rows};
use crate::search::{Area, Chosen, Collections, Filter, Near, Order, Period, Search, cluster};
use crate::server::address::Root;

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
    let period = Period::new(parameters.get("from")?, parameters.get("to")?).map_err(Exception::invalid)?;
    let types: Vec<_> = parameters.list("type").map(str::to_owned).collect();
    let sources: Vec<_> = parameters.list("source").map(|name| choice("source", name)).collect::<Result<_, _>>()?;
    let filter = Filter::new(parameters.text("text").unwrap_or_default(), period, &types, &sources);
    let members_of = |id: &str| Lookup::new(&*background.graphs).map(|lookup| Collections::new(&lookup).members_of(id));
    let filter = filter.in_collection(parameters.text("collection").map(members_of).transpose()?);
    Ok((Search { area, filter }, chosen))
}

pub(super) async fn places(
    State(places): State<SharedPlaces>,
    Extension(background): Extension<Background>,
    Root(root): Root,
    RawQuery(query): RawQuery,
) -> Reply {
    let parameters = Parameters::read(query.as_deref(), &[&CRITERIA[..], &["limit", "offset", "format"]].concat())?;
    let name = parameters.text("format").unwrap_or("geojson");
    let unknown = || Exception::invalid(format!("format: expected one of {}", FORMATS.map(Format::name).join(", ")));
    let format = FORMATS.into_iter().find(|format| format.name().eq_ignore_ascii_case(name)).ok_or_else(unknown)?;
    let (offset, limit) = parameters.paging(DEFAULT_LIMIT)?;
    blocking(move || {
        let (search, chosen) = search(&parameters, &background)?;
        let page = search.page(search.matches(&*places)?, Order::BestFit, offset, limit);
        let (route, mut body) = (format!("{root}find"), Vec::new());
        match format {
            Format::Csv => rows::csv(&page, &mut body)?,
            Format::Iiif => _ = collection::write(&page, &parameters.url(&route, offset), &mut body)?,
            _ => {
                let mut members = vec![("links", parameters.links(&route, GEOJSON, &page))];
                members.extend(chosen.as_ref().map(|chosen| ("near", serde_json::json!(chosen))));
                output::geojson(&page, &members, &mut body)?;
            }
        }
        let mut response = typed(&format.content_type(), body);
        // CSV has nowhere else to say that there is more, or what a name was taken to mean.
        let links = [(parameters.next_url(&route, &page), "next"), (chosen.map(|it| it.gazetteer_entry), "about")];
        for (url, relation) in links {
            if let Some(link) = url.and_then(|url| HeaderValue::from_str(&format!(r#"<{url}>; rel="{relation}""#)).ok())
            {
                response.headers_mut().append(LINK, link);
            }
        }
        Ok(response)
    })
    .await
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
