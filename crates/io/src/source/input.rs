//! Files, folders, zip archives, URLs and standard input, as one stream of documents in a stable order.

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::fmt;
use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use placegraph_iiif::received::{Received, Source};
use placegraph_jsonld::iri;
use placegraph_text::count::Count;
use placegraph_text::encoding::CodePage;
use placegraph_text::quoting::Printable;
use walkdir::{DirEntry, WalkDir};

use super::split::RECORD_SEPARATOR;
use super::{Archive, ArchiveMember, SourceError, Splitter, fetch, gis, syntax, unsupported};
use crate::notices::Notices;

const EXTENSIONS: &str = "json jsonld json-ld jsonl ndjson geojson geojsonl geojsonld geojsons geojsonseq json-seq";
/// The files beside a `.shp` that are read with it, and then its indexes.
const SHAPEFILE_PARTS: [&str; 7] = ["shx", "dbf", "prj", "cpg", "sbn", "sbx", "qix"];

#[derive(Clone, Debug)]
pub enum Input {
    Path(PathBuf),
    Stdin,
    Url(String),
    /// A file in a zip archive.
    Member(ArchiveMember),
}

impl From<OsString> for Input {
    fn from(argument: OsString) -> Self {
        match argument.to_str() {
            Some("-") => Self::Stdin,
            Some(url) if iri::is_http(url) => Self::Url(url.to_owned()),
            _ => Self::Path(argument.into()),
        }
    }
}

impl Input {
    pub fn name(&self) -> String {
        match self {
            Self::Path(path) | Self::Member(ArchiveMember { path, .. }) => path.display().to_string(),
            Self::Stdin => "standard input".to_owned(),
            Self::Url(url) => url.clone(),
        }
    }

    /// That of a member is as if its archive were a folder.
    pub fn path(&self) -> Option<&Path> {
        match self {
            Self::Path(path) | Self::Member(ArchiveMember { path, .. }) => Some(path),
            Self::Stdin | Self::Url(_) => None,
        }
    }

    pub fn is_archive(&self) -> bool {
        matches!(self, Self::Path(path) if Archive::is_at(path))
    }

    /// Whether it is a Shapefile or a GeoPackage.
    pub fn is_layer(&self) -> bool {
        self.path().is_some_and(gis::is_layer)
    }

    /// Whether it belongs to a Shapefile that lies beside it.
    pub(crate) fn is_part_of_layer(&self) -> bool {
        self.path().is_some_and(|path| SHAPEFILE_PARTS.contains(&unsupported::extension(path).as_str()))
            && self.with_extension("shp").is_some()
    }

    /// The file beside it that has this extension, in either case.
    pub(super) fn with_extension(&self, extension: &str) -> Option<Self> {
        match self {
            Self::Path(path) => {
                let spellings = [extension, &extension.to_uppercase()].map(|spelling| path.with_extension(spelling));
                spellings.into_iter().find(|path| path.is_file()).map(Self::Path)
            }
            Self::Member(member) => member.with_extension(extension).map(Self::Member),
            Self::Stdin | Self::Url(_) => None,
        }
    }

    /// The files on disk that its documents come from.
    pub fn files(&self) -> Vec<PathBuf> {
        match self {
            Self::Path(path) if self.is_layer() => {
                // The latest changes to a GeoPackage may still be in its log.
                let others = SHAPEFILE_PARTS.iter().chain(&["gpkg-wal"]).filter_map(|it| self.with_extension(it));
                [path.clone()].into_iter().chain(others.flat_map(|other| other.files())).collect()
            }
            Self::Path(path) => vec![path.clone()],
            Self::Member(member) => vec![member.archive_path().to_owned()],
            Self::Stdin | Self::Url(_) => Vec::new(),
        }
    }
}

type Leaves = Box<dyn Iterator<Item = Result<Input, SourceError>> + Send>;

/// The files that a run met in its folders and archives and did not read, a folder's hidden ones aside. Clones share one count.
///
/// It displays as clauses to end a summary with, each after a semicolon.
#[derive(Clone, Default)]
pub struct PassedOver(Arc<Mutex<BTreeMap<String, (PathBuf, usize)>>>);

