//! The folder of a static site, in which only the files that `site` wrote are ever replaced or removed.
//!
//! A hidden file lists them. A name is added to the list before its file is written, so a run that is cut short leaves
//! nothing that the next run would take for someone else's.

use std::collections::BTreeSet;
use std::fs::{self, File, OpenOptions};
use std::io::{self, BufWriter, Write};
use std::path::{Component, Path, PathBuf};

use super::SiteError;

const LIST: &str = ".placegraph-site";
/// Each file is written under this name, and renamed once it is whole.
const UNFINISHED: &str = ".placegraph-site.part";

/// A folder that is new, or empty, or holds an earlier edition of a site.
pub struct SiteFolder {
    root: PathBuf,
    /// The files in the list, as paths from the root with slashes.
    listed: BTreeSet<String>,
    /// The files that this edition has so far.
    wanted: BTreeSet<String>,
}

fn failure_at(path: &Path) -> impl FnOnce(io::Error) -> SiteError {
    move |cause| SiteError::File { path: path.to_owned(), cause }
}

/// Whether a hosting service or version control keeps such a file beside a site.
fn belongs_to_host(name: &str) -> bool {
    name.starts_with('.') || name == "CNAME"
}

impl SiteFolder {
    /// Checks that a site may be written in `root`. Nothing is created yet.
    pub fn open(root: &Path) -> Result<Self, SiteError> {
        let list = root.join(LIST);
        let listed = match fs::read_to_string(&list) {
            Ok(text) => text.lines().map(str::to_owned).collect(),
            Err(error) if error.kind() == io::ErrorKind::NotFound => {
                refuse_unless_empty(root)?;
                BTreeSet::new()
            }
            Err(error) => return Err(failure_at(root)(error)),
        };
        let folder = Self { root: root.to_owned(), listed, wanted: BTreeSet::new() };
        folder.path_of(LIST)?;
        Ok(folder)
    }

    /// The path of a file of the site. It is refused if it would leave the folder, by its name or through a link.
    fn path_of(&self, name: &str) -> Result<PathBuf, SiteError> {
        let mut path = self.root.clone();
        for component in Path::new(name).components() {
            path.push(component);
            if !matches!(component, Component::Normal(_)) || path.is_symlink() {
                return Err(SiteError::Foreign(path));
            }
        }
        Ok(path)
    }

    /// Whether an earlier run wrote this file, and it is still there.
    pub(super) fn has(&self, name: &str) -> bool {
        self.listed.contains(name) && self.path_of(name).is_ok_and(|path| path.is_file())
    }

    /// Makes a file of an earlier run part of this edition.
    pub(super) fn keep(&mut self, name: &str) {
        self.wanted.insert(name.to_owned());
    }

    /// Takes a file out of this edition again.
    pub(super) fn discard(&mut self, name: &str) {
        self.wanted.remove(name);
    }

    /// Writes a file, unless it has this content already. So a tool that uploads only what has changed has less to do.
    pub(super) fn write(&mut self, name: &str, content: &[u8]) -> Result<(), SiteError> {
        if self.has(name) && fs::read(self.root.join(name)).is_ok_and(|old| old == content) {
            self.keep(name);
            return Ok(());
        }
        self.stream(name, |out| out.write_all(content)).map(drop)
    }

    /// Writes an empty file, unless the folder's owner has put one of that name there.
    pub(super) fn write_unless_present(&mut self, name: &str) -> Result<(), SiteError> {
        if !self.listed.contains(name) && self.root.join(name).exists() { Ok(()) } else { self.write(name, b"") }
    }

    /// Writes a file that may be too large to hold in memory, and gives its path.
    pub(super) fn stream(
        &mut self,
        name: &str,
        write: impl FnOnce(&mut (dyn Write + Send)) -> io::Result<()>,
    ) -> Result<PathBuf, SiteError> {
        let path = self.path_of(name)?;
        if !self.listed.contains(name) && path.exists() {
            return Err(SiteError::Foreign(path));
        }
        let folder = path.parent().unwrap_or(&self.root);
        fs::create_dir_all(folder).map_err(failure_at(folder))?;
        if self.listed.insert(name.to_owned()) {
            let list = self.root.join(LIST);
            let file = OpenOptions::new().create(true).append(true).open(&list);
            file.and_then(|mut file| file.write_all(format!("{name}\n").as_bytes())).map_err(failure_at(&list))?;
        }
        self.replace(&path, write)?;
        self.keep(name);
        Ok(path)
    }

    fn replace(
        &self,
        path: &Path,
        write: impl FnOnce(&mut (dyn Write + Send)) -> io::Result<()>,
    ) -> Result<(), SiteError> {
        let unfinished = self.path_of(UNFINISHED)?;
        let written = File::create(&unfinished).and_then(|file| {
            let mut out = BufWriter::new(file);
            write(&mut out)?;
            out.flush()
        });
        written.and_then(|()| fs::rename(&unfinished, path)).map_err(failure_at(path))
    }

    /// Removes the files of earlier runs that this edition does not have, and the folders that this leaves empty.
    pub(super) fn finish(self) -> Result<(), SiteError> {
        for name in self.listed.difference(&self.wanted) {
            let Some(path) = self.path_of(name).ok().filter(|path| path.is_file()) else { continue };
            fs::remove_file(&path).map_err(failure_at(&path))?;
            for folder in path.ancestors().skip(1).take_while(|folder| *folder != self.root) {
                // This fails if anything is still in the folder.
                if fs::remove_dir(folder).is_err() {
                    break;
                }
            }
        }
        self.replace(&self.root.join(LIST), |out| self.wanted.iter().try_for_each(|name| writeln!(out, "{name}")))
    }
}

fn refuse_unless_empty(root: &Path) -> Result<(), SiteError> {
    let entries = match fs::read_dir(root) {
        Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(()),
        entries => entries.map_err(failure_at(root))?,
    };
    for entry in entries {
        let entry = entry.map_err(failure_at(root))?;
        if !belongs_to_host(&entry.file_name().to_string_lossy()) {
            return Err(SiteError::Foreign(entry.path()));
        }
    }
    Ok(())
}
