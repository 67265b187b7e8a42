//! Reading a search from the parameters that `/find` and the page's routes share.

use std::sync::Arc;

use placegraph_iiif::gazetteer::Gazetteers;
use placegraph_iiif::place::PlaceSource;
use placegraph_query::graph::{Graphs, Lookup};
use placegraph_query::search::{Area, Bbox, ChosenPlace, Collections, DateFilter, Near, PlaceFilter, Radius, Search};

use super::parameters::Parameters;
use super::reply::Exception;

/// The names of the parameters that say which places match.
pub(super) const CRITERIA: [&str; 10] =
    ["bbox", "near", "radius", "text", "from", "to", "undated", "type", "source", "collection"];

/// What gives meaning to the names in a search: gazetteers for `near`, and the graphs for `collection`.
#[derive(Clone)]
pub(super) struct Background {
    pub gazetteers: Gazetteers,
    pub graphs: Arc<dyn Graphs>,
}

/// The search that a request asks for.
pub(super) struct RequestedSearch {
    pub search: Search,
    /// What `near` was taken to mean, if it is a name.
    pub chosen: Option<ChosenPlace>,
}

pub(super) fn read_search(parameters: &Parameters, background: &Background) -> Result<RequestedSearch, Exception> {
    let bbox: Option<Bbox> = parameters.get("bbox")?;
    let near: Option<Near> = parameters.get("near")?;
    let radius: Option<Radius> = parameters.get("radius")?;
    let (area, chosen) = match near {
        Some(_) if bbox.is_some() => return Err(Exception::invalid("give either bbox or near, not both")),
        Some(near) => {
            let found = near.surroundings(radius.unwrap_or_default(), &background.gazetteers);
            let found = found.map_err(|cause| Exception::invalid(format!("near: {cause}")))?;
            (Some(found.area), found.chosen)
        }
        None if radius.is_some() => return Err(Exception::invalid("radius needs near")),
        None => (bbox.map(Area::in_box), None),
    };
    let filter = read_filter(parameters, &*background.graphs)?;
    Ok(RequestedSearch { search: Search { area, filter }, chosen })
}

fn read_filter(parameters: &Parameters, graphs: &dyn Graphs) -> Result<PlaceFilter, Exception> {
    let period = DateFilter::new(parameters.get("from")?, parameters.get("to")?).map_err(Exception::invalid)?;
    let types: Vec<_> = parameters.list("type").map(str::to_owned).collect();
    let sources: Vec<_> = parameters.list("source").map(place_source).collect::<Result<_, _>>()?;
    let filter = PlaceFilter::new(parameters.text("text").unwrap_or_default(), period, &types, &sources);
    let filter = match parameters.text("undated") {
        None => filter,
        Some("include") => filter.keeping_undated(),
        Some(_) => return Err(Exception::invalid("undated: expected include")),
    };
    let Some(collection) = parameters.text("collection") else { return Ok(filter) };
    Ok(filter.in_collection(Lookup::read(graphs, |lookup| Collections::new(lookup).members_of(collection))?))
}

/// Reads an item of the parameter `source`, in upper or lower case.
fn place_source(text: &str) -> Result<PlaceSource, Exception> {
    PlaceSource::named(text).ok_or_else(|| {
        Exception::invalid(format!("source: expected one of {}", PlaceSource::ALL.map(PlaceSource::as_str).join(", ")))
    })
}