/// Opens the inputs of one run, in the way that the user asked for.
#[derive(Clone, Default)]
pub struct Opener {
    /// `--encoding`: the code page of text that is not Unicode. Without it, the code page is guessed.
    pub encoding: Option<CodePage>,
    /// Hears of what a file holds that cannot be read as it is.
    pub notices: Notices,
    /// Counts the files that are not read.
    pub passed_over: PassedOver,
}

impl Opener {
    /// The same, but the files that it passes over are left out of this run's count.
    pub fn uncounted(&self) -> Self {
        Self { passed_over: PassedOver::default(), ..self.clone() }
    }

    /// The documents of `inputs`. With `split_arrays`, each item of a top-level array of documents is one.
    pub fn documents(&self, inputs: Vec<Input>, split_arrays: bool) -> Documents {
        let opener = self.clone();
        let leaves = Box::new(inputs.into_iter().flat_map(move |input| opener.leaves(input)));
        Documents { opener: self.clone(), leaves, current: None, split_arrays }
    }

    /// As [`open`], but a Shapefile or a GeoPackage gives GeoJSON.
    pub fn open_documents(&self, input: &Input) -> io::Result<(Source, Box<dyn Read + Send>)> {
        let Some(path) = input.path().filter(|_| input.is_layer()) else { return open(input) };
        Ok((Source { name: input.name(), url: None }, Box::new(io::Cursor::new(gis::to_geojson(input, path, self)?))))
    }

    /// The documents' files in a folder or an archive, or else the input itself. The other files are counted.
    pub fn leaves(&self, input: Input) -> Leaves {
        let folder = match &input {
            Input::Path(path) if path.is_dir() => path,
            Input::Path(path) if input.is_archive() => {
                return match self.members(path) {
                    Ok(members) => Box::new(members.into_iter().map(Ok)),
                    Err(cause) => Box::new(std::iter::once(Err(SourceError { name: input.name(), cause }))),
                };
            }
            _ => return Box::new(std::iter::once(Ok(input))),
        };
        let (counts, name) = (self.passed_over.clone(), input.name());
        let is_visible =
            |entry: &DirEntry| entry.depth() == 0 || !entry.file_name().as_encoded_bytes().starts_with(b".");
        let entries = WalkDir::new(folder).follow_links(true).sort_by_file_name().into_iter().filter_entry(is_visible);
        let mut count = 0;
        let mut files = entries
            .filter_map(move |entry| match entry {
                Ok(entry) if !entry.file_type().is_file() => None,
                Ok(entry) => match Input::Path(entry.into_path()) {
                    file if is_document(&file) => Some(Ok(file)),
                    file if file.is_part_of_layer() => None,
                    file => {
                        count += 1;
                        counts.record(&name, file.path()?, count);
                        None
                    }
                },
                // What a link to an enclosing folder leads to is read anyway.
                Err(error) if error.loop_ancestor().is_some() => None,
                Err(error) => Some(Err(SourceError {
                    name: error.path().map(|path| path.display().to_string()).unwrap_or_default(),
                    cause: error.into_io_error().unwrap_or_else(|| io::ErrorKind::Other.into()),
                })),
            })
            .peekable();
        if files.peek().is_none() {
            let entries = WalkDir::new(folder).sort_by_file_name().into_iter().flatten();
            let cause = no_documents("folder", folder, entries.map(DirEntry::into_path));
            return Box::new(std::iter::once(Err(SourceError { name: input.name(), cause })));
        }
        Box::new(files)
    }

    fn members(&self, path: &Path) -> io::Result<Vec<Input>> {
        let archive = Archive::open(path, self.encoding)?;
        if archive.is_workbook() {
            return Err(io::Error::other(unsupported::SPREADSHEET));
        }
        let (mut documents, mut count, name) = (Vec::new(), 0, path.display().to_string());
        for member in archive.members() {
            let file = Input::Member(member.clone());
            if member.is_visible() && is_document(&file) {
                documents.push(file);
            } else if !(member.is_visible() && file.is_part_of_layer()) {
                count += 1;
                self.passed_over.record(&name, &member.path, count);
            }
        }
        if documents.is_empty() {
            let visible = archive.members().filter(ArchiveMember::is_visible);
            return Err(no_documents("archive", path, visible.map(|member| member.path)));
        }
        Ok(documents)
    }
}

