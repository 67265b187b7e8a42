//! Files, folders, URLs and standard input, as one stream of documents in a stable order.

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::fmt;
use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use walkdir::{DirEntry, WalkDir};

use super::split::RECORD_SEPARATOR;
use super::{Received, Source, SourceError, Splitter, fetch, syntax};
use crate::iri;
use crate::quoting::Printable;
use crate::terminal::{Count, tell};

const EXTENSIONS: &str = "json jsonld json-ld jsonl ndjson geojson geojsonl geojsonld geojsons geojsonseq json-seq";

#[derive(Clone, Debug)]
pub(crate) enum Input {
    Path(PathBuf),
    Stdin,
    Url(String),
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
            Self::Path(path) => path.display().to_string(),
            Self::Stdin => "standard input".to_owned(),
            Self::Url(url) => url.clone(),
        }
    }

    /// A folder's files, or else the input itself.
    pub fn leaves(self) -> Leaves {
        PassedOver::default().leaves(self)
    }
}

type Leaves = Box<dyn Iterator<Item = Result<Input, SourceError>> + Send>;

/// The files that a run met in its folders and did not read, hidden ones aside. Clones share one count.
///
/// It displays as clauses to end a summary with, each after a semicolon.
#[derive(Clone, Default)]
pub(crate) struct PassedOver(Arc<Mutex<BTreeMap<String, (PathBuf, usize)>>>);

impl PassedOver {
    /// As [`Input::leaves`], counting the other files on the way.
    pub fn leaves(&self, input: Input) -> Leaves {
        let folder = match &input {
            Input::Path(path) if path.is_dir() => path,
            _ => return Box::new(std::iter::once(Ok(input))),
        };
        let (counts, name) = (self.0.clone(), input.name());
        let is_visible =
            |entry: &DirEntry| entry.depth() == 0 || !entry.file_name().as_encoded_bytes().starts_with(b".");
        let entries = WalkDir::new(folder).follow_links(true).sort_by_file_name().into_iter().filter_entry(is_visible);
        let mut count = 0;
        let mut files = entries
            .filter_map(move |entry| match entry {
                Ok(entry) if !entry.file_type().is_file() => None,
                Ok(entry) if is_document(entry.path()) => Some(Ok(Input::Path(entry.into_path()))),
                Ok(entry) => {
                    count += 1;
                    let mut counts = counts.lock().unwrap_or_else(PoisonError::into_inner);
                    counts.entry(name.clone()).or_insert((entry.into_path(), 0)).1 = count;
                    None
                }
                // What a link to an enclosing folder leads to is read anyway.
                Err(error) if error.loop_ancestor().is_some() => None,
                Err(error) => Some(Err(SourceError {
                    name: error.path().map(|path| path.display().to_string()).unwrap_or_default(),
                    cause: error.into_io_error().unwrap_or_else(|| io::ErrorKind::Other.into()),
                })),
            })
            .peekable();
        if files.peek().is_none() {
            let cause = io::Error::other(
                "the folder holds no documents (.json, .jsonld, .jsonl, .geojson or RDF files, plain or gzipped); \
                 a file that is named as an INPUT is always read",
            );
            return Box::new(std::iter::once(Err(SourceError { name: input.name(), cause })));
        }
        Box::new(files)
    }

    /// For a command whose summary is not on standard error.
    pub fn tell(&self) {
        if let Some(clauses) = self.to_string().strip_prefix("; ") {
            tell(format_args!("note: {clauses}; a file that is named as an INPUT is always read."));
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

fn is_document(path: &Path) -> bool {
    let name = path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
    let plain = name.strip_suffix(".gz").unwrap_or(&name);
    if plain.rsplit_once('.').is_some_and(|(_, extension)| EXTENSIONS.split(' ').any(|known| known == extension))
        || syntax::by_name(plain).is_some()
    {
        return true;
    }
    // Static sites and downloads name a file after its URL: `manifest`, `ms.12`, `manifest.json.1`.
    let mut head = Vec::new();
    let is_unnamed = plain
        .rsplit_once('.')
        .is_none_or(|(_, extension)| extension.contains(|c: char| c.is_ascii_digit()) || extension == "manifest");
    is_unnamed
        && File::open(path).and_then(|file| super::Wrapping::remove(file)?.0.take(256).read_to_end(&mut head)).is_ok()
        && starts_like_json(&head)
}

/// An object, or an array or sequence of them.
fn starts_like_json(head: &[u8]) -> bool {
    let signs: Vec<u8> = head.iter().copied().filter(|byte| !byte.is_ascii_whitespace()).take(3).collect();
    matches!(signs[..], [b'{', b'"', ..] | [b'[' | RECORD_SEPARATOR, b'{', b'"'])
}

/// Opens an input that is not a folder.
pub(crate) fn open(input: &Input) -> io::Result<(Source, Box<dyn Read + Send>)> {
    let source = Source { name: input.name(), url: None };
    Ok(match input {
        Input::Path(path) => (source, Box::new(File::open(path)?)),
        Input::Stdin => (source, Box::new(io::stdin())),
        Input::Url(url) => {
            let (base, body) = fetch::Client::default().open(url)?;
            (Source { url: Some(base), ..source }, body)
        }
    })
}

/// The documents of some inputs. An input that fails yields an error, and the next one follows.
pub(crate) struct Documents {
    leaves: Leaves,
    current: Option<(Arc<Source>, Splitter)>,
    split_arrays: bool,
}

impl Documents {
    pub fn new(inputs: Vec<Input>, split_arrays: bool) -> Self {
        Self::of_leaves(Box::new(inputs.into_iter().flat_map(Input::leaves)), split_arrays)
    }

    pub(super) fn of_leaves(leaves: Leaves, split_arrays: bool) -> Self {
        Self { leaves, current: None, split_arrays }
    }

    fn start(&self, input: &Input) -> io::Result<(Arc<Source>, Splitter)> {
        let (source, stream) = open(input)?;
        let source = Arc::new(source);
        Ok((source.clone(), Splitter::new(source, stream, self.split_arrays)?))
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
