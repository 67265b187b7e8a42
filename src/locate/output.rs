//! Where each file goes, and writing many of them, each all at once.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use placegraph_io::destination::Destination;
use placegraph_io::source::Input;
use rustc_hash::FxHashSet;

use super::file::File;

/// Each write waits for the disk, so several go on together, whatever the number of cores.
const WRITES_PER_THREAD: usize = 4;
const BATCH_FILES: usize = 256;
const BATCH_BYTES: usize = 32 << 20;

/// Writes to standard output, or to a file whose name says whether it is compressed.
pub(crate) fn write_one(file: &File, path: Option<&Path>) -> io::Result<()> {
    let mut destination = Destination::create(path)?;
    destination.write_all(&file.unzipped()?)?;
    destination.commit()
}

/// The path of each file in an output folder. Each comes with the INPUT that it is, or was found in.
pub(crate) fn names(files: &[(&Input, &Input)]) -> Result<Vec<PathBuf>, String> {
    let short: Vec<PathBuf> = files.iter().map(|(file, given)| short_name(file, given)).collect();
    let Some(clash) = repeated(&short) else { return Ok(short) };
    // Static sites call every file `manifest.json`, and only the folders above tell them apart.
    let whole = files.iter().map(|(file, _)| match file {
        Input::Path(path) => path.canonicalize().ok(),
        Input::Url(url) => Some(url.split('/').skip(2).map(file_name).collect()),
        Input::Member(member) => std::path::absolute(&member.path).ok(),
        Input::Stdin => None,
    });
    let long = whole.collect::<Option<Vec<PathBuf>>>().and_then(|whole| {
        let is_shared = |folder: &&Path| whole.iter().all(|path| path.starts_with(folder));
        let shared = whole.first()?.ancestors().skip(1).find(is_shared)?;
        let within =
            |path: &PathBuf| Some(path.strip_prefix(shared).ok().filter(|rest| rest.is_relative())?.to_owned());
        whole.iter().map(within).collect::<Option<Vec<_>>>()
    });
    long.filter(|long| repeated(long).is_none())
        .ok_or_else(|| format!("two inputs would both be written as {}; give them in separate runs", clash.display()))
}

fn repeated(names: &[PathBuf]) -> Option<&PathBuf> {
    let mut seen = FxHashSet::default();
    names.iter().find(|name| !seen.insert(*name))
}

fn short_name(file: &Input, given: &Input) -> PathBuf {
    match (file, given) {
        (Input::Path(path), Input::Path(folder)) if path != folder => {
            path.strip_prefix(folder).unwrap_or(path).to_owned()
        }
        (Input::Path(path), _) => path.file_name().unwrap_or_default().into(),
        (Input::Member(member), _) => member.name().split('/').collect(),
        (Input::Url(url), _) => file_name(url.trim_end_matches('/').rsplit('/').next().unwrap_or(url)).into(),
        (Input::Stdin, _) => "manifest.json".into(),
    }
}

/// A part of a URL as a name that stays within its folder.
fn file_name(part: &str) -> String {
    let name = part.replace(|sign: char| !sign.is_alphanumeric() && !"-._".contains(sign), "_");
    if name.starts_with('.') { format!("_{name}") } else { name }
}

/// Files that wait to be written together.
pub(crate) struct Batch {
    files: Vec<(PathBuf, Vec<u8>)>,
    bytes: usize,
    writers: usize,
}

impl Batch {
    pub(crate) fn new(threads: usize) -> Self {
        Self { files: Vec::new(), bytes: 0, writers: if threads > 1 { threads * WRITES_PER_THREAD } else { 1 } }
    }

    /// Returns the errors of any writing that this sets off.
    pub(crate) fn push(&mut self, path: PathBuf, file: File) -> Vec<io::Error> {
        self.bytes += file.bytes.len();
        self.files.push((path, file.bytes));
        if self.files.len() < BATCH_FILES && self.bytes < BATCH_BYTES { Vec::new() } else { self.flush() }
    }

    pub(crate) fn flush(&mut self) -> Vec<io::Error> {
        let write = |share: &[(PathBuf, Vec<u8>)]| -> Vec<io::Error> {
            let results = share.iter().map(|(path, bytes)| {
                // If the folder cannot be made, the write says so, with the file's name.
                _ = path.parent().map(std::fs::create_dir_all);
                Destination::replace(path, bytes)
            });
            results.filter_map(Result::err).collect()
        };
        let files = std::mem::take(&mut self.files);
        self.bytes = 0;
        std::thread::scope(|scope| {
            let shares = files.chunks(files.len().div_ceil(self.writers).max(1));
            let start = |share| (share, std::thread::Builder::new().spawn_scoped(scope, move || write(share)));
            let started: Vec<_> = shares.map(start).collect();
            let finished = started.into_iter().map(|(share, thread)| match thread {
                Ok(thread) => thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)),
                Err(_) => write(share),
            });
            finished.flatten().collect()
        })
    }
}
