//! The leaves of an input: the files in a folder or an archive that hold documents, in the order of their names.

use std::io::{self, Read};
use std::path::Path;
use std::{fmt, iter};

use walkdir::{DirEntry, WalkDir};

use super::passed_over::PassedOverCounter;
use super::split::RECORD_SEPARATOR;
use super::unsupported::{self, Unsupported, UnsupportedContents};
use super::{Archive, ArchiveMember, Input, Opener, SourceError, Wrapping, open, syntax};

/// The extensions of files that hold JSON, JSON Lines or a JSON text sequence.
const JSON_EXTENSIONS: [&str; 11] = [
    "json",
    "jsonld",
    "json-ld",
    "jsonl",
    "ndjson",
    "geojson",
    "geojsonl",
    "geojsonld",
    "geojsons",
    "geojsonseq",
    "json-seq",
];

/// How much is read of a file whose name does not say whether it is JSON.
const HEAD_BYTES: u64 = 256;

/// The leaves of an input. A part of it that cannot be listed yields an error, and the rest follows.
pub(super) type Leaves = Box<dyn Iterator<Item = Result<Input, SourceError>> + Send>;

/// A folder or an archive was listed, and none of its files holds documents.
#[derive(Debug, thiserror::Error)]
pub(super) struct NoDocuments {
    container: Container,
    /// What it holds instead, if there is advice on that.
    contents: Option<UnsupportedContents>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Container {
    Folder,
    Archive,
}

impl NoDocuments {
    pub(super) fn is_about_folder(&self) -> bool {
        self.container == Container::Folder
    }
}

impl fmt::Display for NoDocuments {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(contents) = &self.contents {
            return write!(out, "{contents}");
        }
        let noun = match self.container {
            Container::Folder => "folder",
            Container::Archive => "archive",
        };
        write!(
            out,
            "the {noun} holds no documents (.json, .jsonld, .jsonl, .geojson or RDF files, plain or gzipped, \
             Shapefiles or GeoPackages); a file that is named as an INPUT is always read"
        )
    }
}

/// See [`Opener::leaves`].
pub(super) fn leaves(input: Input, opener: &Opener) -> Leaves {
    let listed = match &input {
        Input::Path(path) if path.is_dir() => folder_leaves(path, opener),
        Input::Path(path) if input.is_archive() => archive_leaves(path, opener),
        _ => return Box::new(iter::once(Ok(input))),
    };
    listed.unwrap_or_else(|cause| Box::new(iter::once(Err(SourceError { name: input.name(), cause }))))
}

/// Walks a folder lazily, to any depth. Links are followed, and hidden files and folders are left out.
fn folder_leaves(folder: &Path, opener: &Opener) -> io::Result<Leaves> {
    let mut passed_over = opener.passed_over.counter(folder.display().to_string());
    let entries = WalkDir::new(folder).follow_links(true).sort_by_file_name().into_iter().filter_entry(is_visible);
    let mut leaves = entries.filter_map(move |entry| folder_leaf(entry, &mut passed_over)).peekable();
    if leaves.peek().is_none() {
        let entries = WalkDir::new(folder).sort_by_file_name().into_iter().flatten();
        let contents = unsupported::among(folder, &mut entries.map(DirEntry::into_path));
        return Err(io::Error::other(NoDocuments { container: Container::Folder, contents }));
    }
    Ok(Box::new(leaves))
}

/// The folder that the user named is walked even if it is hidden itself.
fn is_visible(entry: &DirEntry) -> bool {
    entry.depth() == 0 || !entry.file_name().as_encoded_bytes().starts_with(b".")
}

/// What one entry of a folder adds to the leaves: a file, an error or nothing.
fn folder_leaf(
    entry: Result<DirEntry, walkdir::Error>,
    passed_over: &mut PassedOverCounter,
) -> Option<Result<Input, SourceError>> {
    let file = match entry {
        Ok(entry) if entry.file_type().is_file() => Input::Path(entry.into_path()),
        Ok(_) => return None,
        // A link to an enclosing folder leads to files that are read anyway.
        Err(error) if error.loop_ancestor().is_some() => return None,
        Err(error) => {
            let name = error.path().map(|path| path.display().to_string()).unwrap_or_default();
            let cause = error.into_io_error().unwrap_or_else(|| io::ErrorKind::Other.into());
            return Some(Err(SourceError { name, cause }));
        }
    };
    if holds_documents(&file) {
        return Some(Ok(file));
    }
    if !file.is_part_of_layer() {
        passed_over.add(file.path()?);
    }
    None
}

fn archive_leaves(path: &Path, opener: &Opener) -> io::Result<Leaves> {
    let archive = Archive::open(path, opener.encoding)?;
    if archive.is_workbook() {
        return Err(Unsupported::Spreadsheet.into());
    }
    let mut passed_over = opener.passed_over.counter(path.display().to_string());
    let mut leaves = Vec::new();
    for member in archive.members() {
        let file = Input::Member(member.clone());
        if member.is_visible() && holds_documents(&file) {
            leaves.push(file);
        } else if !(member.is_visible() && file.is_part_of_layer()) {
            passed_over.add(&member.path);
        }
    }
    if leaves.is_empty() {
        let visible = archive.members().filter(ArchiveMember::is_visible);
        let contents = unsupported::among(path, &mut visible.map(|member| member.path));
        return Err(io::Error::other(NoDocuments { container: Container::Archive, contents }));
    }
    Ok(Box::new(leaves.into_iter().map(Ok)))
}

/// Whether a file in a folder or an archive is to be read. Its name decides, unless the name says nothing of its kind.
fn holds_documents(file: &Input) -> bool {
    let name = file.path().and_then(Path::file_name).unwrap_or_default().to_string_lossy().to_lowercase();
    let name = name.strip_suffix(".gz").unwrap_or(&name);
    let extension = name.rsplit_once('.').map(|(_, extension)| extension);
    if extension.is_some_and(|extension| JSON_EXTENSIONS.contains(&extension))
        || syntax::by_name(name).is_some()
        || file.is_layer()
    {
        return true;
    }
    // Static sites and downloads name a file after its URL: `manifest`, `ms.12`, `manifest.json.1`.
    let name_says_nothing =
        extension.is_none_or(|extension| extension.contains(|c: char| c.is_ascii_digit()) || extension == "manifest");
    name_says_nothing && read_head(file).is_ok_and(|head| starts_like_json(&head))
}

/// The start of a file's text.
fn read_head(file: &Input) -> io::Result<Vec<u8>> {
    let (_, stream) = open(file)?;
    let (text, _) = Wrapping::remove(stream)?;
    let mut head = Vec::new();
    text.take(HEAD_BYTES).read_to_end(&mut head)?;
    Ok(head)
}

/// Whether a text starts like a JSON object, or like an array or a sequence of objects.
fn starts_like_json(head: &[u8]) -> bool {
    let signs: Vec<u8> = head.iter().copied().filter(|byte| !byte.is_ascii_whitespace()).take(3).collect();
    matches!(signs[..], [b'{', b'"', ..] | [b'[' | RECORD_SEPARATOR, b'{', b'"'])
}
