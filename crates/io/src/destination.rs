//! Where output goes: standard output, or a file that is replaced only when the output is complete.

use std::fs::{self, File, OpenOptions, Permissions};
use std::io::{self, BufWriter, ErrorKind, Write};
use std::path::{Path, PathBuf};

use flate2::Compression;
use flate2::write::GzEncoder;
use tempfile::TempPath;

const BUFFER_SIZE: usize = 64 * 1024;

/// The number of symbolic links that Linux follows.
const MAX_LINKS: usize = 40;

/// A buffered output. Dropped without [`commit`](Self::commit), it leaves an existing file as it was.
///
/// Errors name the file and keep their [`ErrorKind`], so a closed pipe can still be recognised.
pub struct Destination {
    /// How errors name the output.
    name: String,
    out: BufWriter<Sink>,
    /// None if the output is written directly, as a pipe or a device is.
    replacement: Option<Replacement>,
}

/// What a [`Destination`] writes to.
enum Sink {
    Stdout(io::Stdout),
    Plain(File),
    Gzipped(Box<GzEncoder<File>>),
}

/// A temporary file that is being written, and the path that it is to be renamed to.
struct Replacement {
    temporary: TempPath,
    target: PathBuf,
}

impl Destination {
    /// Opens `path`, or standard output for `None` and `-`. A name ending in `.gz` is compressed.
    pub fn create(path: Option<&Path>) -> io::Result<Self> {
        let Some(path) = path.filter(|path| path.as_os_str() != "-") else {
            return Ok(Self::new("standard output".to_owned(), Sink::Stdout(io::stdout()), None));
        };
        let name = path.display().to_string();
        let (file, replacement) = open(path).map_err(|error| naming(&name, error))?;
        let sink = if is_gzipped(path) {
            Sink::Gzipped(Box::new(GzEncoder::new(file, Compression::default())))
        } else {
            Sink::Plain(file)
        };
        Ok(Self::new(name, sink, replacement))
    }

    /// Replaces a file's content with exactly these bytes, all at once. They are not compressed, whatever the name.
    pub fn replace(path: &Path, bytes: &[u8]) -> io::Result<()> {
        let name = path.display().to_string();
        let (file, replacement) = open(path).map_err(|error| naming(&name, error))?;
        let mut destination = Self::new(name, Sink::Plain(file), replacement);
        destination.write_all(bytes)?;
        destination.commit()
    }

    fn new(name: String, sink: Sink, replacement: Option<Replacement>) -> Self {
        Self { name, out: BufWriter::with_capacity(BUFFER_SIZE, sink), replacement }
    }

    /// Completes the output. A file now takes the place of any that had its name.
    pub fn commit(self) -> io::Result<()> {
        complete(self.out, self.replacement).map_err(|error| naming(&self.name, error))
    }
}

/// A file that is written out of order, or by a library that opens it itself. Like a [`Destination`], it takes the place
/// of an existing file only when it is committed.
pub struct PendingFile {
    name: String,
    file: File,
    replacement: Replacement,
}

impl PendingFile {
    /// Makes an empty temporary file beside `path`.
    pub fn create(path: &Path) -> io::Result<Self> {
        let name = path.display().to_string();
        match open(path).map_err(|error| naming(&name, error))? {
            (file, Some(replacement)) => Ok(Self { name, file, replacement }),
            (_, None) => Err(naming(&name, io::Error::other("this format needs an ordinary file"))),
        }
    }

    /// The temporary file.
    pub fn file(&self) -> &File {
        &self.file
    }

    /// Where the temporary file is.
    pub fn temporary_path(&self) -> &Path {
        &self.replacement.temporary
    }

    /// Where the file will be.
    pub fn target(&self) -> &Path {
        &self.replacement.target
    }

    /// The same error, with the name of the file in its message.
    pub fn naming(&self, error: io::Error) -> io::Error {
        naming(&self.name, error)
    }

