//! `placegraph locate`: give Manifests a navPlace from the catalogue.

use std::io;
use std::path::PathBuf;
use std::sync::Arc;

use placegraph_iiif::pipeline::Settings;
use placegraph_io::output::misleading_extension;
use placegraph_io::source::Input;

use super::inputs::Common;
use super::rewriting::{FileRewriter, Rewriting, real_path};
use super::{Failure, Status};
use crate::locate::{Catalogue, CatalogueKind, LocateOptions, Locator, marc, mods, spreadsheet};
use crate::rewriting::{DocumentFile, RewriteLog};
use crate::terminal;
use crate::upgrade::FileUpgrader;

#[derive(clap::Args)]
#[group(skip)]
#[command(group = clap::ArgGroup::new("catalogue").required(true).args(["mods", "marc", "csv", "from_georeference", "from_metadata"]))]
pub(super) struct Args {
    /// Files, folders, zip archives, URLs, or - for standard input: JSON or JSON Lines, plain or gzipped
    #[arg(value_name = "MANIFEST", required = true)]
    inputs: Vec<Input>,

    /// Take the places from a MODS record, a collection of them, or a folder
    #[arg(long, value_name = "PATH")]
    mods: Option<PathBuf>,

    /// Take them from MARC 21 records (034, 255) or UNIMARC ones (123, 206), as XML or binary: a file or a folder
    #[arg(long, value_name = "PATH")]
    marc: Option<PathBuf>,

    /// Take them from a spreadsheet (CSV, .xlsx, .xls or .ods) whose rows each name a Manifest, Canvas or Range
    #[arg(long, value_name = "FILE")]
    csv: Option<PathBuf>,

    /// Give each Canvas the footprints of its georeferenced maps, from Annotations among the inputs
    #[arg(long)]
    from_georeference: bool,

    /// Take the places from each Manifest's own metadata: its coordinates, and with --gazetteer its place names
    #[arg(long, conflicts_with = "no_metadata")]
    from_metadata: bool,

    /// Change no Manifest, but add those places and what is in doubt to a spreadsheet, to correct and give to --csv
    #[arg(long, value_name = "FILE", conflicts_with_all = ["mods", "marc", "csv", "from_georeference", "output", "in_place", "replace"])]
    review: Option<PathBuf>,

    /// Use only the MODS subjects of this authority, such as geonames; may be repeated
    #[arg(long, value_name = "NAME", value_delimiter = ',', conflicts_with_all = ["marc", "csv", "from_georeference", "from_metadata"])]
    authority: Vec<String>,

    /// Upgrade Presentation 2, which has no navPlace, to version 3 first
    #[arg(long, conflicts_with = "review")]
    upgrade: bool,

    /// Overwrite a navPlace that is there already
    #[arg(long)]
    replace: bool,

    /// Write to this file, or into this folder [default: standard output]
    #[arg(short, long, value_name = "PATH")]
    output: Option<PathBuf>,

    /// Change the files themselves, each all at once
    #[arg(long, conflicts_with = "output")]
    in_place: bool,
}

pub(super) fn run(args: Args, common: &Common) -> Result<Status, Failure> {
    let rewriting = Rewriting { inputs: &args.inputs, output: args.output.as_deref(), in_place: args.in_place };
    rewriting.check_destinations()?;
    args.check_review()?;
    if common.has_corrections() && (!args.from_metadata || args.review.is_some()) {
        return Err("here --corrections would do nothing; to write a sheet into Manifests, give it to --csv".into());
    }
    let mut log = RewriteLog::new(crate::terminal::notices());
    let catalogue = args.read_catalogue(common, &mut log)?;
    let places_are_in_inputs = args.from_georeference || args.from_metadata;
    let mut pipeline =
        if places_are_in_inputs { Some(common.pipeline(&args.inputs, Settings::default())?) } else { None };
    if let Some(pipeline) = pipeline.as_mut().filter(|_| args.review.is_some()) {
        // A person decides on each of these, so they are always worth proposing.
        Arc::make_mut(&mut pipeline.settings.metadata).titles = true;
    }
    let options = LocateOptions {
        replace: args.replace,
        in_place: args.in_place,
        upgrades: args.upgrade,
        base: common.base(),
        pipeline,
        review: args.review.as_deref(),
    };
    let upgrader = args.upgrade.then(|| FileUpgrader::new(args.in_place));
    let mut locating = Locating { locator: Locator::new(catalogue, options), upgrader };
    let files = rewriting.survey(common, &mut locating, &mut log);
    if !files.iter().any(|file| file.has_documents) {
        return Err("no Manifest could be read".into());
    }
    if let Some(review) = &args.review {
        locating.locator.write_review(review, common.encoding, &mut log)?;
    } else {
        if args.upgrade {
            rewriting.spare_originals(&files)?;
        }
        rewriting.write(files, common, &mut locating, &mut log)?;
        if let Some(upgrader) = locating.upgrader {
            upgrader.finish(&mut log);
        }
        locating.locator.finish(&mut log);
    }
    common.corrections().tell_unused_rows();
    common.passed_over.tell(&terminal::notices());
    Ok(Status::faulty_if(log.errors > 0))
}

/// Locates each file's Manifests, after upgrading them if that was asked.
struct Locating<'o> {
    locator: Locator<'o>,
    upgrader: Option<FileUpgrader>,
}

impl FileRewriter for Locating<'_> {
    /// A Manifest has the same names in both versions, so it need not be upgraded yet.
    fn survey(&mut self, file: &mut DocumentFile, log: &mut RewriteLog) -> io::Result<bool> {
        self.locator.survey(file, log)
    }

    fn rewrite(&mut self, file: &mut DocumentFile, has_documents: bool, log: &mut RewriteLog) -> io::Result<bool> {
        let is_upgraded = self.upgrader.as_mut().map_or(Ok(false), |upgrader| upgrader.upgrade(file, log))?;
        Ok((has_documents && self.locator.locate(file, log)?) || is_upgraded)
    }
}

impl Args {
    /// Refuses a review sheet that cannot be written, or would destroy an input, before anything is read.
    fn check_review(&self) -> Result<(), Failure> {
        if let Some(review) = &self.review {
            if review.exists() && self.inputs.iter().any(|input| real_path(input) == review.canonicalize().ok()) {
                return Err("the --review file is also an input, and would be overwritten; choose another".into());
            }
            if let Some(extension) = misleading_extension(review, &["csv"]) {
                return Err(
                    format!("--review names a .{extension} file, but this writes CSV; end the name in .csv").into()
                );
            }
        }
        Ok(())
    }

    /// The catalogue is empty if the places come from the inputs themselves.
    fn read_catalogue(&self, common: &Common, log: &mut RewriteLog) -> Result<Catalogue, Failure> {
        Ok(if let Some(path) = &self.mods {
            mods::read(path, common.encoding, &self.authority, log)?
        } else if let Some(path) = &self.marc {
            marc::read(path, common.encoding, log)?
        } else if let Some(path) = &self.csv {
            spreadsheet::read(path, common.encoding, common.gazetteers()?, log)?
        } else if self.from_metadata {
            Catalogue::new(CatalogueKind::Metadata)
        } else {
            Catalogue::new(CatalogueKind::Georeference)
        })
    }
}
