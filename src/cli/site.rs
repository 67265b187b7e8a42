//! `placegraph site`: the page's Explore tab as plain files.

use std::path::PathBuf;

use clap::builder::RangedU64ValueParser;
use oxigraph::model::NamedNode;
use placegraph_query::describe::DatasetDetails;
use placegraph_server::{SiteFolder, SiteSummary, StaticSite};
use placegraph_store::Absent;
use placegraph_text::count::Count;
use placegraph_text::quoting::Printable;

use super::data::{self, Served};
use super::inputs::Common;
use super::page_flags::PageFlags;
use super::{Failure, Status};
use crate::terminal::{notices, tell};

/// What stands for the site's address if the user has not given it. No host can have this name.
const UNKNOWN_URL: &str = "https://placegraph.invalid";

#[derive(clap::Args)]
pub(super) struct Args {
    #[command(flatten)]
    load: data::Args,

    /// The folder to write: a new or empty one, or one that this command wrote before
    #[arg(short, long, value_name = "DIR")]
    output: PathBuf,

    /// The URL at which you will publish the folder. Only the id of its IIIF Collection depends on it
    #[arg(long, value_name = "URL", value_parser = super::find::http_url)]
    public_url: Option<String>,

    /// The URL of the dataset's licence, for its description
    #[arg(long, visible_alias = "license", value_name = "URL", value_parser = super::describe::licence)]
    licence: Option<NamedNode>,

    /// Fetch the images of georeferenced maps from their publishers, and warp each into a picture for the site
    #[arg(long)]
    fetch_images: bool,

    /// The most pixels along either side of a warped map, from 256 to 8192
    #[arg(long, value_name = "PIXELS", default_value = "2048")]
    #[arg(value_parser = RangedU64ValueParser::<usize>::new().range(256..=8192))]
    image_size: usize,

    #[command(flatten, next_help_heading = "Page")]
    page: Box<PageFlags>,
}

/// Writes the site. The folder is checked first, since loading may take minutes.
pub(super) fn run(args: Args, common: &Common) -> Result<Status, Failure> {
    if args.load.is_empty() {
        return Err("there is nothing to put on the map; name an INPUT, or a store with --store DIR".into());
    }
    if let Some(input) = args.load.folder_around(&args.output) {
        let input = input.display();
        return Err(
            format!("the site would be inside {input}, which is read as input; give -o a folder outside it").into()
        );
    }
    let folder = SiteFolder::open(&args.output)?;
    let mut status = Status::Done;
    let Served { graphs, places, gazetteers, .. } = args.load.into_served(common, &mut status, Absent::Refuse)?;
    if status == Status::Faulty && places.bounds()?.is_none() {
        return Err("no place could be read, so the site was not written".into());
    }

    let page = args.page.options();
    let url = args.public_url.as_deref().unwrap_or(UNKNOWN_URL).trim_end_matches("index.html").trim_end_matches('/');
    let site = StaticSite {
        graphs,
        places,
        gazetteers,
        dataset: DatasetDetails { title: page.title.clone(), licence: args.licence },
        page,
        collection_id: format!("{url}/collection.json"),
        image_client: args.fetch_images.then(|| common.client()),
        image_size: args.image_size,
        threads: common.threads(),
    };
    let summary = site.write(folder, &notices())?;

    let shown = args.output.display().to_string();
    tell(format_args!("Wrote a site with {} to {}.", Count(summary.places, "place"), Printable(&shown)));
    tell_of_maps(&summary, args.image_size);
    if args.public_url.is_none() {
        tell(format_args!(
            "note: give --public-url, so that the site's collection.json has its true address as its id."
        ));
    }
    Ok(if summary.failed_maps > 0 { Status::Faulty } else { status })
}

fn tell_of_maps(summary: &SiteSummary, image_size: usize) {
    let SiteSummary { warped_maps, reused_maps, unfetched_maps, failed_maps, .. } = *summary;
    if warped_maps + reused_maps + failed_maps > 0 {
        let warped = Count(warped_maps, "map");
        tell(format_args!(
            "Warped {warped} to at most {image_size} pixels, and reused {reused_maps}; {failed_maps} failed."
        ));
    }
    if unfetched_maps > 0 {
        let maps = Count(unfetched_maps, "georeferenced map");
        tell(format_args!("note: {maps} can be drawn in place only with --fetch-images."));
    }
}
