//! `placegraph find`: search places without writing SPARQL.

use std::io::{self, Write};

use placegraph_io::output::{Content, Format};
use placegraph_io::source::Input;
use placegraph_jsonld::iri;
use placegraph_query::search::output::{self, collection, rows};
use placegraph_query::search::{Near, Paging, ResultPage};

use super::data::Searched;
use super::inputs::Common;
use super::{Failure, Status, data, fields, output_file};
use crate::in_memory::Wanted;
use crate::searching::{Criteria, Found, note_places, warn_of_empty_fields};
use crate::terminal::{self, tell};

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

pub(super) fn http_url(text: &str) -> Result<String, &'static str> {
    if iri::is_http(text) && iri::is_valid(text) { Ok(text.to_owned()) } else { Err("expected an HTTP(S) URL") }
}

/// Finds the places and writes them. The search is checked first, since loading may take minutes.
pub(super) fn run(mut args: Args, common: &Common) -> Result<Status, Failure> {
    let format = args.output.format(args.format, Content::Places, Format::Table)?;
    args.load.spare_from(&args.output, common)?;
    args.output.spare(args.criteria.within.iter().chain(&args.criteria.intersects).filter_map(Input::path))?;
    let search = args.criteria.search(common.gazetteers()?, &common.opener())?;
    let fields = args.fields.for_format(format)?;
    let mut out = args.output.create(format)?;
    let mut status = Status::Done;
    args.load.looks_up_names = matches!(args.criteria.near, Some(Near::Name(_)));
    let wanted = Wanted { graph: !fields.is_empty(), places: true, descriptions: args.criteria.text.is_some() };
    let Searched { places, graphs } = args.load.into_searched(common, &mut status, wanted)?;
    let paging = Paging { offset: args.offset, limit: args.limit.unwrap_or(usize::MAX) };
    let found = Found::by(&search, paging, &fields, &*places, &*graphs)?;
    let page = &found.page;

    let unlisted = write(page, format, &args.id, &mut out)?;
    out.commit()?;

    let more = page.next_offset().map(|next| format!("; for more, raise --limit or give --offset {next}"));
    tell(format_args!("{}{}.", page.describe(), more.unwrap_or_default()));
    let notices = terminal::notices();
    args.criteria.remark_on(&found, &*places, &notices)?;
    let predicate = "in no Manifest that a viewer can open, and so only in the Collection's own navPlace";
    note_places(unlisted, predicate, &notices);
    if !page.places.is_empty() {
        warn_of_empty_fields(&fields, &notices);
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
