//! The members of a zip archive. They are unpacked as they are read, and never to disk under their own names.

use std::cmp::Ordering;
use std::fmt;
use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use flate2::read::DeflateDecoder;
use placegraph_jsonld::limits::{MAX_JSON_BYTES, MAX_ZIP_RATIO};
use placegraph_sort::SharedSort;
use placegraph_text::count::ByteCount;
use placegraph_text::encoding::{CodePage, decode_as};
use placegraph_text::quoting::Quoted;
use rawzip::{CompressionMethod, FileReader, RangeReader, ReaderAt, ZipArchive, ZipArchiveEntryWayfinder, ZipLocator};
use rustc_hash::FxHashMap;

/// An archive starts with the signature of its first member, or if it has none, with the signature of its end.
const SIGNATURES: [&[u8; 4]; 2] = [b"PK\x03\x04", b"PK\x05\x06"];

/// An archive with one of these members is a file of Excel or of LibreOffice.
const WORKBOOK_MEMBERS: [&str; 3] = ["xl/workbook.xml", "[Content_Types].xml", "META-INF/manifest.xml"];

/// Why an archive, or one of its members, cannot be read.
#[derive(Clone, Debug, thiserror::Error)]
enum ArchiveError {
    /// It holds what the zip reader or the decompressor said.
    #[error("the zip archive is damaged or cut short ({0})")]
    Damaged(String),
    #[error(
        "the zip archive would unpack to {}, over {MAX_ZIP_RATIO} times its size; if you trust it, unpack it yourself",
        ByteCount(*unpacked_bytes)
    )]
    Bomb { unpacked_bytes: u64 },
    #[error("the zip archive has two members named {}", Quoted(name))]
    RepeatedName { name: String },
    #[error("it needs a password; unpack the archive")]
    Encrypted,
    #[error("it is packed by the method {0}; unpack the archive")]
    UnknownMethod(CompressionMethod),
}

impl ArchiveError {
    fn damaged(cause: impl fmt::Display) -> Self {
        Self::Damaged(cause.to_string())
    }
}

impl From<ArchiveError> for io::Error {
    fn from(error: ArchiveError) -> Self {
        Self::other(error)
    }
}

/// The bytes of an archive, in a file or in memory. Many members may be read from them at once.
type ArchiveBytes = Arc<dyn ReaderAt + Send + Sync>;

/// An open zip archive, whose list of members has been read and checked.
pub struct Archive {
    /// Empty for an archive in memory.
    path: PathBuf,
    zip: ZipArchive<ArchiveBytes>,
    /// The files, in the order in which a walk through a folder would give them.
    records: Vec<MemberRecord>,
    /// Indexes into `records`.
    by_lower_case_name: FxHashMap<String, usize>,
}

/// What an archive's central directory says of one file.
struct MemberRecord {
    /// As [`safe_name`] gives it.
    name: String,
    wayfinder: ZipArchiveEntryWayfinder,
    method: CompressionMethod,
    is_encrypted: bool,
    is_link: bool,
}

/// One file in an [`Archive`].
#[derive(Clone)]
pub struct ArchiveMember {
    archive: Arc<Archive>,
    index: usize,
    /// The path that the file would have if the archive were a folder.
    pub path: PathBuf,
}

/// A member's name with `/` between its parts, none of which can lead out of a folder.
fn safe_name(written: &[u8], chosen_code_page: Option<CodePage>) -> String {
    let (written, _) = decode_as(written, chosen_code_page);
    let parts = written.split(['/', '\\']).filter(|part| !matches!(*part, "" | "."));
    parts.map(|part| if part == ".." { "__".to_owned() } else { part.replace(':', "_") }).collect::<Vec<_>>().join("/")
}

/// Compares the names of members part by part, as a walk through a folder orders its files.
fn folder_order(one: &str, other: &str) -> Ordering {
    one.split('/').cmp(other.split('/'))
}

/// Reads the central directory of an archive that is `length` bytes long, and refuses one that unpacks to too much.
fn read_directory(
    zip: &ZipArchive<ArchiveBytes>,
    length: u64,
    buffer: &mut [u8],
    chosen_code_page: Option<CodePage>,
) -> Result<Vec<MemberRecord>, ArchiveError> {
    let mut records = Vec::new();
    let mut listed = 0;
    let mut unpacked_bytes = 0_u64;
    let mut entries = zip.entries(buffer);
    while let Some(entry) = entries.next_entry().map_err(ArchiveError::damaged)? {
        listed += 1;
        unpacked_bytes =
            unpacked_bytes.saturating_add(entry.uncompressed_size_hint().max(entry.compressed_size_hint()));
        let written_name = entry.file_path().as_bytes();
        let is_folder = entry.is_dir() || written_name.ends_with(b"\\");
        if !is_folder {
            records.push(MemberRecord {
                name: safe_name(written_name, chosen_code_page),
                wayfinder: entry.wayfinder(),
                method: entry.compression_method(),
                is_encrypted: entry.flags().is_encrypted(),
                is_link: entry.mode().is_symlink(),
            });
        }
    }
    if listed < zip.entries_hint() {
        return Err(ArchiveError::damaged("some members are not listed"));
    }
    // A member yields no more than is listed for it, so this limit holds even where members share their bytes.
    if unpacked_bytes > length.saturating_mul(MAX_ZIP_RATIO).saturating_add(MAX_JSON_BYTES as u64) {
        return Err(ArchiveError::Bomb { unpacked_bytes });
    }
    Ok(records)
}

impl Archive {
    /// Whether these first bytes of a file are those of a zip archive.
    pub(crate) fn starts(head: &[u8]) -> bool {
        SIGNATURES.iter().any(|signature| head.starts_with(*signature))
    }

