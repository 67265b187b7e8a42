//! A search for places as a user words it, and what the user is told of it, for `find` and the library.

use std::io;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use placegraph_geometry as geometry;
use placegraph_iiif::gazetteer::Gazetteers;
use placegraph_iiif::place::PlaceSource;
use placegraph_io::area_file;
use placegraph_io::notices::Notices;
use placegraph_io::output::Content;
use placegraph_io::source::{Input, Opener};
use placegraph_query::graph::{Graphs, Lookup};
use placegraph_query::search::{
    Area, Bbox, DateFilter, Fields, MatchOrder, Near, NearMisses, Paging, PlaceFilter, Places, Radius, ResultPage,
    Search, Time,
};
use placegraph_text::quantity::QuantityError;
use placegraph_text::quoting::Quoted;

use crate::Failure;

/// If some place lies this near to the point of `--near`, the point is taken to be where the user meant it to be.
const NEAR_METRES: f64 = 100_000.0;

/// A radius below this, with no unit, was probably meant in kilometres, miles or degrees.
const TINY_METRES: f64 = 100.0;

#[derive(clap::Args)]
pub(crate) struct Criteria {
    /// Places that meet this box, in degrees; west greater than east crosses the antimeridian
    #[arg(long, value_name = "W,S,E,N", group = "area", allow_hyphen_values = true)]
    pub bbox: Option<Bbox>,

    /// Places that come within --radius of this point, or of the town or country of this name
    #[arg(long, value_name = "LON,LAT|NAME", group = "area", allow_hyphen_values = true)]
    pub near: Option<Near>,

    /// The distance for --near, in m, km, mi, ft or nmi [default: 5km]
    #[arg(long, value_name = "DISTANCE", allow_hyphen_values = true, value_parser = radius)]
    pub radius: Option<WrittenRadius>,

    /// Places that lie wholly inside the shapes of this file: GeoJSON, WKT, Shapefile or GeoPackage
    #[arg(long, value_name = "FILE", group = "area")]
    pub within: Option<Input>,

    /// Places that meet the shapes of such a file
    #[arg(long, value_name = "FILE", group = "area")]
    pub intersects: Option<Input>,

    /// Places whose labels, metadata or summaries hold all these words, case and accents aside
    #[arg(long, value_name = "WORDS")]
    pub text: Option<String>,

    /// Places dated in or after this year, month or day, such as 1931 or 1931-05-01
    #[arg(long, value_name = "DATE", allow_hyphen_values = true)]
    pub from: Option<Time>,

    /// Places dated in or before this year, month or day
    #[arg(long, value_name = "DATE", allow_hyphen_values = true, value_parser = last_date)]
    pub to: Option<Time>,

    /// Places of resources of this type, such as Manifest or Canvas; may be repeated
    #[arg(long = "type", value_name = "TYPE", value_delimiter = ',')]
    pub types: Vec<String>,

    /// Places that were stated in this way; may be repeated
    #[arg(long = "source", value_name = "SOURCE", value_parser = place_sources(), value_delimiter = ',', ignore_case = true)]
    pub sources: Vec<PlaceSource>,
}

/// Parses the name of a way in which a document states a place.
fn place_sources() -> impl TypedValueParser<Value = PlaceSource> {
    PossibleValuesParser::new(PlaceSource::ALL.map(PlaceSource::as_str))
        .try_map(|name| PlaceSource::named(&name).ok_or("unknown source"))
}

/// The value of `--radius`.
#[derive(Clone, Copy)]
pub(crate) struct WrittenRadius {
    radius: Radius,
    /// Whether it was written without a unit.
    is_bare: bool,
}

pub(crate) fn radius(text: &str) -> Result<WrittenRadius, QuantityError> {
    Ok(WrittenRadius { radius: text.parse()?, is_bare: text.trim().parse::<f64>().is_ok() })
}

/// Reads the value of `--to`. For `convert` the same flag names a format, so that mistake has a message of its own.
fn last_date(text: &str) -> Result<Time, Failure> {
    if Content::Places.format_named(&text.to_lowercase()).is_some() {
        return Err("here --to is the last date; --format names the format".into());
    }
    Ok(text.parse()?)
}

/// The surroundings of `--near` or `--bbox`, for telling whether the user wrote latitude first.
struct AxisOrders {
    as_written: Area,
    swapped: Area,
    /// What a message calls the surroundings, such as "in the box".
    whereabouts: String,
}

impl Criteria {
    /// The search. Names are looked up in `gazetteers`, and files are read by `opener`.
    pub(crate) fn search(&self, gazetteers: &Gazetteers, opener: &Opener) -> Result<Search, Failure> {
        if self.radius.is_some() && self.near.is_none() {
            return Err("--radius needs --near".into());
        }
        let period = DateFilter::new(self.from, self.to).map_err(|problem| format!("--from and --to: {problem}"))?;
        let area = self.area(gazetteers, opener)?;
        let filter = PlaceFilter::new(self.text.as_deref().unwrap_or_default(), period, &self.types, &self.sources);
        Ok(Search { area, filter })
    }

