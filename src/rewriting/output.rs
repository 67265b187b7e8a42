//! Where each file goes, and writing many of them, each all at once.

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::thread;

use placegraph_io::destination::Destination;
use placegraph_io::source::Input;
use rustc_hash::FxHashSet;

use super::file::DocumentFile;

/// Each write waits for the disk, so several go on together, whatever the number of cores.
const WRITES_PER_THREAD: usize = 4;
/// A batch is written when it has this many files, or this many bytes.
const BATCH_FILES: usize = 256;
const BATCH_BYTES: usize = 32 << 20;

/// Writes to standard output, or to a file whose name says whether it is compressed.
pub(crate) fn write_one(file: &DocumentFile, path: Option<&Path>) -> io::Result<()> {
    let mut destination = Destination::create(path)?;
    destination.write_all(&file.uncompressed()?)?;
    destination.commit()
}

/// A file that is read, and how the command line led to it.
pub(crate) struct FoundFile<'a> {
    pub input: Input,
    /// The argument that is this file, or is the folder or archive that it was found in.
    pub argument: &'a Input,
}

/// Two files have the same name in the output folder, even with the folders above them.
#[derive(Debug, thiserror::Error)]
#[error("two inputs would both be written as {}; give them in separate runs", .0.display())]
pub(crate) struct NameClash(PathBuf);

/// The path of each file within an output folder.
pub(crate) fn names(files: &[&FoundFile<'_>]) -> Result<Vec<PathBuf>, NameClash> {
    let short: Vec<PathBuf> = files.iter().map(|file| short_name(file)).collect();
    let Some(clash) = first_repeated(&short) else { return Ok(short) };
    // Static sites call every file `manifest.json`, and only the folders above tell them apart.
    match long_names(files) {
        Some(long) if first_repeated(&long).is_none() => Ok(long),
        _ => Err(NameClash(clash.clone())),
    }
}

fn first_repeated(names: &[PathBuf]) -> Option<&PathBuf> {
    let mut seen = FxHashSet::default();
    names.iter().find(|name| !seen.insert(*name))
}

/// The file's path within the folder or archive that it was found in, or else its own name.
fn short_name(file: &FoundFile<'_>) -> PathBuf {
    match (&file.input, file.argument) {
        (Input::Path(path), Input::Path(folder)) if path != folder => {
            path.strip_prefix(folder).unwrap_or(path).to_owned()
        }
        (Input::Path(path), _) => path.file_name().unwrap_or_default().into(),
        (Input::Member(member), _) => member.name().split('/').collect(),
        (Input::Url(url), _) => file_name(url.trim_end_matches('/').rsplit('/').next().unwrap_or(url)).into(),
        (Input::Stdin | Input::Bytes { .. }, _) => "manifest.json".into(),
    }
}

/// The path of each file from the deepest folder that they all share. None if there is no such folder.
fn long_names(files: &[&FoundFile<'_>]) -> Option<Vec<PathBuf>> {
    let paths: Vec<PathBuf> = files.iter().map(|file| whole_path(&file.input)).collect::<Option<_>>()?;
    let shared = paths.first()?.ancestors().skip(1).find(|folder| paths.iter().all(|path| path.starts_with(folder)))?;
    let mut names = Vec::new();
    for path in &paths {
        // URLs and files share only the empty path, beneath which a file's path is still absolute.
        let name = path.strip_prefix(shared).ok().filter(|name| name.is_relative())?;
        names.push(name.to_owned());
    }
    Some(names)
}

/// The absolute path of a file, or the host and path of a URL.
fn whole_path(input: &Input) -> Option<PathBuf> {
    match input {
        Input::Path(path) => path.canonicalize().ok(),
        Input::Url(url) => Some(url.split('/').skip(2).map(file_name).collect()),
        Input::Member(member) => std::path::absolute(&member.path).ok(),
        Input::Stdin | Input::Bytes { .. } => None,
    }
}

/// A part of a URL as a name that stays within its folder.
fn file_name(part: &str) -> String {
    let name = part.replace(|sign: char| !sign.is_alphanumeric() && !"-._".contains(sign), "_");
    if name.starts_with('.') { format!("_{name}") } else { name }
}

/// Files that wait to be written together.
pub(crate) struct WriteBatch {
    waiting: Vec<WaitingFile>,
    waiting_bytes: usize,
    /// How many threads share the writing.
    writers: usize,
    errors: Vec<io::Error>,
}

struct WaitingFile {
    path: PathBuf,
    bytes: Vec<u8>,
}

impl WriteBatch {
    pub(crate) fn new(threads: usize) -> Self {
        let writers = if threads > 1 { threads * WRITES_PER_THREAD } else { 1 };
        Self { waiting: Vec::new(), waiting_bytes: 0, writers, errors: Vec::new() }
    }

    /// Adds a file, and writes all that wait if there are enough.
    pub(crate) fn push(&mut self, path: PathBuf, file: DocumentFile) {
        self.waiting_bytes += file.bytes.len();
        self.waiting.push(WaitingFile { path, bytes: file.bytes });
        if self.waiting.len() >= BATCH_FILES || self.waiting_bytes >= BATCH_BYTES {
            self.write_waiting();
        }
    }

    /// Writes the rest. Gives an error for each file that could not be written, in the order of the files.
    pub(crate) fn finish(mut self) -> Vec<io::Error> {
        self.write_waiting();
        self.errors
    }

    fn write_waiting(&mut self) {
        let files = std::mem::take(&mut self.waiting);
        self.waiting_bytes = 0;
        let files_per_writer = files.len().div_ceil(self.writers).max(1);
        thread::scope(|scope| {
            let mut writers = Vec::new();
            for share in files.chunks(files_per_writer) {
                writers.push((share, thread::Builder::new().spawn_scoped(scope, move || write_files(share))));
            }
            for (share, writer) in writers {
                self.errors.extend(match writer {
                    Ok(writer) => writer.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)),
                    // No thread could be started for this share.
                    Err(_) => write_files(share),
                });
            }
        });
    }
}

fn write_files(files: &[WaitingFile]) -> Vec<io::Error> {
    let mut errors = Vec::new();
    for WaitingFile { path, bytes } in files {
        if let Some(folder) = path.parent() {
            // If the folder cannot be made, the write says so, with the file's name.
            _ = std::fs::create_dir_all(folder);
        }
        if let Err(error) = Destination::replace(path, bytes) {
            errors.push(error);
        }
    }
    errors
}
