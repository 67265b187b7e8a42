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
use crate::locate::output::{self, FoundFile, WriteBatch};
use crate::locate::{
    Catalogue, CatalogueKind, LocateLog, LocateOptions, Locator, ManifestFile, marc, mods, spreadsheet,
};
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

pub(super) fn run(args: Args, common: &Common) -> Result<Status, Failure> {
    args.check_destinations()?;
    let mut log = LocateLog::default();
    let catalogue = args.read_catalogue(common, &mut log)?;
    let places_are_in_inputs = args.from_georeference || args.from_metadata;
    let pipeline = if places_are_in_inputs { Some(common.pipeline(&args.inputs, Settings::default())?) } else { None };
    let options = LocateOptions {
        replace: args.replace,
        in_place: args.in_place,
        base: common.base(),
        pipeline,
        review: args.review.as_deref(),
    };
    let mut locator = Locator::new(catalogue, options);
    let files = args.survey(common, &mut locator, &mut log);
    if !files.iter().any(|file| file.has_manifest) {
        return Err("no Manifest could be read".into());
    }
    if let Some(review) = &args.review {
        locator.write_review(review)?;
    } else {
        match args.output_paths(&files)? {
            Some(paths) => args.write_each(files, paths, common, &mut locator, &mut log),
            None => args.write_one(files, &mut locator, &mut log)?,
        }
        locator.finish(&mut log);
    }
    common.passed_over.tell(&terminal::notices());
    Ok(Status::faulty_if(log.errors > 0))
}

