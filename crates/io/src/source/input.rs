//! What a user can name as an INPUT, and opening it as a stream of bytes.

use std::ffi::OsString;
use std::fs::File;
use std::io::{self, Cursor, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use placegraph_iiif::received::Source;
use placegraph_jsonld::iri;
use placegraph_jsonld::limits::MAX_FILE_BYTES;

use super::{Archive, ArchiveMember, fetch, gis, unsupported};

/// The extensions of the files beside a `.shp`: four that are read with it, and three kinds of index.
const SHAPEFILE_PARTS: [&str; 7] = ["shx", "dbf", "prj", "cpg", "sbn", "sbx", "qix"];

/// The extensions of the files that SQLite keeps beside a GeoPackage while it is open.
const GEOPACKAGE_PARTS: [&str; 3] = ["gpkg-wal", "gpkg-shm", "gpkg-journal"];

/// Somewhere that documents come from.
#[derive(Clone, Debug)]
pub enum Input {
    /// A file, a folder, a zip archive or a named pipe.
    Path(PathBuf),
    /// Standard input, which the user writes as `-`.
    Stdin,
    /// An http or https URL.
    Url(String),
    /// A file in a zip archive.
    Member(ArchiveMember),
    /// What a program has given to the library in memory. It is read as standard input is.
    Bytes {
        /// How messages name it.
        name: String,
        /// What a file with the same documents would hold.
        bytes: Arc<[u8]>,
    },
}

impl From<OsString> for Input {
    fn from(argument: OsString) -> Self {
        match argument.to_str() {
            Some("-") => Self::Stdin,
            Some(text) if iri::is_http(unpadded(text)) => Self::Url(unpadded(text).to_owned()),
            _ => Self::Path(argument.into()),
        }
    }
}

/// A text without what comes along unseen when it is pasted, or is read from a list: white space of any kind, a
/// byte-order mark, or a zero-width space.
fn unpadded(text: &str) -> &str {
    text.trim_matches(|character: char| character.is_whitespace() || matches!(character, '\u{FEFF}' | '\u{200B}'))
}

impl Input {
    /// How messages name the input.
    pub fn name(&self) -> String {
        match self {
            Self::Path(path) | Self::Member(ArchiveMember { path, .. }) => path.display().to_string(),
            Self::Stdin => "standard input".to_owned(),
            Self::Url(name) | Self::Bytes { name, .. } => name.clone(),
        }
    }

    /// The input's path, if it has one. A member of an archive has the path that it would have if that were a folder.
    pub fn path(&self) -> Option<&Path> {
        match self {
            Self::Path(path) | Self::Member(ArchiveMember { path, .. }) => Some(path),
            Self::Stdin | Self::Url(_) | Self::Bytes { .. } => None,
        }
    }

    /// Whether the input is a zip archive on disk.
    pub fn is_archive(&self) -> bool {
        matches!(self, Self::Path(path) if Archive::is_at(path))
    }

    /// Whether the input is a Shapefile or a GeoPackage.
    pub fn is_layer(&self) -> bool {
        self.path().is_some_and(gis::is_layer)
    }

    /// Whether the input is one of the other files of a Shapefile or a GeoPackage that lies beside it.
    pub(crate) fn is_part_of_layer(&self) -> bool {
        let extension = self.path().map(unsupported::extension).unwrap_or_default();
        (SHAPEFILE_PARTS.contains(&extension.as_str()) && self.with_extension("shp").is_some())
            || (GEOPACKAGE_PARTS.contains(&extension.as_str()) && self.with_extension("gpkg").is_some())
    }

    /// The write-ahead log of a GeoPackage, in which its latest changes may still be.
    pub(super) fn geopackage_log(&self) -> Option<Self> {
        let Self::Path(path) = self else { return self.with_extension("gpkg-wal") };
        // SQLite keeps the log beside the file itself, and not beside a link to it.
        let mut log = if path.is_symlink() { path.canonicalize().ok()? } else { path.clone() };
        log.as_mut_os_string().push("-wal");
        log.is_file().then_some(Self::Path(log))
    }

    /// Refuses a file whose size is too large for [`read_whole`], without reading any of it.
    pub fn check_fits_in_memory(&self) -> io::Result<()> {
        let size = match self {
            // SQLite reads a GeoPackage a page at a time, and most of the file may be tiles.
            _ if self.path().is_some_and(|path| unsupported::extension(path) == "gpkg") => 0,
            Self::Path(path) => path.metadata()?.len(),
            Self::Member(member) => member.size(),
            Self::Bytes { bytes, .. } => bytes.len() as u64,
            Self::Stdin | Self::Url(_) => 0,
        };
        if size > MAX_FILE_BYTES as u64 { Err(too_large()) } else { Ok(()) }
    }

    /// The file beside this one that has the same name but this extension, in lower or upper case.
    pub(super) fn with_extension(&self, extension: &str) -> Option<Self> {
        match self {
            Self::Path(path) => {
                let spellings = [extension, &extension.to_uppercase()].map(|spelling| path.with_extension(spelling));
                spellings.into_iter().find(|path| path.is_file()).map(Self::Path)
            }
            Self::Member(member) => member.with_extension(extension).map(Self::Member),
            Self::Stdin | Self::Url(_) | Self::Bytes { .. } => None,
        }
    }

    /// The files on disk that the input's documents come from.
    pub fn files(&self) -> Vec<PathBuf> {
        match self {
            Self::Path(path) if self.is_layer() => {
                let mut files = vec![path.clone()];
                let parts = SHAPEFILE_PARTS.into_iter().filter_map(|extension| self.with_extension(extension));
                for part in parts.chain(self.geopackage_log()) {
                    files.extend(part.files());
                }
                files
            }
            Self::Path(path) => vec![path.clone()],
            Self::Member(member) => vec![member.archive_path().to_owned()],
            Self::Stdin | Self::Url(_) | Self::Bytes { .. } => Vec::new(),
        }
    }
}

/// Opens an input that is not a folder. Gives where its documents will say that they came from, and its bytes.
pub fn open(input: &Input) -> io::Result<(Source, Box<dyn Read + Send>)> {
    let source = Source { name: input.name(), url: None };
    Ok(match input {
        Input::Path(path) => (source, Box::new(File::open(path).map_err(|error| explain_absence(path, error))?)),
        Input::Member(member) => (source, member.open()?),
        Input::Stdin => (source, Box::new(io::stdin())),
        Input::Bytes { bytes, .. } => (source, Box::new(Cursor::new(bytes.clone()))),
        Input::Url(url) => {
            let (base, body) = fetch::Client::default().open(url)?;
            (Source { url: Some(base), ..source }, body)
        }
    })
}

/// If a file was not found and its name suggests why, adds that to the error.
fn explain_absence(path: &Path, error: io::Error) -> io::Error {
    let name = path.to_string_lossy();
    let hint = if error.kind() != io::ErrorKind::NotFound {
        return error;
    } else if name.contains("://") || unpadded(&name).starts_with("www.") {
        "it was taken for a file, since a URL must start with http:// or https://"
    } else if unpadded(&name) != name {
        "its name starts or ends with a space, or with another character that cannot be seen"
    } else {
        return error;
    };
    io::Error::new(error.kind(), format!("{error}; {hint}"))
}

/// Reads all of a file that is held in memory whole, or fails if it is too large for that.
pub fn read_whole(stream: impl Read) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    if stream.take(MAX_FILE_BYTES as u64 + 1).read_to_end(&mut bytes)? > MAX_FILE_BYTES {
        return Err(too_large());
    }
    Ok(bytes)
}

fn too_large() -> io::Error {
    io::Error::other(format!("it is larger than {} MiB; split it", MAX_FILE_BYTES >> 20))
}
