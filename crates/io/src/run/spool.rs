//! A queue of byte strings in a temporary file, for what a run must remember until its input ends.

use std::io::{self, BufRead, BufReader, BufWriter, Read, Seek, Write};
use std::path::PathBuf;

use placegraph_iiif::link::LinkKey;
use tempfile::SpooledTempFile;

/// A spool smaller than this stays in memory, so a small run makes no file.
const MEMORY_BYTES: usize = 2 << 20;
const BUFFER_BYTES: usize = 64 << 10;

#[derive(Debug, thiserror::Error)]
#[error("cannot use a temporary file in {}: {cause}; TMPDIR names another", folder.display())]
struct TemporaryFileError {
    folder: PathBuf,
    cause: io::Error,
}

/// Says which folder is at fault, since the user never named it.
fn naming_folder(cause: io::Error) -> io::Error {
    io::Error::other(TemporaryFileError { folder: std::env::temp_dir(), cause })
}

/// Byte strings, to be read back in the order in which they were pushed. Each is written after its length.
pub(super) struct Spool {
    file: BufWriter<SpooledTempFile>,
}

impl Default for Spool {
    fn default() -> Self {
        Self { file: BufWriter::with_capacity(BUFFER_BYTES, tempfile::spooled_tempfile(MEMORY_BYTES)) }
    }
}

impl Spool {
    pub(super) fn push(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.file.write_all(&bytes.len().to_ne_bytes()).map_err(naming_folder)?;
        self.file.write_all(bytes).map_err(naming_folder)
    }

    /// Pushes a list of keys as one byte string.
    pub(super) fn push_keys(&mut self, keys: &[LinkKey]) -> io::Result<()> {
        let encoded: Vec<_> = keys.iter().map(|key| key.0.to_ne_bytes()).collect();
        self.push(encoded.as_flattened())
    }

    /// Starts to read from the first byte string. Nothing may be pushed afterwards.
    pub(super) fn replay(&mut self) -> io::Result<Replay<'_>> {
        self.file.rewind().map_err(naming_folder)?;
        Ok(Replay { file: BufReader::with_capacity(BUFFER_BYTES, self.file.get_mut()) })
    }
}

/// Reads a [`Spool`] back. The caller must know what was pushed in which order.
pub(super) struct Replay<'a> {
    file: BufReader<&'a mut SpooledTempFile>,
}

impl Replay<'_> {
    pub(super) fn is_at_end(&mut self) -> io::Result<bool> {
        Ok(self.file.fill_buf()?.is_empty())
    }

    /// The next byte string.
    pub(super) fn bytes(&mut self) -> io::Result<Vec<u8>> {
        let mut bytes = vec![0; self.length()?];
        self.file.read_exact(&mut bytes)?;
        Ok(bytes)
    }

    /// The next byte string, which was pushed by [`Spool::push_keys`].
    pub(super) fn keys(&mut self) -> io::Result<Vec<LinkKey>> {
        let bytes = self.bytes()?;
        let (encoded, _) = bytes.as_chunks();
        Ok(encoded.iter().map(|key| LinkKey(i64::from_ne_bytes(*key))).collect())
    }

    /// Passes over the next byte string.
    pub(super) fn skip(&mut self) -> io::Result<()> {
        let length = self.length()?;
        self.file.seek_relative(length as i64)
    }

    fn length(&mut self) -> io::Result<usize> {
        let mut length = [0; size_of::<usize>()];
        self.file.read_exact(&mut length)?;
        Ok(usize::from_ne_bytes(length))
    }
}
