//! `placegraph locate`: give Manifests a navPlace from the catalogue.

use std::io;
use std::path::{Path, PathBuf};

use placegraph_iiif::pipeline::Settings;
use placegraph_io::output::misleading_extension;
use placegraph_io::source::Input;
use placegraph_text::encoding::CodePage;
use rustc_hash::FxHashSet;

use super::fix::{is_stream, refuse_packed};
use super::inputs::Common;
use super::{Failure, Status};
use crate::locate::output::{self, Batch};
use crate::locate::{Catalogue, File, Locator, Log, Options, Origin, marc, mods, rows};
use crate::terminal;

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

    /// Take them from fields 034 and 255 of MARC 21 records, as MARCXML or binary: a file or a folder
    #[arg(long, value_name = "PATH")]
    marc: Option<PathBuf>,

    /// Take them from a spreadsheet (CSV, .xlsx or .ods) whose rows each name a Manifest, Canvas or Range
    #[arg(long, value_name = "FILE")]
    csv: Option<PathBuf>,

    /// Give each Canvas the footprints of its georeferenced maps, from Annotations among the inputs
    #[arg(long)]
    from_georeference: bool,

    /// Take the places from each Manifest's own metadata: its coordinates, and with --gazetteer its place names
    #[arg(long, conflicts_with = "no_metadata")]
    from_metadata: bool,

    /// Change no Manifest, but write those places and what is in doubt to a spreadsheet, to correct and give to --csv
    #[arg(long, value_name = "FILE", conflicts_with_all = ["mods", "marc", "csv", "from_georeference", "output", "in_place", "replace"])]
    review: Option<PathBuf>,

    /// Use only the MODS subjects of this authority, such as geonames; may be repeated
    #[arg(long, value_name = "NAME", value_delimiter = ',', conflicts_with_all = ["marc", "csv", "from_georeference", "from_metadata"])]
    authority: Vec<String>,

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

/// A file between the two passes.
struct Surveyed<'a> {
    input: Input,
    given: &'a Input,
    has_manifest: bool,
    /// `--encoding`.
    encoding: Option<CodePage>,
    /// What cannot be read a second time.
    content: Option<File>,
}

impl Args {
    fn folder(&self) -> Option<&Path> {
        let has_many = self.inputs.iter().any(|input| input.path().is_some_and(Path::is_dir) || input.is_archive())
            || self.inputs.len() > 1;
        self.output.as_deref().filter(|path| {
            let name = path.to_string_lossy();
            let is_file = name == "-"
                || path.is_file()
                || [".json", ".jsonld", ".jsonl", ".gz"].iter().any(|end| name.ends_with(end));
            path.is_dir() || name.ends_with(std::path::is_separator) || (has_many && !is_file)
        })
    }

    /// Each file once, and none from an output folder that lies within an input.
    fn survey(&self, common: &Common, locator: &mut Locator<'_>, log: &mut Log) -> Vec<Surveyed<'_>> {
        let real = |input: &Input| path_of(input)?.canonicalize().ok();
        let written = self.folder().and_then(|folder| folder.canonicalize().ok());
        let (mut files, mut seen) = (Vec::new(), FxHashSet::default());
        for given in &self.inputs {
            let written =
                written.as_ref().filter(|written| real(given).is_some_and(|given| !given.starts_with(written)));
            for leaf in common.opener().leaves(given.clone()) {
                let Ok(input) = leaf.inspect_err(|error| log.error(&error.name, &error.cause)) else { continue };
                let is_output = |path: &PathBuf| written.is_some_and(|written| path.starts_with(written));
                if input.is_layer() || real(&input).is_some_and(|path| is_output(&path) || !seen.insert(path)) {
                    continue;
                }
                match File::read(&input, common.encoding)
                    .and_then(|mut file| Ok((locator.survey(&mut file, log)?, file)))
                {
                    Ok((has_manifest, file)) => {
                        files.push(Surveyed {
                            content: is_stream(&input).then_some(file),
                            input,
                            given,
                            encoding: common.encoding,
                            has_manifest,
                        });
                    }
                    Err(error) => log.error(&input.name(), error),
                }
            }
        }
        files
    }
}

impl Surveyed<'_> {
    /// The file as it is to be written, and whether it has changed.
    fn located(&mut self, locator: &mut Locator<'_>, log: &mut Log) -> io::Result<(File, bool)> {
        let mut file = self.content.take().map_or_else(|| File::read(&self.input, self.encoding), Ok)?;
        let has_changed = self.has_manifest && locator.locate(&mut file, log)?;
        Ok((file, has_changed))
    }
}

