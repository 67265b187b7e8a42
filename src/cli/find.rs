//! `placegraph find`: search places without writing SPARQL.

use std::io::{self, Write};

use placegraph_geometry as geometry;
use placegraph_iiif::place::PlaceSource;
use placegraph_io::area_file;
use placegraph_io::output::{Content, Format};
use placegraph_io::source::Input;
use placegraph_jsonld::iri;
use placegraph_query::graph::Lookup;
use placegraph_query::search::output::{self, collection, rows};
use placegraph_query::search::{
    Area, Bbox, DateFilter, MatchOrder, Near, Paging, PlaceFilter, Places, Radius, ResultPage, Search, Time,
};
use placegraph_text::quantity::QuantityError;

use super::data::{Searched, Wanted};
use super::inputs::Common;
use super::{Failure, Status, data, fields, output_file};
use crate::terminal::tell;

/// If some place lies this near to the point of `--near`, the point is taken to be where the user meant it to be.
const NEAR_METRES: f64 = 100_000.0;

/// A radius below this, with no unit, was probably meant in kilometres, miles or degrees.
const TINY_METRES: f64 = 100.0;

#[derive(clap::Args)]
pub(super) struct Args {
    #[command(flatten)]
    load: data::Args,

    #[command(flatten)]
    criteria: Box<Criteria>,

    #[command(flatten)]
    fields: fields::Args,

    /// Write at most N places [default: all]
    #[arg(long, value_name = "N")]
    limit: Option<usize>,

    /// Skip the first N places
    #[arg(long, value_name = "N", default_value_t = 0)]
    offset: usize,

    /// How to write the places [default: by the name of the output file, else table]
    #[arg(long, ignore_case = true, value_parser = super::choices::formats(&[Content::Places]))]
    format: Option<Format>,

    #[command(flatten)]
    output: output_file::Args,

    /// The id of the Collection that --format iiif writes: the URL at which you will publish it
    #[arg(long, value_name = "URL", default_value = "https://placegraph.invalid/find", value_parser = http_url)]
    id: String,
}

#[derive(clap::Args)]
struct Criteria {
    /// Places that meet this box, in degrees; west greater than east crosses the antimeridian
    #[arg(long, value_name = "W,S,E,N", group = "area", allow_hyphen_values = true)]
    bbox: Option<Bbox>,

    /// Places that come within --radius of this point, or of the town or country of this name
    #[arg(long, value_name = "LON,LAT|NAME", group = "area", allow_hyphen_values = true)]
    near: Option<Near>,

    /// The distance for --near, in m, km, mi, ft or nmi [default: 5km]
    #[arg(long, value_name = "DISTANCE", allow_hyphen_values = true, value_parser = radius)]
    radius: Option<WrittenRadius>,

    /// Places that lie wholly inside the shapes of this file: GeoJSON, WKT, Shapefile or GeoPackage
    #[arg(long, value_name = "FILE", group = "area")]
    within: Option<Input>,

    /// Places that meet the shapes of such a file
    #[arg(long, value_name = "FILE", group = "area")]
    intersects: Option<Input>,

    /// Places whose labels, metadata or summaries hold all these words, case and accents aside
    #[arg(long, value_name = "WORDS")]
    text: Option<String>,

    /// Places dated in or after this year, month or day, such as 1931 or 1931-05-01
    #[arg(long, value_name = "DATE", allow_hyphen_values = true)]
    from: Option<Time>,

    /// Places dated in or before this year, month or day
    #[arg(long, value_name = "DATE", allow_hyphen_values = true, value_parser = last_date)]
    to: Option<Time>,

    /// Places of resources of this type, such as Manifest or Canvas; may be repeated
    #[arg(long = "type", value_name = "TYPE", value_delimiter = ',')]
    types: Vec<String>,

    /// Places that were stated in this way; may be repeated
    #[arg(long = "source", value_name = "SOURCE", value_parser = super::choices::place_sources(), value_delimiter = ',', ignore_case = true)]
    sources: Vec<PlaceSource>,
}

/// The value of `--radius`.
#[derive(Clone, Copy)]
struct WrittenRadius {
    radius: Radius,
    /// Whether it was written without a unit.
    is_bare: bool,
}

fn radius(text: &str) -> Result<WrittenRadius, QuantityError> {
    Ok(WrittenRadius { radius: text.parse()?, is_bare: text.trim().parse::<f64>().is_ok() })
}

/// Reads the value of `--to`. For `convert` the same flag names a format, so that mistake has a message of its own.
fn last_date(text: &str) -> Result<Time, Failure> {
    if Content::Places.format_named(&text.to_lowercase()).is_some() {
        return Err("here --to is the last date; --format names the format".into());
    }
    Ok(text.parse()?)
}

pub(super) fn http_url(text: &str) -> Result<String, &'static str> {
    if iri::is_http(text) && iri::is_valid(text) { Ok(text.to_owned()) } else { Err("expected an HTTP(S) URL") }
}

/// The surroundings of `--near` or `--bbox`, for telling whether the user wrote latitude first.
struct AxisOrders {
    as_written: Area,
    swapped: Area,
    /// What a message calls the surroundings, such as "in the box".
    whereabouts: String,
}