    /// Whether the file at `path` is a zip archive, by its content.
    ///
    /// A pipe is not looked into, since that would take its first bytes away.
    pub fn is_at(path: &Path) -> bool {
        let mut head = [0; 4];
        path.is_file()
            && File::open(path).and_then(|mut file| file.read_exact(&mut head)).is_ok()
            && Self::starts(&head)
    }

    /// Opens the archive at `path`. `chosen_code_page` is the user's `--encoding`, for names that are not in UTF-8.
    pub(crate) fn open(path: &Path, chosen_code_page: Option<CodePage>) -> io::Result<Arc<Self>> {
        let file = File::open(path)?;
        let length = file.metadata()?.len();
        Ok(Self::new(path.to_owned(), Arc::new(FileReader::from(file)), length, chosen_code_page)?)
    }

    /// Opens an archive that is in memory.
    pub(crate) fn of_bytes(bytes: Vec<u8>) -> io::Result<Arc<Self>> {
        let length = bytes.len() as u64;
        Ok(Self::new(PathBuf::new(), Arc::new(bytes), length, None)?)
    }

    fn new(
        path: PathBuf,
        bytes: ArchiveBytes,
        length: u64,
        chosen_code_page: Option<CodePage>,
    ) -> Result<Arc<Self>, ArchiveError> {
        let mut buffer = vec![0; rawzip::MAX_CENTRAL_DIRECTORY_RECORD_SIZE];
        let zip = ZipLocator::new()
            .locate_in_reader(bytes, &mut buffer, length)
            .map_err(|(_, cause)| ArchiveError::damaged(cause))?;
        let mut records = read_directory(&zip, length, &mut buffer, chosen_code_page)?;
        records.shared_sort_by(|a, b| folder_order(&a.name, &b.name));
        if let Some([repeated, _]) = records.array_windows().find(|[a, b]| a.name == b.name) {
            return Err(ArchiveError::RepeatedName { name: repeated.name.clone() });
        }
        let by_lower_case_name = records.iter().map(|record| record.name.to_lowercase()).zip(0..).collect();
        Ok(Arc::new(Self { path, zip, records, by_lower_case_name }))
    }

    fn member(self: &Arc<Self>, index: usize) -> ArchiveMember {
        let mut path = self.path.clone();
        path.extend(self.records[index].name.split('/'));
        ArchiveMember { archive: self.clone(), index, path }
    }

    /// The archive's files, in the order in which a walk through a folder would give them.
    pub(crate) fn members(self: &Arc<Self>) -> impl Iterator<Item = ArchiveMember> {
        (0..self.records.len()).map(|index| self.member(index))
    }

    /// The member with this name. If none is spelt exactly so, one whose name differs only in case will do.
    pub(crate) fn named(self: &Arc<Self>, name: &str) -> Option<ArchiveMember> {
        let index = match self.records.binary_search_by(|record| folder_order(&record.name, name)) {
            Ok(index) => index,
            Err(_) => *self.by_lower_case_name.get(&name.to_lowercase())?,
        };
        Some(self.member(index))
    }

    /// Whether this is an office program's file, which its user does not think of as an archive.
    pub(crate) fn is_workbook(self: &Arc<Self>) -> bool {
        WORKBOOK_MEMBERS.iter().any(|name| self.named(name).is_some())
    }
}

impl ArchiveMember {
    fn record(&self) -> &MemberRecord {
        &self.archive.records[self.index]
    }

    /// The member's path within the archive, with `/` between its parts.
    pub fn name(&self) -> &str {
        &self.record().name
    }

    /// How many bytes the archive says that the member unpacks to.
    pub(crate) fn size(&self) -> u64 {
        self.record().wayfinder.uncompressed_size_hint()
    }

    pub(super) fn archive_path(&self) -> &Path {
        &self.archive.path
    }

    /// The member beside this one that has the same name but this extension.
    pub(super) fn with_extension(&self, extension: &str) -> Option<Self> {
        let (stem, _) = self.name().rsplit_once('.')?;
        self.archive.named(&format!("{stem}.{extension}"))
    }

    /// Whether this is a file that the user put there: not hidden, not a link, and not one that macOS adds.
    pub(crate) fn is_visible(&self) -> bool {
        !self.record().is_link && !self.name().split('/').any(|part| part.starts_with('.') || part == "__MACOSX")
    }

    /// The member's content. Its size and checksum are verified when it has been read to its end.
    pub(crate) fn open(&self) -> io::Result<Box<dyn Read + Send>> {
        let zip = &self.archive.zip;
        let record = self.record();
        let entry = zip.get_entry(record.wayfinder).map_err(ArchiveError::damaged)?;
        if record.is_encrypted {
            return Err(ArchiveError::Encrypted.into());
        }
        let (start, end) = entry.compressed_data_range();
        let packed = RangeReader::new(zip.get_ref().clone(), start..end);
        let content: Box<dyn Read + Send> = match record.method {
            CompressionMethod::STORE => Box::new(packed),
            CompressionMethod::DEFLATE => Box::new(DeflateDecoder::new(packed)),
            other => return Err(ArchiveError::UnknownMethod(other).into()),
        };
        Ok(Box::new(Unpacked { content: entry.verifying_reader(content), failure: None }))
    }
}

impl fmt::Debug for ArchiveMember {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.path.fmt(formatter)
    }
}

/// A member's content, whose errors say that the archive is at fault.
struct Unpacked<R> {
    content: R,
    /// The first error. It is given for every later read too, since a reader may try once more after an error.
    failure: Option<ArchiveError>,
}

impl<R: Read> Read for Unpacked<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if let Some(failure) = &self.failure {
            return Err(failure.clone().into());
        }
        self.content.read(buffer).map_err(|cause| self.failure.insert(ArchiveError::damaged(cause)).clone().into())
    }
}
