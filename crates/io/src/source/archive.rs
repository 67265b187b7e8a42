//! The members of a zip archive. They are unpacked as they are read, and never to disk under their own names.

use std::fmt;
use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use flate2::read::DeflateDecoder;
use placegraph_jsonld::limits::{MAX_JSON_BYTES, MAX_ZIP_RATIO};
use placegraph_text::encoding::{CodePage, decode_as};
use placegraph_text::quoting::Quoted;
use rawzip::{CompressionMethod, FileReader, RangeReader, ReaderAt, ZipArchive, ZipArchiveEntryWayfinder, ZipLocator};
use rustc_hash::FxHashMap;

/// That of a member, and that of the end of an archive which has none.
const SIGNATURES: [&[u8; 4]; 2] = [b"PK\x03\x04", b"PK\x05\x06"];

type Bytes = Arc<dyn ReaderAt + Send + Sync>;

pub struct Archive {
    path: PathBuf,
    zip: ZipArchive<Bytes>,
    /// In the order in which a folder would give them.
    entries: Vec<Entry>,
    by_lower_case_name: FxHashMap<String, usize>,
}

struct Entry {
    name: String,
    wayfinder: ZipArchiveEntryWayfinder,
    method: CompressionMethod,
    is_encrypted: bool,
    is_link: bool,
}

#[derive(Clone)]
pub struct ArchiveMember {
    archive: Arc<Archive>,
    index: usize,
    /// As if the archive were a folder.
    pub path: PathBuf,
}

fn damaged(cause: impl fmt::Display) -> io::Error {
    io::Error::other(format!("the zip archive is damaged or cut short ({cause})"))
}

/// With `/` between its parts, none of which can lead out of a folder.
fn safe_name(written: &[u8], given: Option<CodePage>) -> String {
    let written = decode_as(written, given).0;
    let parts = written.split(['/', '\\']).filter(|part| !matches!(*part, "" | "."));
    parts.map(|part| if part == ".." { "__".to_owned() } else { part.replace(':', "_") }).collect::<Vec<_>>().join("/")
}

impl Archive {
    pub fn starts(head: &[u8]) -> bool {
        SIGNATURES.iter().any(|signature| head.starts_with(*signature))
    }

    /// By content. A pipe is not looked into, since that would take its start away.
    pub fn is_at(path: &Path) -> bool {
        let mut head = [0; 4];
        path.is_file()
            && File::open(path).and_then(|mut file| file.read_exact(&mut head)).is_ok()
            && Self::starts(&head)
    }

    /// `given` is `--encoding`, for the names of members.
    pub fn open(path: &Path, given: Option<CodePage>) -> io::Result<Arc<Self>> {
        let file = File::open(path)?;
        let length = file.metadata()?.len();
        Self::new(path.to_owned(), Arc::new(FileReader::from(file)), length, given)
    }

    pub(crate) fn of_bytes(bytes: Vec<u8>) -> io::Result<Arc<Self>> {
        let length = bytes.len() as u64;
        Self::new(PathBuf::new(), Arc::new(bytes), length, None)
    }

    fn new(path: PathBuf, bytes: Bytes, length: u64, given: Option<CodePage>) -> io::Result<Arc<Self>> {
        let mut buffer = vec![0; rawzip::MAX_CENTRAL_DIRECTORY_RECORD_SIZE];
        let zip =
            ZipLocator::new().locate_in_reader(bytes, &mut buffer, length).map_err(|(_, cause)| damaged(cause))?;
        let (mut entries, mut listed, mut unpacked) = (Vec::new(), 0, 0_u64);
        let mut records = zip.entries(&mut buffer);
        while let Some(record) = records.next_entry().map_err(damaged)? {
            listed += 1;
            unpacked = unpacked.saturating_add(record.uncompressed_size_hint().max(record.compressed_size_hint()));
            let written = record.file_path().as_bytes();
            if !record.is_dir() && !written.ends_with(b"\\") {
                entries.push(Entry {
                    name: safe_name(written, given),
                    wayfinder: record.wayfinder(),
                    method: record.compression_method(),
                    is_encrypted: record.flags().is_encrypted(),
                    is_link: record.mode().is_symlink(),
                });
            }
        }
        if listed < zip.entries_hint() {
            return Err(damaged("some members are not listed"));
        }
        // A member yields no more than is listed for it, so this holds also where members share their bytes.
        if unpacked > length.saturating_mul(MAX_ZIP_RATIO).saturating_add(MAX_JSON_BYTES as u64) {
            let size = placegraph_text::count::ByteCount(unpacked);
            let message = format!("the zip archive would unpack to {size}, over {MAX_ZIP_RATIO} times its size");
            return Err(io::Error::other(message + "; if you trust it, unpack it yourself"));
        }
        entries.sort_by(|a, b| a.name.split('/').cmp(b.name.split('/')));
        if let Some([twice, _]) = entries.array_windows().find(|[a, b]| a.name == b.name) {
            return Err(io::Error::other(format!("the zip archive has two members named {}", Quoted(&twice.name))));
        }
        let by_lower_case_name = entries.iter().map(|entry| entry.name.to_lowercase()).zip(0..).collect();
        Ok(Arc::new(Self { path, zip, entries, by_lower_case_name }))
    }