impl Args {
    /// Refuses what cannot be written, or would destroy an input, before anything is read.
    fn check_destinations(&self) -> Result<(), Failure> {
        if self.in_place {
            if let Some(stream) = self.inputs.iter().find(|input| is_stream(input)) {
                return Err(format!("--in-place cannot change {}, which is not a file; use -o", stream.name()).into());
            }
            refuse_packed("--in-place", &self.inputs, "-o FOLDER")?;
        }
        if let Some(output) = &self.output
            && !output.is_dir()
            && let Some(extension) = misleading_extension(output, &["json", "jsonld", "jsonl", "ndjson"])
        {
            return Err(
                format!("-o names a .{extension} file, but this writes Manifests; end the name in .json").into()
            );
        }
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
    fn read_catalogue(&self, common: &Common, log: &mut LocateLog) -> Result<Catalogue, Failure> {
        Ok(if let Some(path) = &self.mods {
            mods::read(path, common.encoding, &self.authority, log)?
        } else if let Some(path) = &self.marc {
            marc::read(path, common.encoding, log)?
        } else if let Some(path) = &self.csv {
            spreadsheet::read(path, common.encoding, log)?
        } else if self.from_metadata {
            Catalogue::new(CatalogueKind::Metadata)
        } else {
            Catalogue::new(CatalogueKind::Georeference)
        })
    }

    /// The path of `-o`, if it means a folder: it is one, it ends in a slash, or there may be many files to write and
    /// it does not look like a file.
    fn output_folder(&self) -> Option<&Path> {
        let path = self.output.as_deref()?;
        let name = path.to_string_lossy();
        let may_be_many = self.inputs.len() > 1
            || self.inputs.iter().any(|input| input.path().is_some_and(Path::is_dir) || input.is_archive());
        let looks_like_file = name == "-"
            || path.is_file()
            || [".json", ".jsonld", ".jsonl", ".gz"].iter().any(|end| name.ends_with(end));
        let is_folder = path.is_dir() || name.ends_with(std::path::is_separator) || (may_be_many && !looks_like_file);
        is_folder.then_some(path)
    }

    /// The first pass. It takes each file once, and none from an output folder that lies within an input.
    fn survey(&self, common: &Common, locator: &mut Locator<'_>, log: &mut LocateLog) -> Vec<SurveyedFile<'_>> {
        let output_folder = self.output_folder().and_then(|folder| folder.canonicalize().ok());
        let mut files = Vec::new();
        let mut seen = FxHashSet::default();
        for argument in &self.inputs {
            // An argument that is itself in the output folder is meant to be read.
            let skipped_folder = output_folder
                .as_ref()
                .filter(|folder| real_path(argument).is_some_and(|path| !path.starts_with(folder)));
            for leaf in common.opener().leaves(argument.clone()) {
                let Ok(input) = leaf.inspect_err(|error| log.error(&error.name, &error.cause)) else { continue };
                if input.is_layer() {
                    continue;
                }
                if let Some(path) = real_path(&input)
                    && (skipped_folder.is_some_and(|folder| path.starts_with(folder)) || !seen.insert(path))
                {
                    continue;
                }
                let name = input.name();
                match SurveyedFile::new(FoundFile { input, argument }, common.encoding, locator, log) {
                    Ok(file) => files.push(file),
                    Err(error) => log.error(&name, error),
                }
            }
        }
        files
    }

    /// Where each file is written, or None if there is a single output. This makes the output folder.
    fn output_paths(&self, files: &[SurveyedFile<'_>]) -> Result<Option<Vec<PathBuf>>, Failure> {
        if let Some(folder) = self.output_folder() {
            let names = output::names(&files.iter().map(|file| &file.found).collect::<Vec<_>>())?;
            std::fs::create_dir_all(folder)
                .map_err(|error| format!("cannot write to {}: {error}", folder.display()))?;
            Ok(Some(names.iter().map(|name| folder.join(name)).collect()))
        } else if self.in_place {
            Ok(Some(files.iter().filter_map(|file| plain_path(&file.found.input)).map(Path::to_owned).collect()))
        } else {
            Ok(None)
        }
    }

    /// The second pass, with a path for each file. An output folder also gets the files that have not changed.
    fn write_each(
        &self,
        files: Vec<SurveyedFile<'_>>,
        paths: Vec<PathBuf>,
        common: &Common,
        locator: &mut Locator<'_>,
        log: &mut LocateLog,
    ) {
        let mut batch = WriteBatch::new(common.threads());
        for (mut file, path) in files.into_iter().zip(paths) {
            match file.locate(locator, log) {
                Ok(located) if located.has_changed || !self.in_place => batch.push(path, located.content),
                Ok(_) => {}
                Err(error) => log.error(&file.found.input.name(), error),
            }
        }
        for error in batch.finish() {
            terminal::tell_error(&error);
            log.errors += 1;
        }
    }

    /// The second pass, with one file or standard output to write to.
    fn write_one(
        &self,
        mut files: Vec<SurveyedFile<'_>>,
        locator: &mut Locator<'_>,
        log: &mut LocateLog,
    ) -> Result<(), Failure> {
        files.retain(|file| file.has_manifest);
        let [only] = &mut files[..] else {
            return Err(format!("{} files cannot be written as one; give -o FOLDER, or --in-place", files.len()).into());
        };
        Ok(output::write_one(&only.locate(locator, log)?.content, self.output.as_deref())?)
    }
}

/// A file between the two passes.
struct SurveyedFile<'a> {
    found: FoundFile<'a>,
    has_manifest: bool,
    /// The value of `--encoding`.
    encoding: Option<CodePage>,
    /// The content is kept only if it cannot be read a second time, as that of standard input cannot.
    content: Option<ManifestFile>,
}

/// A file as it is to be written.
struct LocatedFile {
    content: ManifestFile,
    has_changed: bool,
}

impl<'a> SurveyedFile<'a> {
    /// Reads a file for the first pass.
    fn new(
        found: FoundFile<'a>,
        encoding: Option<CodePage>,
        locator: &mut Locator<'_>,
        log: &mut LocateLog,
    ) -> io::Result<Self> {
        let mut content = ManifestFile::read(&found.input, encoding)?;
        let has_manifest = locator.survey(&mut content, log)?;
        let content = is_stream(&found.input).then_some(content);
        Ok(Self { found, has_manifest, encoding, content })
    }

    /// Reads the file for the second pass, and gives its Manifests their places.
    fn locate(&mut self, locator: &mut Locator<'_>, log: &mut LocateLog) -> io::Result<LocatedFile> {
        let mut content = match self.content.take() {
            Some(kept) => kept,
            None => ManifestFile::read(&self.found.input, self.encoding)?,
        };
        let has_changed = self.has_manifest && locator.locate(&mut content, log)?;
        Ok(LocatedFile { content, has_changed })
    }
}

/// The path of an input that is on disk by itself, and not a member of an archive.
fn plain_path(input: &Input) -> Option<&Path> {
    if let Input::Path(path) = input { Some(path) } else { None }
}

/// The [`plain_path`] with its links resolved, by which two names of one file are seen to be the same.
fn real_path(input: &Input) -> Option<PathBuf> {
    plain_path(input)?.canonicalize().ok()
}
