//! `placegraph find`: search places without writing SPARQL.

use placegraph_geometry as geometry;
use placegraph_iiif::place::PlaceSource;
use placegraph_io::area_file;
use placegraph_io::output::{Content, Format};
use placegraph_io::source::Input;
use placegraph_jsonld::iri;
use placegraph_query::search::output::{self, collection, rows};
use placegraph_query::search::{Area, Bbox, DateFilter, Filter, Near, Order, Radius, Search, Time};

use super::inputs::Common;
use super::{Failure, Status, data, output_file};
use crate::terminal::tell;

/// A place this near to a point shows that the point is where it was meant to be.
const NEAR_METRES: f64 = 100_000.0;

/// A radius below this, with no unit, was probably meant in kilometres, miles or degrees.
const TINY_METRES: f64 = 100.0;

#[derive(clap::Args)]
pub(super) struct Args {
    #[command(flatten)]
    load: data::Args,

    #[command(flatten)]
    criteria: Box<Criteria>,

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

#[derive(Clone, Copy, Default)]
struct WrittenRadius {
    radius: Radius,
    is_bare: bool,
}

fn radius(text: &str) -> Result<WrittenRadius, &'static str> {
    Ok(WrittenRadius { radius: text.parse()?, is_bare: text.trim().parse::<f64>().is_ok() })
}

/// For `convert`, the same flag names a format.
fn last_date(text: &str) -> Result<Time, &'static str> {
    let is_format = Content::Places.format_named(&text.to_lowercase()).is_some();
    if is_format { Err("here --to is the last date; --format names the format") } else { text.parse() }
}

fn http_url(text: &str) -> Result<String, &'static str> {
    (iri::is_http(text) && iri::is_valid(text)).then(|| text.to_owned()).ok_or("expected an HTTP(S) URL")
}

impl Criteria {
    fn search(&self, common: &Common) -> Result<Search, Failure> {
        if self.radius.is_some() && self.near.is_none() {
            return Err("--radius needs --near".into());
        }
        let period = DateFilter::new(self.from, self.to).map_err(|problem| format!("--from and --to: {problem}"))?;
        let outline =
            |file: &Option<Input>| file.as_ref().map(|file| area_file::read(file, &common.opener())).transpose();
        let near = |near: &Near| {
            let radius = self.radius.unwrap_or_default().radius;
            let (area, chosen) = near.area(radius, common.gazetteers()?).map_err(|cause| format!("--near: {cause}"))?;
            chosen.inspect(|chosen| tell(format_args!("note: --near is taken to mean {chosen}")));
            Ok::<_, Failure>(area)
        };
        let area = (self.bbox.map(Area::in_box))
            .or(self.near.as_ref().map(near).transpose()?)
            .or(outline(&self.within)?.map(Area::inside))
            .or(outline(&self.intersects)?.map(Area::meeting));
        let filter = Filter::new(self.text.as_deref().unwrap_or_default(), period, &self.types, &self.sources);
        Ok(Search { area, filter })
    }

    /// The surroundings of --near or --bbox as written and with latitude first, and what to call them.
    fn both_orders(&self) -> Option<([Area; 2], String)> {
        if let Some(bbox) = self.bbox {
            return Some(([bbox, bbox.swapped()?].map(Area::in_box), "in the box".to_owned()));
        }
        let reach = self.radius.unwrap_or_default().radius.0.max(NEAR_METRES);
        let Some(Near::Point(centre)) = self.near else { return None };
        let areas = [centre, centre.swapped()?].map(|centre| Area::near(centre, Radius(reach)));
        Some((areas, format!("within {:.0} km of the point", reach / 1000.0)))
    }
}

/// The search is checked first, since loading may take minutes.
pub(super) fn run(mut args: Args, common: &Common) -> Result<Status, Failure> {
    let format = args.output.format(args.format, Content::Places, Format::Table)?;
    args.load.spare_from(&args.output)?;
    args.output.spare(args.criteria.within.iter().chain(&args.criteria.intersects).filter_map(Input::path))?;
    let search = args.criteria.search(common)?;
    let mut out = args.output.create(format)?;
    let mut status = Status::Done;
    args.load.looks_up_names = matches!(args.criteria.near, Some(Near::Name(_)));
    let places = args.load.into_places(common, &mut status, args.criteria.text.is_some())?;
    let matches = geometry::catching(|| search.matches(&*places))??;
    let (undated, partly_inside, mut unlisted) = (matches.undated, matches.partly_inside, 0);
    let page = search.page(matches, Order::BestFit, args.offset, args.limit.unwrap_or(usize::MAX));

    match format {
        Format::Csv => rows::csv(&page, &mut out)?,
        Format::GeoJson => output::geojson(&page, &[], &mut out)?,
        Format::GeoPackage => output::geopackage(&page, &mut out)?,
        Format::Iiif => unlisted = collection::write(&page, &args.id, &mut out)?,
        _ => rows::table(&page, &mut out)?,
    }
    out.commit()?;

    let more = page.next_offset().map(|next| format!("; for more, raise --limit or give --offset {next}"));
    tell(format_args!("{}{}.", page.describe(), more.unwrap_or_default()));
    let notes = [
        (undated, "left out for having no date"),
        (partly_inside, "left out for lying partly outside the area; --intersects includes such places"),
        (unlisted, "in no Manifest that a viewer can open, and so only in the Collection's own navPlace"),
    ];
    for (count, note) in notes.into_iter().filter(|(count, _)| *count > 0) {
        tell(format_args!("note: {count} {} {note}", if count == 1 { "place is" } else { "places are" }));
    }
    if let Some(WrittenRadius { radius: Radius(metres), is_bare: true }) = args.criteria.radius
        && metres > 0.0
        && metres < TINY_METRES
    {
        tell(format_args!("note: --radius {metres} is in metres; for kilometres, write {metres}km"));
    }
    if page.matched == 0
        && let Some(([written, swapped], whereabouts)) = args.criteria.both_orders()
        && !written.has_any(&*places)?
        && swapped.has_any(&*places)?
    {
        tell(format_args!(
            "hint: Nothing lies {whereabouts}, but something would with its coordinates swapped. \
             Longitude comes first: did you write latitude first?"
        ));
    }
    Ok(status)
}
