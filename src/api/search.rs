//! Finding the places of a graph, without SPARQL.

use std::fmt::Display;

use placegraph_iiif::place::PlaceSource;
use placegraph_io::source::Opener;
use placegraph_query::search::{Fields, Paging, output};

use super::error::{watched, wrong_option};
use super::{Error, ErrorKind, Graph, Input, Monitor};
use crate::Failure;
use crate::searching::{self, Criteria, Found, warn_of_empty_fields};

/// Which places [`Graph::find`] gives. Each field is written as the flag of `placegraph find` that has its name.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Search {
    /// Places that meet this box: `WEST,SOUTH,EAST,NORTH`.
    pub bbox: Option<String>,
    /// Places within `radius` of this: `LONGITUDE,LATITUDE`, or the name of a place.
    pub near: Option<String>,
    /// A distance such as `30km`. Without it, that is 5 km.
    pub radius: Option<String>,
    /// Places that lie wholly inside these shapes: GeoJSON, WKT, a Shapefile or a GeoPackage.
    pub within: Option<Input>,
    /// Places that meet such shapes.
    pub intersects: Option<Input>,
    /// Places whose labels, metadata or summaries hold all these words.
    pub text: Option<String>,
    /// Places dated in or after this year, month or day, such as `1931-05`.
    pub from: Option<String>,
    /// Places dated in or before this year, month or day.
    pub to: Option<String>,
    /// Places of resources of any of these types, such as `Manifest`.
    pub types: Vec<String>,
    /// Places that were stated in any of these ways, such as `navPlace`.
    pub sources: Vec<String>,
    /// The labels of `metadata` entries whose values are added to each place.
    pub fields: Vec<String>,
    /// The most places to give.
    pub limit: Option<usize>,
    /// How many places to skip.
    pub offset: usize,
}

impl Graph {
    /// The places that match a search, the best fit first, as a GeoJSON Feature Collection.
    ///
    /// ```
    /// let graph = placegraph::Reader::new().load(["samples"])?;
    /// let mut search = placegraph::Search::default();
    /// search.near = Some("Lisbon".into());
    /// assert!(graph.find(&search, &placegraph::Monitor::default())?.contains(r#""type":"Feature","#));
    /// # Ok::<(), placegraph::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the search is malformed, or names a place that is unknown or unclear. `monitor` is told what a name was taken
    /// to mean.
    pub fn find(&self, search: &Search, monitor: &Monitor) -> Result<String, Error> {
        watched(monitor, || {
            let criteria = search.criteria()?;
            let opener = Opener { notices: monitor.notices(), ..Opener::default() };
            let prepared =
                criteria.search(&self.gazetteers, &opener).map_err(|error| ErrorKind::Argument.because(error))?;
            let fields = Fields::new(&search.fields);
            let paging = Paging { offset: search.offset, limit: search.limit.unwrap_or(usize::MAX) };
            let geojson = || -> Result<String, Failure> {
                let found = Found::by(&prepared, paging, &fields, &*self.places, &*self.graphs)?;
                criteria.remark_on(&found, &*self.places, &opener.notices)?;
                if !found.page.places.is_empty() {
                    warn_of_empty_fields(&fields, &opener.notices);
                }
                let mut out = Vec::new();
                output::geojson(&found.page, &[], &mut out)?;
                Ok(String::from_utf8(out)?)
            };
            geojson().map_err(|error| ErrorKind::Query.because(error))
        })
    }
}

impl Search {
    fn criteria(&self) -> Result<Criteria, Error> {
        let areas = [self.bbox.is_some(), self.near.is_some(), self.within.is_some(), self.intersects.is_some()];
        if areas.into_iter().filter(|&is_given| is_given).count() > 1 {
            return Err(ErrorKind::Argument.because("give only one of bbox, near, within and intersects"));
        }
        Ok(Criteria {
            bbox: parsed("bbox", self.bbox.as_deref(), str::parse)?,
            near: parsed("near", self.near.as_deref(), str::parse)?,
            radius: parsed("radius", self.radius.as_deref(), searching::radius)?,
            within: self.within.clone().map(|Input(input)| input),
            intersects: self.intersects.clone().map(|Input(input)| input),
            text: self.text.clone(),
            from: parsed("the first date", self.from.as_deref(), str::parse)?,
            to: parsed("the last date", self.to.as_deref(), str::parse)?,
            types: self.types.clone(),
            sources: self.sources.iter().map(|name| source_named(name)).collect::<Result<_, _>>()?,
        })
    }
}

/// The value of the field `name`, if it was given.
fn parsed<T, E: Display>(name: &str, text: Option<&str>, parse: fn(&str) -> Result<T, E>) -> Result<Option<T>, Error> {
    text.map(parse).transpose().map_err(|problem| wrong_option(name, problem))
}

fn source_named(name: &str) -> Result<PlaceSource, Error> {
    PlaceSource::named(name).ok_or_else(|| {
        wrong_option("sources", format_args!("choose from {}", PlaceSource::ALL.map(PlaceSource::as_str).join(", ")))
    })
}