    /// Puts the file in the place of any that had its name.
    pub fn commit(self) -> io::Result<()> {
        Destination::new(self.name, Sink::Plain(self.file), Some(self.replacement)).commit()
    }
}

impl Write for Destination {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.out.write(bytes).map_err(|error| naming(&self.name, error))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.out.flush().map_err(|error| naming(&self.name, error))
    }
}

impl Write for Sink {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        match self {
            Self::Stdout(out) => out.write(bytes),
            Self::Plain(out) => out.write(bytes),
            Self::Gzipped(out) => out.write(bytes),
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        match self {
            Self::Stdout(out) => out.flush(),
            Self::Plain(out) => out.flush(),
            Self::Gzipped(out) => out.flush(),
        }
    }
}

#[derive(Debug, thiserror::Error)]
#[error("cannot write to {name}: {cause}")]
struct WriteError {
    name: String,
    cause: io::Error,
}

/// The same error, with the name of the output in its message.
fn naming(name: &str, cause: io::Error) -> io::Error {
    io::Error::new(cause.kind(), WriteError { name: name.to_owned(), cause })
}

/// Opens the file to write to: a temporary one beside `path`, or `path` itself if that is not an ordinary file.
fn open(path: &Path) -> io::Result<(File, Option<Replacement>)> {
    // The path is opened even if it is to be replaced, because that refuses a folder or a read-only file, and a rename
    // would not.
    let existing = match OpenOptions::new().append(true).open(path) {
        Ok(file) => Some(file),
        Err(error) if error.kind() == ErrorKind::NotFound => None,
        Err(error) => return Err(error),
    };
    let target = follow_links(path);
    let mut permissions = None;
    if let Some(file) = existing {
        let metadata = file.metadata()?;
        if !metadata.is_file() || is_descriptor(&target) {
            return Ok((file, None));
        }
        permissions = Some(metadata.permissions());
    }
    let (file, temporary) = create_beside(&target, permissions)?;
    Ok((file, Some(Replacement { temporary, target })))
}

/// Where symbolic links lead from `path`.
///
/// Unlike [`fs::canonicalize`], this follows a link whose target does not exist yet.
fn follow_links(path: &Path) -> PathBuf {
    let mut path = path.to_owned();
    for _ in 0..MAX_LINKS {
        match fs::read_link(&path) {
            Ok(target) if !is_descriptor(&path) => path = folder_of(&path).join(target),
            _ => break,
        }
    }
    path
}

/// Whether a path stands for a file that is already open, perhaps for appending. `/dev/stdout` links to such a path.
fn is_descriptor(path: &Path) -> bool {
    path.starts_with("/dev/fd") || path.starts_with("/proc")
}

fn folder_of(path: &Path) -> &Path {
    path.parent().unwrap_or(Path::new(""))
}

/// Creates a temporary file in the folder of `target`, with the permissions of the file that it will replace, if any.
fn create_beside(target: &Path, permissions: Option<Permissions>) -> io::Result<(File, TempPath)> {
    // Left to open the file itself, `tempfile` would make it private, and would put its name in errors, although the
    // user never asked for that file.
    let (file, path) = tempfile::Builder::new()
        .prefix(".placegraph-")
        .make_in(Path::new(".").join(folder_of(target)), |path| File::create_new(path))?
        .into_parts();
    if let Some(permissions) = permissions {
        file.set_permissions(permissions)?;
    }
    Ok((file, path))
}

fn complete(out: BufWriter<Sink>, replacement: Option<Replacement>) -> io::Result<()> {
    let file = match out.into_inner()? {
        Sink::Stdout(mut out) => return out.flush(),
        Sink::Plain(file) => file,
        Sink::Gzipped(encoder) => encoder.finish()?,
    };
    if let Some(Replacement { temporary, target }) = replacement {
        // Without this, a crash could keep the rename and lose the contents.
        file.sync_data()?;
        drop(file);
        temporary.persist(target)?;
    }
    Ok(())
}

