//! Reading the inputs of a `load`, on a thread of its own, and skipping the files that have not changed.

use std::fs::{self, Metadata};
use std::io::{self, Cursor, ErrorKind, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::mpsc::SyncSender;
use std::time::{Duration, SystemTime};

use placegraph_iiif::received::{Part, Received, Source};
use placegraph_io::source::harvest::{Crawl, HarvestEvent, Harvester, Memory};
use placegraph_io::source::{self, Archive, Input, Opener, SourceError, Splitter};
use placegraph_text::encoding;
use placegraph_text::encoding::CodePage;
use rusqlite::Connection;
use rustc_hash::FxHashMap;

use crate::arrival::{Arrival, LoadOptions, Origin};
use crate::database::Sql;
use crate::documents::{PIPED, Packed};
use crate::harvests::Remembered;
use crate::{Result, selection};

const PARCEL_DOCUMENTS: usize = 128;
const PARCEL_BYTES: usize = 1 << 20;
const SLOT_BYTES: usize = 32 << 10;

pub(crate) struct InputReader {
    pub folder: PathBuf,
    pub db: Connection,
    pub harvester: Harvester,
    pub options: LoadOptions,
    pub arrivals: SyncSender<Arrival>,
}

/// For each stored file: its stamp and the number of its documents.
type Known = FxHashMap<String, (Option<String>, u32)>;

impl InputReader {
    pub(crate) fn read(&self, inputs: Vec<Input>) -> Result<()> {
        // They come last, so that the activities of them all are known before any is acted on.
        let mut streams = Vec::new();
        inputs.into_iter().try_for_each(|input| match input {
            Input::Url(url) => {
                let root: Arc<str> = selection::url_key(&url).into();
                self.send(Arrival::Started { root: root.clone() })?;
                let mut crawl = self.harvester.harvest(&root, Some(self.memory(&root)?));
                if !crawl.read_streams() {
                    return self.harvest(root, crawl);
                }
                streams.push((root, crawl));
                Ok(())
            }
            Input::Path(path) if path.metadata().is_ok_and(|it| it.is_dir() || it.is_file()) => self.walk(&path),
            _ => self.pipe(&input, source::open(&input).map(|(_, stream)| stream)),
        })?;
        if streams.is_empty() {
            return Ok(());
        }
        streams.into_iter().try_for_each(|(root, crawl)| self.harvest(root, crawl))?;
        self.send(Arrival::StreamsRead)
    }

    fn send(&self, arrival: Arrival) -> Result<()> {
        // A large arrival takes as many slots in the queue as its bytes call for, which bounds the queue's memory.
        let padding = (0..arrival.size().1 / SLOT_BYTES).map(|_| Arrival::Skipped(0));
        let sent =
            std::iter::once(arrival).chain(padding).try_for_each(|arrival| self.arrivals.send(arrival).map_err(drop));
        // The writer has failed, and says why.
        Ok(sent.map_err(|()| io::Error::from(ErrorKind::Interrupted))?)
    }

    fn fail(&self, origin: Origin, cause: io::Error) -> Result<()> {
        let error = SourceError { name: origin.name.clone(), cause };
        self.send(Arrival::Failed { origin: (origin.key != PIPED).then_some(origin), error })
    }

    fn pipe(&self, input: &Input, stream: io::Result<impl Read + Send + 'static>) -> Result<()> {
        let origin = Origin { key: PIPED.to_owned(), name: input.name(), ..Origin::default() };
        self.split(origin, stream, || None, Some(&PIPED.into()))
    }

    fn walk(&self, path: &Path) -> Result<()> {
        let absolute = selection::absolute(path);
        let root: Arc<str> = selection::key(&absolute).into();
        let (low, high) = selection::below(&root);
        let sql = "SELECT key, stamp, count FROM sources WHERE key = ? OR (key >= ? AND key < ?)";
        let rows = self.db.all(sql, (&*root, low, high))?;
        let mut known: Known = rows.into_iter().map(|(key, stamp, count)| (key, (stamp, count))).collect();
        let locate = |leaf: &Path| match leaf.strip_prefix(path) {
            Ok(below) if !below.as_os_str().is_empty() => absolute.join(below),
            _ => absolute.clone(),
        };
        let (mut skipped, mut unread) = (0, Vec::new());
        for leaf in self.harvester.opener.leaves(Input::Path(path.to_owned())) {
            match leaf {
                Ok(file) => {
                    let Some(key) = file.path().map(|file| selection::key(&locate(file))) else { continue };
                    let metadata: Option<Vec<_>> = file.files().iter().map(|file| file.metadata().ok()).collect();
                    let stamps = |all: &Vec<_>| {
                        all.iter()
                            .map(|it| stamp(it, &self.options, self.harvester.opener.encoding))
                            .collect::<Option<String>>()
                    };
                    match (known.remove(&key), metadata.as_ref().and_then(stamps)) {
                        (Some((Some(old), count)), Some(new)) if old == new && !self.harvester.follows_files() => {
                            skipped += count as usize
                        }
                        (_, stamp) => {
                            let stamp = stamp.filter(|_| metadata.iter().flatten().all(is_at_rest));
                            let origin = Origin { key, name: file.name(), stamp, ..Origin::default() };
                            let stream = self.harvester.opener.open_documents(&file).map(|(_, stream)| stream);
                            self.split(origin, stream, || contents(&file).ok(), Some(&root))?;
                        }
                    }
                }
                // It has been emptied, which is what `--sync` is there to notice.
                Err(_)
                    if self.options.syncs && !known.is_empty() && holds_no_document(path, &self.harvester.opener) => {}
                Err(error) => {
                    unread.push(locate(Path::new(&error.name)));
                    self.send(Arrival::Failed { origin: None, error })?;
                }
            }
        }
        self.send(Arrival::Skipped(skipped))?;
        let is_listed = absolute.is_dir() || Archive::is_at(&absolute);
        let is_gone = |key: &String| {
            // A folder's archives are passed over, but one may have been loaded by its own name.
            let mut between = Path::new(key).ancestors().skip(1).take_while(|folder| *folder != absolute);
            !unread.iter().any(|unread| Path::new(key).starts_with(unread))
                && fs::symlink_metadata(key).is_err_and(|error| {
                    matches!(error.kind(), ErrorKind::NotFound | ErrorKind::NotADirectory) && is_listed
                })
                && !between.any(Archive::is_at)
        };
        let mut gone: Vec<String> = known.into_keys().filter(|key| self.options.syncs && is_gone(key)).collect();
        gone.sort();
        gone.into_iter().try_for_each(|key| self.send(Arrival::Vanished(key)))
    }

    /// Sends the documents of a source. `saved` gives its bytes again. With `root`, their links may be followed.
    fn split(
        &self,
        origin: Origin,
        stream: io::Result<impl Read + Send + 'static>,
        saved: impl Fn() -> Option<Vec<u8>>,
        root: Option<&Arc<str>>,
    ) -> Result<()> {
        let source = Arc::new(Source { name: origin.name.clone(), url: origin.url.clone() });
        let mut splitter =
            match stream.and_then(|stream| Splitter::new(source, stream, true, self.harvester.opener.encoding)) {
                Ok(splitter) => splitter,
                Err(cause) => return self.fail(origin, cause),
            };
        // The next line of a pipe may be a long time coming.
        let most = if origin.key == PIPED { 1 } else { PARCEL_DOCUMENTS };
        let (origin, mut start) = (Arc::new(origin), 0);
        loop {
            let (mut documents, mut bytes, mut end) = (Vec::new(), 0, None);
            while end.is_none() && documents.len() < most && bytes < PARCEL_BYTES {
                match splitter.next() {
                    Some(Ok(received)) => {
                        let received = as_saved(received, &saved);
                        end = (received.part == Part::Whole).then_some(Ok(()));
                        bytes += received.bytes.len();
                        documents.push(received);
                    }
                    last => end = Some(last.transpose().map(|_| ())),
                }
            }
            let root = root.filter(|_| self.harvester.follows_files());
            let (is_last, packed) = (end.is_some(), documents.iter().map(Packed::new).collect::<io::Result<_>>()?);
            self.send(Arrival::Documents { origin: origin.clone(), start, documents: packed, end })?;
            if let Some(root) = root {
                let memory = self.memory(root)?;
                for lead in &documents {
                    self.relay(root, self.harvester.follow(lead, Some(memory.clone())))?;
                }
            }
            if is_last {
                return Ok(());
            }
            start += documents.len();
        }
    }

    fn memory(&self, root: &Arc<str>) -> Result<Arc<dyn Memory>> {
        Ok(Arc::new(Remembered::open(&self.folder, root.clone(), self.options.clone())?))
    }

    fn harvest(&self, root: Arc<str>, crawl: Crawl) -> Result<()> {
        let is_complete = self.relay(&root, crawl)?;
        self.send(Arrival::Finished { root, is_complete })
    }

    /// Says whether the harvest was complete.
    fn relay(&self, root: &Arc<str>, events: Crawl) -> Result<bool> {
        for event in events {
            match event {
                HarvestEvent::Fetched { url, document } => {
                    let bytes: Arc<[u8]> = document.bytes.into();
                    let (base, validators) = (Some(document.base), document.validators);
                    let origin = Origin { url: base, validators, ..Origin::of_url(url, root) };
                    self.split(origin, Ok(Cursor::new(bytes.clone())), || Some(bytes.to_vec()), None)?;
                }
                HarvestEvent::Unchanged { url } => self.send(Arrival::Unchanged(Origin::of_url(url, root)))?,
                HarvestEvent::Failed { url, cause } => self.fail(Origin::of_url(url, root), cause)?,
                HarvestEvent::Deleted { url } => self.send(Arrival::Deleted { root: root.clone(), url })?,
                HarvestEvent::Note(note) => self.send(Arrival::Note(note))?,
                HarvestEvent::Finished { is_complete } => return Ok(is_complete),
            }
        }
        Ok(false)
    }
}

/// Gives a document back the byte-order mark or the encoding that splitting took from it, unless it needs `--encoding`.
fn as_saved(received: Received, saved: &impl Fn() -> Option<Vec<u8>>) -> Received {
    let is_unicode = received.decoded_from.is_some_and(|encoding| !matches!(encoding, encoding::Encoding::Legacy(_)));
    let saved = (received.part == Part::Whole && is_unicode).then(saved).flatten();
    let is_same = |saved: &Vec<u8>| encoding::decode(saved).0 == encoding::decode(&received.bytes).0;
    match saved.filter(is_same) {
        Some(bytes) => Received { bytes, ..received },
        None => received,
    }
}

fn contents(file: &Input) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    source::open(file)?.1.read_to_end(&mut bytes).map(|_| bytes)
}