pub(super) fn run(args: Args, common: &Common) -> Result<Status, Failure> {
    if let Some(stream) = args.inputs.iter().find(|input| args.in_place && is_stream(input)) {
        return Err(format!("--in-place cannot change {}, which is not a file; use -o", stream.name()).into());
    }
    if args.in_place {
        refuse_packed("--in-place", &args.inputs, "-o FOLDER")?;
    }
    let file = args.output.as_deref().filter(|path| !path.is_dir());
    if let Some(extension) = file.and_then(|path| misleading_extension(path, &["json", "jsonld", "jsonl", "ndjson"])) {
        return Err(format!("-o names a .{extension} file, but this writes Manifests; end the name in .json").into());
    }
    if let Some(review) = &args.review {
        let is_review = |input| path_of(input).and_then(|path| path.canonicalize().ok()) == review.canonicalize().ok();
        if review.exists() && args.inputs.iter().any(is_review) {
            return Err("the --review file is also an input, and would be overwritten; choose another".into());
        }
        if let Some(extension) = misleading_extension(review, &["csv"]) {
            return Err(format!("--review names a .{extension} file, but this writes CSV; end the name in .csv").into());
        }
    }
    let mut log = Log::default();
    let catalogue = match (&args.mods, &args.marc, &args.csv) {
        (Some(path), ..) => mods::read(path, common.encoding, &args.authority, &mut log)?,
        (_, Some(path), _) => marc::read(path, common.encoding, &mut log)?,
        (.., Some(path)) => rows::read(path, common.encoding, &mut log)?,
        _ if args.from_metadata => Catalogue::new(Origin::Metadata),
        _ => Catalogue::new(Origin::Georeference),
    };
    let reads_places = args.from_georeference || args.from_metadata;
    let pipeline = reads_places.then(|| common.pipeline(&args.inputs, Settings::default())).transpose()?;
    let mut locator = Locator::new(
        catalogue,
        Options {
            replace: args.replace,
            in_place: args.in_place,
            base: common.base(),
            pipeline,
            review: args.review.as_deref(),
        },
    );
    let mut files = args.survey(common, &mut locator, &mut log);
    if !files.iter().any(|file| file.has_manifest) {
        return Err("no Manifest could be read".into());
    }
    if let Some(review) = &args.review {
        locator.write_review(review)?;
        common.passed_over.tell(&crate::terminal::notices());
        return Ok(Status::faulty_if(log.errors > 0));
    }
    let paths = match args.folder() {
        Some(folder) => {
            let names = output::names(&files.iter().map(|file| (&file.input, file.given)).collect::<Vec<_>>())?;
            std::fs::create_dir_all(folder)
                .map_err(|error| format!("cannot write to {}: {error}", folder.display()))?;
            Some(names.iter().map(|name| folder.join(name)).collect())
        }
        None => args.in_place.then(|| files.iter().filter_map(|file| path_of(&file.input)).collect::<Vec<_>>()),
    };
    if let Some(paths) = paths {
        let (mut batch, mut unwritten) = (Batch::new(common.threads()), Vec::new());
        for (surveyed, path) in files.iter_mut().zip(paths) {
            match surveyed.located(&mut locator, &mut log) {
                Ok((file, has_changed)) if has_changed || !args.in_place => unwritten.extend(batch.push(path, file)),
                Ok(_) => {}
                Err(error) => log.error(&surveyed.input.name(), error),
            }
        }
        unwritten.extend(batch.flush());
        unwritten.iter().for_each(|error| terminal::tell_error(error));
        log.errors += unwritten.len();
    } else {
        files.retain(|file| file.has_manifest);
        let [only] = &mut files[..] else {
            return Err(format!("{} files cannot be written as one; give -o FOLDER, or --in-place", files.len()).into());
        };
        output::write_one(&only.located(&mut locator, &mut log)?.0, args.output.as_deref())?;
    }
    locator.finish(&mut log);
    common.passed_over.tell(&crate::terminal::notices());
    Ok(Status::faulty_if(log.errors > 0))
}

fn path_of(input: &Input) -> Option<PathBuf> {
    if let Input::Path(path) = input { Some(path.clone()) } else { None }
}
