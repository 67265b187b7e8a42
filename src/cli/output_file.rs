//! The file that `-o` names: the checks on it, and the flag itself as `find` and `query` have it.

use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};

use placegraph_io::destination::Destination;
use placegraph_io::output::{Content, Format, misleading_extension};

use super::Failure;

#[derive(Debug, Default, clap::Args)]
#[group(skip)]
pub(super) struct Args {
    /// Write to FILE, gzipped if its name ends in .gz [default: standard output]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
}

impl Args {
    /// `usual` is for when neither `--format` nor the name gives one.
    pub(super) fn format(&self, named: Option<Format>, content: Content, usual: Format) -> Result<Format, Failure> {
        let path = self.output.as_deref();
        let format = named.or_else(|| content.format_of(path?)).unwrap_or(usual);
        let Some(extension) = path.and_then(|path| misleading_extension(path, &format.extensions())) else {
            return Ok(format);
        };
        let formats: Vec<_> = content.formats().filter(|it| named.is_none_or(|named| named == *it)).collect();
        let fitting: Vec<_> = formats.iter().map(|it| it.extensions().first().copied().unwrap_or("txt")).collect();
        let what = if named.is_some() { "the format that --format names" } else { "no such format" };
        Err(format!("-o names a .{extension} file, but this writes {what}; end the name in .{}", fitting.join(", ."))
            .into())
    }

    /// Refuses to write over any of these.
    pub(super) fn spare<'p>(&self, inputs: impl IntoIterator<Item = &'p Path>) -> Result<(), Failure> {
        refuse_overwriting(self.output.as_deref(), inputs)
    }

    pub(super) fn path(&self) -> Option<&Path> {
        self.output.as_deref()
    }

    pub(super) fn create(&self, format: Format) -> Result<Destination, Failure> {
        create(self.path(), format)
    }
}

pub(super) fn refuse_overwriting<'p>(
    output: Option<&Path>,
    inputs: impl IntoIterator<Item = &'p Path>,
) -> Result<(), Failure> {
    let target = output.and_then(|path| path.canonicalize().ok());
    if target.is_some() && inputs.into_iter().any(|path| path.canonicalize().ok() == target) {
        return Err("the output file is also an input, and would be overwritten; choose another".into());
    }
    Ok(())
}

pub(super) fn create(path: Option<&Path>, format: Format) -> Result<Destination, Failure> {
    if format == Format::GeoPackage {
        let Some(path) = path else {
            let advice = "a GeoPackage cannot be shown on a terminal; give -o FILE.gpkg";
            return if io::stdout().is_terminal() { Err(advice.into()) } else { Ok(Destination::create(None)?) };
        };
        // SQLite would apply the old file's log to the new one.
        if Path::new(&format!("{}-wal", path.display())).exists() {
            return Err(format!("{} is open in another program, such as QGIS; close it there", path.display()).into());
        }
    }
    Ok(Destination::create(path)?)
}
