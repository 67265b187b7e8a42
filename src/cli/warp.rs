//! `placegraph warp`: georeferenced maps as a GeoTIFF or as MBTiles.

use std::path::{Path, PathBuf};

use placegraph_io::destination::PendingFile;
use placegraph_io::output::tiled::{SIDE, TileGrid};
use placegraph_server::{LayerChoice, Resolution, WarpFormat, WarpPlan};
use placegraph_store::Absent;
use placegraph_text::count::{ByteCount, Count};
use placegraph_text::quoting::Printable;

use super::data::{self, Served};
use super::inputs::Common;
use super::{Failure, Status};
use crate::terminal::{notices, tell};

#[derive(clap::Args)]
pub(super) struct Args {
    #[command(flatten)]
    load: data::Args,

    /// The file to write: FILE.tif for a GeoTIFF, or FILE.mbtiles
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,

    /// Fetch the images of the maps from their publishers
    #[arg(long)]
    fetch_images: bool,

    /// The most ground that a pixel may cover. The default keeps all the detail of the most detailed map
    #[arg(long, value_name = "METRES", value_parser = metres)]
    resolution: Option<f64>,

    /// The resolution as the zoom of a web map, from 0 to 24
    #[arg(long, conflicts_with = "resolution", value_parser = clap::value_parser!(u32).range(0..=24))]
    zoom: Option<u32>,

    /// Only say how large the file would be
    #[arg(long)]
    dry_run: bool,

    /// The map with this place id
    #[arg(long = "place", value_name = "ID", help_heading = CHOICE_HEADING)]
    places: Vec<String>,

    /// The map with this place id, and all others of its Manifest or document
    #[arg(long = "atlas", value_name = "ID", help_heading = CHOICE_HEADING)]
    atlases: Vec<String>,

    /// The maps of this Manifest
    #[arg(long = "manifest", value_name = "ID", help_heading = CHOICE_HEADING)]
    manifests: Vec<String>,

    /// The maps of this Collection
    #[arg(long = "collection", value_name = "ID", help_heading = CHOICE_HEADING)]
    collections: Vec<String>,
}

const CHOICE_HEADING: &str = "Which maps (each may be repeated; the default is all)";

fn metres(text: &str) -> Result<f64, &'static str> {
    text.parse()
        .ok()
        .filter(|metres: &f64| metres.is_finite() && *metres > 0.0)
        .ok_or("give a number of metres above 0")
}

fn format_of(path: &Path) -> Option<WarpFormat> {
    match path.extension()?.to_ascii_lowercase().to_str()? {
        "tif" | "tiff" => Some(WarpFormat::GeoTiff),
        "mbtiles" => Some(WarpFormat::MbTiles),
        _ => None,
    }
}

/// Writes the file. Its path is tried first, since loading may take minutes.
pub(super) fn run(args: Args, common: &Common) -> Result<Status, Failure> {
    if args.load.is_empty() {
        return Err("there is nothing to warp; name an INPUT, or a store with --store DIR".into());
    }
    let format = format_of(&args.output).ok_or("give -o a name that ends in .tif or .mbtiles")?;
    let file = if args.dry_run { None } else { Some(PendingFile::create(&args.output)?) };
    let mut status = Status::Done;
    let Served { graphs, places, .. } = args.load.into_served(common, &mut status, Absent::Refuse)?;

    let choice = LayerChoice {
        places: args.places,
        atlases: args.atlases,
        manifests: args.manifests,
        collections: args.collections,
    };
    let resolution = args.zoom.map(Resolution::Zoom).or(args.resolution.map(Resolution::Metres));
    let plan = WarpPlan::new(&*graphs, &*places, &choice, resolution.unwrap_or(Resolution::Full), format)?;
    tell_size(&plan);
    let Some(file) = file else { return Ok(status) };

    let missing = plan.write(&file, args.fetch_images.then(|| common.client()), common.threads(), &notices())?;
    for (map, why) in &missing {
        tell(format_args!("error: the map {map} is missing, in whole or in part: {}", Printable(why)));
    }
    let name = args.output.display().to_string();
    let is_whole = missing.is_empty() && status == Status::Done;
    if !is_whole && args.output.exists() {
        tell(format_args!(
            "{} is left as it was, since the new file is not whole. To have that, give -o a new name.",
            Printable(&name)
        ));
        return Ok(Status::Faulty);
    }
    let size = ByteCount(file.file().metadata()?.len());
    file.commit()?;
    tell(format_args!("Wrote {size} to {}.", Printable(&name)));
    Ok(Status::faulty_if(!is_whole))
}

fn tell_size(plan: &WarpPlan) {
    let TileGrid { zoom, columns, rows, .. } = plan.grid();
    let [width, height] = [columns, rows].map(|tiles| u64::from(tiles) * u64::from(SIDE));
    let (maps, size) = (Count(plan.maps(), "map"), ByteCount(plan.most_bytes()));
    tell(format_args!("{maps} at zoom {zoom}: {width} × {height} pixels, in a file of at most {size}."));
}