    /// Where to search, or None for anywhere. The caller allows at most one of the four kinds of area.
    fn area(&self, gazetteers: &Gazetteers, opener: &Opener) -> Result<Option<Area>, Failure> {
        let area = if let Some(bbox) = self.bbox {
            Area::in_box(bbox)
        } else if let Some(near) = &self.near {
            let found = near.surroundings(self.radius(), gazetteers).map_err(|cause| format!("--near: {cause}"))?;
            if let Some(chosen) = found.chosen {
                opener.notices.tell(format_args!("note: --near is taken to mean {chosen}"));
            }
            found.area
        } else if let Some(file) = &self.within {
            Area::inside(area_file::read(file, opener)?)
        } else if let Some(file) = &self.intersects {
            Area::meeting(area_file::read(file, opener)?)
        } else {
            return Ok(None);
        };
        Ok(Some(area))
    }

    fn radius(&self) -> Radius {
        self.radius.map(|written| written.radius).unwrap_or_default()
    }

    /// None if no coordinates were given, or if they would not be on Earth when swapped.
    fn axis_orders(&self) -> Option<AxisOrders> {
        if let Some(bbox) = self.bbox {
            let swapped = Area::in_box(bbox.swapped()?);
            return Some(AxisOrders { as_written: Area::in_box(bbox), swapped, whereabouts: "in the box".to_owned() });
        }
        let Some(Near::Point(centre)) = self.near else { return None };
        let reach = Radius { metres: self.radius().metres.max(NEAR_METRES) };
        Some(AxisOrders {
            swapped: Area::near(centre.swapped()?, reach),
            as_written: Area::near(centre, reach),
            whereabouts: format!("within {:.0} km of the point", reach.metres / 1000.0),
        })
    }

    /// Tells what a search has left out, and what may be a mistake in it.
    pub(crate) fn remark_on(&self, found: &Found<'_>, places: &dyn Places, notices: &Notices) -> io::Result<()> {
        note_places(found.left_out.undated, "left out for having no date", notices);
        let partly_outside = "left out for lying partly outside the area; --intersects includes such places";
        note_places(found.left_out.partly_inside, partly_outside, notices);
        self.note_tiny_radius(notices);
        if found.page.matched == 0 {
            self.hint_at_swapped_coordinates(places, notices)?;
        }
        Ok(())
    }

    /// Says that a radius without a unit is in metres, if it is so small that another unit was probably meant.
    fn note_tiny_radius(&self, notices: &Notices) {
        if let Some(WrittenRadius { radius: Radius { metres }, is_bare: true }) = self.radius
            && metres > 0.0
            && metres < TINY_METRES
        {
            notices.tell(format_args!("note: --radius {metres} is in metres; for kilometres, write {metres}km"));
        }
    }

    /// Gives a hint if there are places only where the coordinates would point with latitude first.
    fn hint_at_swapped_coordinates(&self, places: &dyn Places, notices: &Notices) -> io::Result<()> {
        if let Some(AxisOrders { as_written, swapped, whereabouts }) = self.axis_orders()
            && !as_written.has_any(places)?
            && swapped.has_any(places)?
        {
            notices.tell(format_args!(
                "hint: Nothing lies {whereabouts}, but something would with its coordinates swapped. \
                 Longitude comes first: did you write latitude first?"
            ));
        }
        Ok(())
    }
}

/// What a search has found.
pub(crate) struct Found<'s> {
    pub page: ResultPage<'s>,
    left_out: NearMisses,
}

impl<'s> Found<'s> {
    /// Runs a search, and gives the places of one page their `fields`, which come from `graphs`.
    pub(crate) fn by(
        search: &'s Search,
        paging: Paging,
        fields: &Fields,
        places: &dyn Places,
        graphs: &dyn Graphs,
    ) -> Result<Self, Failure> {
        let matches = geometry::catching(|| search.matches(places))??;
        let left_out = matches.left_out;
        let mut page = search.page(matches, MatchOrder::BestFit, paging);
        if !fields.is_empty() {
            Lookup::read(graphs, |lookup| page.add_fields(fields, lookup))?;
        }
        Ok(Self { page, left_out })
    }
}

/// Tells a note such as "3 places are left out for having no date", unless `count` is zero.
pub(crate) fn note_places(count: usize, predicate: &str, notices: &Notices) {
    match count {
        0 => {}
        1 => notices.tell(format_args!("note: 1 place is {predicate}")),
        _ => notices.tell(format_args!("note: {count} places are {predicate}")),
    }
}

/// Warns of each label that gave no place a value, since it is probably misspelt.
pub(crate) fn warn_of_empty_fields(fields: &Fields, notices: &Notices) {
    for label in fields.never_found() {
        notices.tell(format_args!(
            "warning: no place has an entry {} in `metadata`; `placegraph query metadata-labels` lists the labels",
            Quoted(label)
        ));
    }
}