fn holds_no_document(folder: &Path, opener: &Opener) -> bool {
    let mut leaves = opener.uncounted().leaves(Input::Path(folder.to_owned()));
    folder.is_dir()
        && leaves.next().is_some_and(|leaf| leaf.is_err_and(|error| error.cause.raw_os_error().is_none()))
        && leaves.next().is_none()
}

/// What changes whenever a file or the way to read it does, even if its time of modification is put back.
fn stamp(metadata: &Metadata, options: &LoadOptions, encoding: Option<CodePage>) -> Option<String> {
    let since_1970 = |time: SystemTime| Some(time.duration_since(SystemTime::UNIX_EPOCH).ok()?.as_nanos() as u64);
    let (modified, changed) = (since_1970(metadata.modified().ok()?)?, since_1970(changed(metadata)?)?);
    let (strict, base) = (u8::from(options.is_strict), options.base.as_deref().unwrap_or_default());
    let encoding = encoding.map_or("", |code_page| code_page.name());
    let fields = options.metadata.as_deref().unwrap_or_default();
    Some(format!("{:x} {modified:x} {changed:x} {encoding}{strict}{base}{fields}", metadata.len()))
}

#[cfg(unix)]
fn changed(metadata: &Metadata) -> Option<SystemTime> {
    use std::os::unix::fs::MetadataExt;
    let since = Duration::new(metadata.ctime().try_into().ok()?, metadata.ctime_nsec().try_into().ok()?);
    SystemTime::UNIX_EPOCH.checked_add(since)
}

#[cfg(not(unix))]
fn changed(metadata: &Metadata) -> Option<SystemTime> {
    metadata.modified().ok()
}

/// A file that changes twice within one tick of its file system's clock keeps its stamp.
fn is_at_rest(metadata: &Metadata) -> bool {
    changed(metadata).is_some_and(|time| {
        let is_coarse = time.duration_since(SystemTime::UNIX_EPOCH).is_ok_and(|since| since.subsec_nanos() == 0);
        time.elapsed().is_ok_and(|age| age > Duration::from_millis(if is_coarse { 2000 } else { 20 }))
    })
}
