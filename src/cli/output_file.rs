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
    /// The format in which to write `content`: the one `named` by `--format`, or else the one that the file's name
    /// suggests, or else `usual`. It is an error if the file's extension suggests another format than that.
    pub(super) fn format(&self, named: Option<Format>, content: Content, usual: Format) -> Result<Format, Failure> {
        let Some(path) = self.path() else { return Ok(named.unwrap_or(usual)) };
        let format = named.or_else(|| content.format_of(path)).unwrap_or(usual);
        let Some(extension) = misleading_extension(path, &format.extensions()) else { return Ok(format) };

        let possible = content.formats().filter(|format| named.is_none_or(|named| named == *format));
        let fitting: Vec<_> = possible.map(|format| format.extensions().first().copied().unwrap_or("txt")).collect();
        let fitting = fitting.join(", .");
        let written = if named.is_some() { "the format that --format names" } else { "no such format" };
        Err(format!("-o names a .{extension} file, but this writes {written}; end the name in .{fitting}").into())
    }

    /// Fails if the output would overwrite any of `inputs`.
    pub(super) fn spare<'p>(&self, inputs: impl IntoIterator<Item = &'p Path>) -> Result<(), Failure> {
        refuse_overwriting(self.output.as_deref(), inputs)
    }

    /// The file that `-o` names.
    pub(super) fn path(&self) -> Option<&Path> {
        self.output.as_deref()
    }

    /// Opens the output for writing in this format.
    pub(super) fn create(&self, format: Format) -> Result<Destination, Failure> {
        create(self.path(), format)
    }
}

/// Fails if `output` is the same file as any of `inputs`, by whatever path.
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

/// Opens a file, or else standard output, for writing in this format.
pub(super) fn create(path: Option<&Path>, format: Format) -> Result<Destination, Failure> {
    if format == Format::GeoPackage {
        check_geopackage_output(path)?;
    }
    Ok(Destination::create(path)?)
}

fn check_geopackage_output(path: Option<&Path>) -> Result<(), Failure> {
    match path {
        None if io::stdout().is_terminal() => {
            Err("a GeoPackage cannot be shown on a terminal; give -o FILE.gpkg".into())
        }
        // A GeoPackage is an SQLite database. SQLite would apply the old file's write-ahead log to the new file.
        Some(path) if Path::new(&format!("{}-wal", path.display())).exists() => {
            Err(format!("{} is open in another program, such as QGIS; close it there", path.display()).into())
        }
        _ => Ok(()),
    }
}

/// The failure to write into a folder that `-o` names.
pub(super) fn cannot_write(folder: &Path, error: &io::Error) -> Failure {
    format!("cannot write to {}: {error}", folder.display()).into()
}