impl PassedOver {
    /// The count is set and not added to, since a command may go through an input twice.
    fn record(&self, input: &str, file: &Path, count: usize) {
        let mut counts = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        counts.entry(input.to_owned()).or_insert_with(|| (file.to_owned(), 0)).1 = count;
    }

    /// For a command whose summary is not on standard error.
    pub fn tell(&self, notices: &Notices) {
        if let Some(clauses) = self.to_string().strip_prefix("; ") {
            notices.tell(format_args!("note: {clauses}; a file that is named as an INPUT is always read."));
        }
    }
}

impl fmt::Display for PassedOver {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).iter().try_for_each(|(folder, (first, count))| {
            let (files, others) = (Count(*count, "file"), if *count > 1 { " and others" } else { "" });
            write!(
                out,
                "; {files} passed over in {} ({}{others})",
                Printable(folder),
                Printable(&first.to_string_lossy())
            )
        })
    }
}

fn no_documents(noun: &str, path: &Path, files: impl Iterator<Item = PathBuf>) -> io::Error {
    unsupported::among(path, files).unwrap_or_else(|| {
        io::Error::other(format!(
            "the {noun} holds no documents (.json, .jsonld, .jsonl, .geojson or RDF files, plain or gzipped, \
             Shapefiles or GeoPackages); a file that is named as an INPUT is always read"
        ))
    })
}

fn is_document(file: &Input) -> bool {
    let name = file.path().and_then(Path::file_name).unwrap_or_default().to_string_lossy().to_lowercase();
    let plain = name.strip_suffix(".gz").unwrap_or(&name);
    if plain.rsplit_once('.').is_some_and(|(_, extension)| EXTENSIONS.split(' ').any(|known| known == extension))
        || syntax::by_name(plain).is_some()
        || file.is_layer()
    {
        return true;
    }
    // Static sites and downloads name a file after its URL: `manifest`, `ms.12`, `manifest.json.1`.
    let mut head = Vec::new();
    let is_unnamed = plain
        .rsplit_once('.')
        .is_none_or(|(_, extension)| extension.contains(|c: char| c.is_ascii_digit()) || extension == "manifest");
    is_unnamed
        && open(file)
            .and_then(|(_, stream)| super::Wrapping::remove(stream)?.0.take(256).read_to_end(&mut head))
            .is_ok()
        && starts_like_json(&head)
}

/// An object, or an array or sequence of them.
fn starts_like_json(head: &[u8]) -> bool {
    let signs: Vec<u8> = head.iter().copied().filter(|byte| !byte.is_ascii_whitespace()).take(3).collect();
    matches!(signs[..], [b'{', b'"', ..] | [b'[' | RECORD_SEPARATOR, b'{', b'"'])
}

/// Opens an input that is not a folder.
pub fn open(input: &Input) -> io::Result<(Source, Box<dyn Read + Send>)> {
    let source = Source { name: input.name(), url: None };
    Ok(match input {
        Input::Path(path) => (source, Box::new(File::open(path)?)),
        Input::Member(member) => (source, member.open()?),
        Input::Stdin => (source, Box::new(io::stdin())),
        Input::Url(url) => {
            let (base, body) = fetch::Client::default().open(url)?;
            (Source { url: Some(base), ..source }, body)
        }
    })
}

/// The documents of some inputs. An input that fails yields an error, and the next one follows.
pub struct Documents {
    opener: Opener,
    leaves: Leaves,
    current: Option<(Arc<Source>, Splitter)>,
    split_arrays: bool,
}

impl Documents {
    fn start(&self, input: &Input) -> io::Result<(Arc<Source>, Splitter)> {
        let (source, stream) = self.opener.open_documents(input)?;
        let source = Arc::new(source);
        Ok((source.clone(), Splitter::new(source, stream, self.split_arrays, self.opener.encoding)?))
    }
}

impl Iterator for Documents {
    type Item = Result<Received, SourceError>;

    fn next(&mut self) -> Option<Self::Item> {
        loop {
            if let Some((source, splitter)) = &mut self.current
                && let Some(received) = splitter.next()
            {
                return Some(received.map_err(|cause| SourceError { name: source.name.clone(), cause }));
            }
            match self
                .leaves
                .next()?
                .and_then(|input| self.start(&input).map_err(|cause| SourceError { name: input.name(), cause }))
            {
                Ok(current) => self.current = Some(current),
                Err(error) => return Some(Err(error)),
            }
        }
    }
}