impl Criteria {
    fn search(&self, common: &Common) -> Result<Search, Failure> {
        if self.radius.is_some() && self.near.is_none() {
            return Err("--radius needs --near".into());
        }
        let period = DateFilter::new(self.from, self.to).map_err(|problem| format!("--from and --to: {problem}"))?;
        let area = self.area(common)?;
        let filter = PlaceFilter::new(self.text.as_deref().unwrap_or_default(), period, &self.types, &self.sources);
        Ok(Search { area, filter })
    }

    /// Where to search, or None for anywhere. clap allows at most one of the four flags.
    fn area(&self, common: &Common) -> Result<Option<Area>, Failure> {
        let area = if let Some(bbox) = self.bbox {
            Area::in_box(bbox)
        } else if let Some(near) = &self.near {
            let found =
                near.surroundings(self.radius(), common.gazetteers()?).map_err(|cause| format!("--near: {cause}"))?;
            if let Some(chosen) = found.chosen {
                tell(format_args!("note: --near is taken to mean {chosen}"));
            }
            found.area
        } else if let Some(file) = &self.within {
            Area::inside(area_file::read(file, &common.opener())?)
        } else if let Some(file) = &self.intersects {
            Area::meeting(area_file::read(file, &common.opener())?)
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

    /// Says that a radius without a unit is in metres, if it is so small that another unit was probably meant.
    fn note_tiny_radius(&self) {
        if let Some(WrittenRadius { radius: Radius { metres }, is_bare: true }) = self.radius
            && metres > 0.0
            && metres < TINY_METRES
        {
            tell(format_args!("note: --radius {metres} is in metres; for kilometres, write {metres}km"));
        }
    }

    /// Gives a hint if there are places only where the coordinates would point with latitude first.
    fn hint_at_swapped_coordinates(&self, places: &dyn Places) -> io::Result<()> {
        if let Some(AxisOrders { as_written, swapped, whereabouts }) = self.axis_orders()
            && !as_written.has_any(places)?
            && swapped.has_any(places)?
        {
            tell(format_args!(
                "hint: Nothing lies {whereabouts}, but something would with its coordinates swapped. \
                 Longitude comes first: did you write latitude first?"
            ));
        }
        Ok(())
    }
}

/// Finds the places and writes them. The search is checked first, since loading may take minutes.
pub(super) fn run(mut args: Args, common: &Common) -> Result<Status, Failure> {
    let format = args.output.format(args.format, Content::Places, Format::Table)?;
    args.load.spare_from(&args.output, common)?;
    args.output.spare(args.criteria.within.iter().chain(&args.criteria.intersects).filter_map(Input::path))?;
    let search = args.criteria.search(common)?;
    let fields = args.fields.for_format(format)?;
    let mut out = args.output.create(format)?;
    let mut status = Status::Done;
    args.load.looks_up_names = matches!(args.criteria.near, Some(Near::Name(_)));
    let wanted = Wanted { graph: !fields.is_empty(), places: true, descriptions: args.criteria.text.is_some() };
    let Searched { places, graphs } = args.load.into_searched(common, &mut status, wanted)?;
    let matches = geometry::catching(|| search.matches(&*places))??;
    let left_out = matches.left_out;
    let paging = Paging { offset: args.offset, limit: args.limit.unwrap_or(usize::MAX) };
    let mut page = search.page(matches, MatchOrder::BestFit, paging);
    if !fields.is_empty() {
        Lookup::read(&*graphs, |lookup| page.add_fields(&fields, lookup))?;
    }

    let unlisted = write(&page, format, &args.id, &mut out)?;
    out.commit()?;

    let more = page.next_offset().map(|next| format!("; for more, raise --limit or give --offset {next}"));
    tell(format_args!("{}{}.", page.describe(), more.unwrap_or_default()));
    note_places(left_out.undated, "left out for having no date");
    note_places(
        left_out.partly_inside,
        "left out for lying partly outside the area; --intersects includes such places",
    );
    note_places(unlisted, "in no Manifest that a viewer can open, and so only in the Collection's own navPlace");
    if !page.places.is_empty() {
        fields::warn_of_empty(&fields);
    }
    args.criteria.note_tiny_radius();
    if page.matched == 0 {
        args.criteria.hint_at_swapped_coordinates(&*places)?;
    }
    Ok(status)
}

/// Writes the places. Gives the number that a IIIF Collection could not list under any item, which is zero for the
/// other formats.
fn write(page: &ResultPage<'_>, format: Format, collection_id: &str, out: &mut dyn Write) -> io::Result<usize> {
    match format {
        Format::Iiif => return collection::write(page, collection_id, out),
        Format::Csv => rows::csv(page, out)?,
        Format::GeoJson => output::geojson(page, &[], out)?,
        Format::GeoPackage => output::geopackage(page, out)?,
        _ => rows::table(page, out)?,
    }
    Ok(0)
}

/// Prints a note such as "3 places are left out for having no date", unless `count` is zero.
fn note_places(count: usize, predicate: &str) {
    match count {
        0 => {}
        1 => tell(format_args!("note: 1 place is {predicate}")),
        _ => tell(format_args!("note: {count} places are {predicate}")),
    }
}