    fn member(self: &Arc<Self>, index: usize) -> ArchiveMember {
        let mut path = self.path.clone();
        path.extend(self.entries[index].name.split('/'));
        ArchiveMember { archive: self.clone(), index, path }
    }

    pub fn members(self: &Arc<Self>) -> impl Iterator<Item = ArchiveMember> {
        (0..self.entries.len()).map(|index| self.member(index))
    }

    /// In any case, if none is spelt just so.
    pub fn named(self: &Arc<Self>, name: &str) -> Option<ArchiveMember> {
        let exact = self.entries.binary_search_by(|entry| entry.name.split('/').cmp(name.split('/'))).ok();
        exact.or_else(|| self.by_lower_case_name.get(&name.to_lowercase()).copied()).map(|index| self.member(index))
    }

    /// Whether it is an office program's file, and no archive to its user.
    pub(crate) fn is_workbook(self: &Arc<Self>) -> bool {
        ["xl/workbook.xml", "xl/workbook.bin", "META-INF/manifest.xml"].iter().any(|part| self.named(part).is_some())
    }
}

impl ArchiveMember {
    fn entry(&self) -> &Entry {
        &self.archive.entries[self.index]
    }

    /// Within the archive.
    pub fn name(&self) -> &str {
        &self.entry().name
    }

    pub fn size(&self) -> u64 {
        self.entry().wayfinder.uncompressed_size_hint()
    }

    pub(super) fn archive_path(&self) -> &Path {
        &self.archive.path
    }

    pub(super) fn with_extension(&self, extension: &str) -> Option<Self> {
        self.archive.named(&format!("{}.{extension}", self.name().rsplit_once('.')?.0))
    }

    /// Whether it is a file that the user put there: not hidden, not a link, and not one that macOS adds.
    pub fn is_visible(&self) -> bool {
        !self.entry().is_link && !self.name().split('/').any(|part| part.starts_with('.') || part == "__MACOSX")
    }

    /// Its size and checksum are verified at its end.
    pub fn open(&self) -> io::Result<Box<dyn Read + Send>> {
        let (zip, Entry { wayfinder, method, is_encrypted, .. }) = (&self.archive.zip, self.entry());
        let entry = zip.get_entry(*wayfinder).map_err(damaged)?;
        let (start, end) = entry.compressed_data_range();
        let packed = RangeReader::new(zip.get_ref().clone(), start..end);
        let content: Box<dyn Read + Send> = match *method {
            _ if *is_encrypted => return Err(io::Error::other("it needs a password; unpack the archive")),
            CompressionMethod::STORE => Box::new(packed),
            CompressionMethod::DEFLATE => Box::new(DeflateDecoder::new(packed)),
            other => return Err(io::Error::other(format!("it is packed by the method {other}; unpack the archive"))),
        };
        Ok(Box::new(Unpacked { content: entry.verifying_reader(content), failure: None }))
    }
}

impl fmt::Debug for ArchiveMember {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.path.fmt(formatter)
    }
}

/// Says that an error is the archive's, and says so again: a reader may try once more after it.
struct Unpacked<R> {
    content: R,
    failure: Option<String>,
}

impl<R: Read> Read for Unpacked<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if let Some(cause) = &self.failure {
            return Err(damaged(cause));
        }
        self.content.read(buffer).map_err(|cause| damaged(self.failure.insert(cause.to_string())))
    }
}