/// Whether output to this path is compressed.
pub(crate) fn is_gzipped(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("gz"))
}

#[cfg(test)]
mod tests {
    use flate2::read::GzDecoder;
    use tempfile::tempdir;

    use super::*;

    fn save(path: &Path, text: &str) {
        let mut destination = Destination::create(Some(path)).unwrap();
        destination.write_all(text.as_bytes()).unwrap();
        destination.commit().unwrap();
    }

    #[test]
    fn a_file_changes_only_on_commit() {
        let folder = tempdir().unwrap();
        let path = folder.path().join("out.nq");
        save(&path, "old");

        let mut abandoned = Destination::create(Some(&path)).unwrap();
        abandoned.write_all(b"half").unwrap();
        abandoned.flush().unwrap();
        drop(abandoned);
        assert_eq!(fs::read_to_string(&path).unwrap(), "old");
        assert_eq!(fs::read_dir(&folder).unwrap().count(), 1);

        save(&path, "new");
        assert_eq!(fs::read_to_string(&path).unwrap(), "new");
    }

    #[test]
    fn a_name_ending_in_gz_is_compressed() {
        let folder = tempdir().unwrap();
        let path = folder.path().join("out.nq.gz");
        save(&path, "quads");
        let text = io::read_to_string(GzDecoder::new(File::open(path).unwrap()));
        assert_eq!(text.unwrap(), "quads");
    }

    #[test]
    fn a_path_that_cannot_be_written_is_named_before_any_work() {
        let folder = tempdir().unwrap();
        for path in [folder.path().join("missing/out.nq"), folder.path().to_owned()] {
            let message = Destination::create(Some(&path)).err().unwrap().to_string();
            assert!(message.starts_with(&format!("cannot write to {}: ", path.display())), "{message}");
            assert!(!message.contains(".placegraph-"), "{message}");
        }
    }

    #[cfg(unix)]
    mod unix {
        use std::os::fd::AsRawFd;
        use std::os::unix::fs::{PermissionsExt, symlink};

        use super::*;

        fn mode(path: &Path) -> u32 {
            fs::metadata(path).unwrap().permissions().mode() & 0o777
        }

        #[test]
        fn a_new_file_has_the_usual_permissions_and_an_old_one_keeps_its_own() {
            let folder = tempdir().unwrap();
            let (usual, path) = (folder.path().join("usual"), folder.path().join("out.nq"));
            fs::write(&usual, "").unwrap();
            save(&path, "old");
            assert_eq!(mode(&path), mode(&usual));

            fs::set_permissions(&path, Permissions::from_mode(0o660)).unwrap();
            save(&path, "new");
            assert_eq!(mode(&path), 0o660);
        }

        #[test]
        fn a_link_is_followed_whether_or_not_its_target_exists() {
            let folder = tempdir().unwrap();
            let link = folder.path().join("latest.nq");
            symlink("out.nq", &link).unwrap();
            for text in ["first", "second"] {
                save(&link, text);
                assert!(link.is_symlink());
                assert_eq!(fs::read_to_string(folder.path().join("out.nq")).unwrap(), text);
            }
        }

        #[test]
        fn a_pipe_is_written_directly() {
            let (reader, writer) = io::pipe().unwrap();
            save(Path::new(&format!("/dev/fd/{}", writer.as_raw_fd())), "quads");
            drop(writer);
            assert_eq!(io::read_to_string(reader).unwrap(), "quads");
        }

        #[test]
        fn an_open_descriptor_is_appended_to() {
            let folder = tempdir().unwrap();
            let path = folder.path().join("log");
            fs::write(&path, "before ").unwrap();
            let file = OpenOptions::new().append(true).open(&path).unwrap();
            save(Path::new(&format!("/dev/fd/{}", file.as_raw_fd())), "after");
            assert_eq!(fs::read_to_string(path).unwrap(), "before after");
        }
    }
}
