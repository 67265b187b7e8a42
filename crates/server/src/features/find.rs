//! The searches of `find`, and the same searches as the page's map draws them.

use std::io::{self, Write};
use std::sync::Arc;

use axum::Extension;
use axum::body::Body;
use axum::extract::{RawQuery, State};
use axum::http::header::{CONTENT_TYPE, LINK};
use axum::http::{HeaderValue, Version};
use axum::response::{IntoResponse, Response};
use percent_encoding::{AsciiSet, CONTROLS, utf8_percent_encode};
use placegraph_io::output::Format;
use placegraph_query::search::output::{self, collection, rows};
use placegraph_query::search::{MatchOrder, Matches, Paging, cluster};

use super::SharedPlaces;
use super::criteria::{Background, CRITERIA, RequestedSearch, read_search};
use super::parameters::Parameters;
use super::reply::{ApiResult, Exception, GEOJSON, blocking, typed};
use crate::address::Root;
use crate::endpoint::Endpoint;

const DEFAULT_LIMIT: usize = 100;
const MAX_ZOOM: f64 = 30.0;
const FORMATS: [Format; 3] = [Format::GeoJson, Format::Csv, Format::Iiif];
/// What a URI cannot hold, beside all that is not ASCII.
const NOT_IN_URIS: &AsciiSet = &CONTROLS.add(b' ').add(b'"').add(b'<').add(b'>');

/// `GET /find`: a page of the places that match, or with `limit=all` every one of them as a stream.
pub(super) async fn places(
    State(places): State<SharedPlaces>,
    Extension(background): Extension<Background>,
    Extension(endpoint): Extension<Arc<Endpoint>>,
    version: Version,
    Root(root): Root,
    RawQuery(query): RawQuery,
) -> ApiResult {
    let parameters = Parameters::read(query.as_deref(), &[&CRITERIA[..], &["limit", "offset", "format"]].concat())?;
    let format = read_format(&parameters)?;
    let wants_all = parameters.text("limit").is_some_and(|limit| limit.eq_ignore_ascii_case("all"));
    let paging = if wants_all {
        Paging { offset: parameters.offset()?, limit: usize::MAX }
    } else {
        parameters.paging(DEFAULT_LIMIT)?
    };
    // A download waits for its turn before it searches, so that it holds no matches while it waits.
    let mut download_permit = None;
    if wants_all {
        match endpoint.downloads.enter().await {
            Ok(permit) => download_permit = Some(permit),
            Err(error) => return Ok(error.into_response()),
        }
    }
    let found = blocking(move || {
        let requested = read_search(&parameters, &background)?;
        let matches = requested.search.matches(&*places)?;
        Ok(FoundPlaces { requested, matches, paging, format, parameters, route: format!("{root}find") })
    })
    .await?;
    let about_url = found.requested.chosen.as_ref().map(|chosen| chosen.gazetteer_entry.clone());

    let (next_url, body) = if let Some(permit) = download_permit {
        match endpoint.stream(permit, version, |out| found.write(out).map(drop)).await {
            Ok(response) => (None, response.into_body()),
            Err(error) => return Ok(error.into_response()),
        }
    } else {
        blocking(move || {
            let mut body = Vec::new();
            let next_url = found.write(&mut body)?;
            Ok((next_url, Body::from(body)))
        })
        .await?
    };
    let mut response = ([(CONTENT_TYPE, format.content_type())], body).into_response();
    // CSV has nowhere but the headers to say that there is more, or what a name was taken to mean.
    append_link(&mut response, next_url, "next");
    append_link(&mut response, about_url, "about");
    Ok(response)
}

fn read_format(parameters: &Parameters) -> Result<Format, Exception> {
    let name = parameters.text("format").unwrap_or("geojson");
    match FORMATS.into_iter().find(|format| format.name().eq_ignore_ascii_case(name)) {
        Some(format) => Ok(format),
        None => Err(Exception::invalid(format!("format: expected one of {}", FORMATS.map(Format::name).join(", ")))),
    }
}

/// Adds a `Link` header, if there is a URL. A header holds only URIs, so an IRI is encoded as in RFC 3987, 3.1.
fn append_link(response: &mut Response, url: Option<String>, relation: &str) {
    if let Some(url) = url
        && let Ok(link) =
            HeaderValue::from_str(&format!(r#"<{}>; rel="{relation}""#, utf8_percent_encode(&url, NOT_IN_URIS)))
    {
        response.headers_mut().append(LINK, link);
    }
}

/// The matches of a request to `/find`, with all that is needed to write them.
struct FoundPlaces {
    requested: RequestedSearch,
    matches: Matches,
    paging: Paging,
    format: Format,
    parameters: Parameters,
    /// The absolute URL of `/find`.
    route: String,
}

impl FoundPlaces {
    /// Writes the page that was asked for. Gives the URL of the next page, if there is one.
    fn write(self, out: &mut dyn Write) -> io::Result<Option<String>> {
        let Self { requested, matches, paging, format, parameters, route } = self;
        let page = requested.search.page(matches, MatchOrder::BestFit, paging);
        match format {
            Format::Csv => rows::csv(&page, out)?,
            Format::Iiif => {
                collection::write(&page, &parameters.url(&route, paging.offset), out)?;
            }
            _ => {
                let mut members = vec![("links", parameters.links(&route, GEOJSON, &page))];
                if let Some(chosen) = &requested.chosen {
                    members.push(("near", serde_json::json!(chosen)));
                }
                output::geojson(&page, &members, out)?;
            }
        }
        Ok(parameters.next_url(&route, &page))
    }
}

/// `GET /page/clusters`: the matches of a search, as the map draws them at one `zoom`.
pub(super) async fn clusters(
    State(places): State<SharedPlaces>,
    Extension(background): Extension<Background>,
    RawQuery(query): RawQuery,
) -> ApiResult {
    let parameters = Parameters::read(query.as_deref(), &[&CRITERIA[..], &["zoom"]].concat())?;
    let zoom: f64 = parameters.get("zoom")?.unwrap_or(0.0);
    if !(0.0..=MAX_ZOOM).contains(&zoom) {
        return Err(Exception::invalid(format!("zoom: expected a number from 0 to {MAX_ZOOM}")));
    }
    blocking(move || {
        let search = read_search(&parameters, &background)?.search;
        let mut body = Vec::new();
        cluster::write(&search, search.matches(&*places)?, zoom, &mut body)?;
        Ok(typed(GEOJSON, body))
    })
    .await
}
