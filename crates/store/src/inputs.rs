//! Reading the inputs of a `load`, on a thread of its own, and sending what they hold to the thread that writes.
//!
//! `placegraph_io` walks, opens and splits the inputs. This module adds what only a store needs: it skips the files
//! whose stamps are as they were, and for `--sync` it notices the files that are gone.

mod known;
pub(crate) mod stamp;
mod stored_files;

use std::io::{self, Cursor, Read};
use std::path::Path;
use std::sync::Arc;
use std::sync::mpsc::SyncSender;

use placegraph_iiif::received::{Part, Received, Source};
use placegraph_io::source::harvest::{Crawl, Fetched, HarvestEvent, Harvester, Memory};
use placegraph_io::source::{self, Input, Opener, SourceError, Splitter, Splitting};
use placegraph_text::encoding::{self, Encoding};
use rustc_hash::FxHashSet;

use self::stamp::Stamp;
use self::stored_files::{StoredFile, StoredFiles};
use crate::arrival::{Arrival, SourceOrigin};
use crate::database::Database;
use crate::documents::{PIPED, PackedDocument};
use crate::flags::FlagChoice;
use crate::harvests::Remembered;
use crate::{Result, selection};

/// The documents of a source are sent in parcels. A parcel is closed when it has this many, or [`PARCEL_BYTES`].
const PARCEL_DOCUMENTS: usize = 128;
const PARCEL_BYTES: usize = 1 << 20;

/// An arrival takes one more slot in the writer's queue for each so many bytes, which bounds the queue's memory.
const SLOT_BYTES: usize = 32 << 10;

/// The reading side of a `load`.
#[derive(Clone)]
pub(crate) struct InputReader<'a> {
    /// For looking up what earlier loads stored.
    pub db: &'a Database,
    pub harvester: Harvester,
    pub flags: FlagChoice,
    /// Whether to remove what has vanished.
    pub syncs: bool,
    /// The queue to the thread that writes.
    pub arrivals: &'a SyncSender<Arrival>,
}

/// A Change Discovery stream whose activities have been read, but not yet acted on.
struct WaitingStream<'a> {
    reader: InputReader<'a>,
    root: Arc<str>,
    crawl: Crawl,
}

/// Gives a source's bytes once more, exactly as they were saved, if that is possible.
type Reread<'r> = &'r dyn Fn() -> Option<Vec<u8>>;

/// Some consecutive documents of one source.
struct DocumentParcel {
    documents: Vec<Received>,
    /// How the source ended, if these are its last documents.
    end: Option<io::Result<()>>,
}

impl<'a> InputReader<'a> {
    /// Reads all the inputs. An error means that the store has failed; the failure of an input is sent as an arrival.
    pub(crate) fn read(&self, inputs: Vec<Input>) -> Result<()> {
        let mut streams = Vec::new();
        for input in inputs {
            match input {
                Input::Url(url) => streams.extend(self.read_url(&url)?),
                Input::Path(path) if is_file_or_folder(&path) => {
                    let stored = StoredFiles::under(&path, selection::absolute(&path), self.db)?;
                    self.read_path(&path, stored, &mut FxHashSet::default())?;
                }
                _ => self.read_pipe(&input)?,
            }
        }
        self.read_streams(streams)
    }

    /// Harvests a URL, unless it is a Change Discovery stream, which is returned for [`Self::read_streams`].
    fn read_url(&self, url: &str) -> Result<Option<WaitingStream<'a>>> {
        let root: Arc<str> = selection::url_key(url).into();
        self.send(Arrival::Started { root: root.clone() })?;
        let mut crawl = self.harvester.harvest(&root, Some(self.memory(&root)?));
        let is_stream = crawl.read_streams();
        if is_stream {
            return Ok(Some(WaitingStream { reader: self.clone(), root, crawl }));
        }
        self.harvest(root, crawl)?;
        Ok(None)
    }

    /// Streams come last, so that the activities of them all are known before any is acted on.
    fn read_streams(&self, streams: Vec<WaitingStream<'a>>) -> Result<()> {
        if streams.is_empty() {
            return Ok(());
        }
        for WaitingStream { reader, root, crawl } in streams {
            reader.harvest(root, crawl)?;
        }
        self.send(Arrival::StreamsRead)
    }

    /// Reads an input that cannot be read a second time, such as standard input. A missing path fails here too.
    fn read_pipe(&self, input: &Input) -> Result<()> {
        let flags = self.flags.usual.clone();
        let origin = SourceOrigin { key: PIPED.to_owned(), name: input.name(), flags, ..SourceOrigin::default() };
        let splitter = source::open(input)
            .and_then(|(source, stream)| self.harvester.opener.split(source, stream, Splitting::IntoItems));
        self.send_source(origin, splitter, &|| None, Some(&PIPED.into()))
    }

    /// Reads the new and changed files of a folder or an archive, or the one file at `path`.
    ///
    /// It leaves out the files whose keys are in `visited`, and adds the keys of those that it deals with.
    fn read_path(&self, path: &Path, mut stored: StoredFiles<'_>, visited: &mut FxHashSet<String>) -> Result<()> {
        let root = stored.root_key();
        let mut is_unrecorded_folder = stored.root_lists_files();
        // That a folder has been emptied is no error if `--sync` is there to notice it, or if the user did not name it.
        let may_be_empty = (self.syncs && !stored.is_empty()) || self.flags.overrides.is_some();
        let mut skipped_documents = 0;
        for leaf in self.harvester.opener.leaves(Input::Path(path.to_owned())) {
            let file = match leaf {
                Ok(file) => file,
                Err(error) if may_be_empty && error.is_folder_without_documents() => continue,
                Err(error) => {
                    stored.note_unreadable(Path::new(&error.name));
                    self.send(Arrival::Failed { origin: None, error })?;
                    continue;
                }
            };
            if std::mem::take(&mut is_unrecorded_folder) {
                self.send(Arrival::Folder(root.clone()))?;
            }
            let Some(key) = file.path().map(|file| stored.key_of(file)) else { continue };
            let stored_file = stored.take(&key);
            if visited.insert(key.clone()) {
                skipped_documents += self.read_file(&file, key, stored_file, &root)?;
            }
        }
        self.send(Arrival::Skipped(skipped_documents))?;
        if self.syncs {
            for key in stored.into_vanished() {
                visited.insert(key.clone());
                self.send(Arrival::Vanished(key))?;
            }
        }
        Ok(())
    }

    /// Reads one file, unless it is as it was when it was `stored`. Returns the number of documents that were skipped.
    fn read_file(&self, file: &Input, key: String, stored: Option<StoredFile>, root: &Arc<str>) -> Result<usize> {
        let flags = self.flags.for_source(self.db, &key)?;
        let stamp = Stamp::of(file, &flags);
        // With `--follow` no file is skipped, since what its links lead to may have changed.
        if let Some(stored) = stored
            && stamp.as_ref().is_some_and(|stamp| stored.has_stamp(stamp))
            && !self.harvester.follows_files()
        {
            return Ok(stored.documents);
        }
        let opener = Opener { encoding: flags.encoding, ..self.harvester.opener.clone() };
        let stamp = stamp.map(Stamp::into_stored_text);
        let origin = SourceOrigin { key, name: file.name(), stamp, flags, ..SourceOrigin::default() };
        self.send_source(origin, opener.split_leaf(file, Splitting::IntoItems), &|| contents(file).ok(), Some(root))?;
        Ok(0)
    }

    /// Sends all that a crawl from the URL `root` brings, and then that it has finished.
    fn harvest(&self, root: Arc<str>, crawl: Crawl) -> Result<()> {
        let is_complete = self.relay(&root, crawl)?;
        self.send(Arrival::Finished { root, is_complete })
    }

    /// Sends an arrival for each event of a crawl, and says whether the crawl was complete.
    fn relay(&self, root: &Arc<str>, crawl: Crawl) -> Result<bool> {
        for event in crawl {
            match event {
                HarvestEvent::Fetched { url, document } => {
                    self.send_fetched(SourceOrigin::of_url(url, root), document)?
                }
                HarvestEvent::Unchanged { url } => self.send(Arrival::Unchanged(SourceOrigin::of_url(url, root)))?,
                HarvestEvent::Failed { url, cause } => self.send_failure(SourceOrigin::of_url(url, root), cause)?,
                HarvestEvent::Deleted { url } => self.send(Arrival::Deleted { root: root.clone(), url })?,
                HarvestEvent::Note(note) => self.send(Arrival::Note(note))?,
                HarvestEvent::Finished { is_complete } => return Ok(is_complete),
            }
        }
        Ok(false)
    }

    /// What earlier harvests from `root` learnt.
    fn memory(&self, root: &Arc<str>) -> Result<Arc<dyn Memory>> {
        Ok(Arc::new(Remembered::open(self.db.file(), root.clone(), self.flags.clone())?))
    }

    fn send_fetched(&self, origin: SourceOrigin, document: Fetched) -> Result<()> {
        let flags = self.flags.for_source(self.db, &origin.key)?;
        let origin = SourceOrigin { url: Some(document.base), validators: document.validators, flags, ..origin };
        let source = Source { name: origin.name.clone(), url: origin.url.clone() };
        let bytes: Arc<[u8]> = document.bytes.into();
        let splitter = self.harvester.opener.split(source, Box::new(Cursor::new(bytes.clone())), Splitting::IntoItems);
        // The crawl that fetched the document follows its links.
        self.send_source(origin, splitter, &|| Some(bytes.to_vec()), None)
    }

    /// Sends the documents of one source, or else why it could not be opened.
    ///
    /// Given a `root` and `--follow`, it also harvests what the documents link to, on behalf of that input.
    fn send_source(
        &self,
        origin: SourceOrigin,
        splitter: io::Result<Splitter>,
        reread: Reread<'_>,
        root: Option<&Arc<str>>,
    ) -> Result<()> {
        let mut splitter = match splitter {
            Ok(splitter) => splitter,
            Err(cause) => return self.send_failure(origin, cause),
        };
        // The next line of a pipe may be a long time coming, so no document waits for it.
        let max_documents = if origin.key == PIPED { 1 } else { PARCEL_DOCUMENTS };
        let origin = Arc::new(origin);
        let mut start = 0;
        loop {
            let DocumentParcel { documents, end } = next_parcel(&mut splitter, max_documents, reread);
            let is_last = end.is_some();
            let packed = documents.iter().map(PackedDocument::new).collect::<io::Result<_>>()?;
            self.send(Arrival::Documents { origin: origin.clone(), start, documents: packed, end })?;
            if let Some(root) = root
                && self.harvester.follows_files()
            {
                self.follow_links(&documents, root)?;
            }
            if is_last {
                return Ok(());
            }
            start += documents.len();
        }
    }

    fn follow_links(&self, documents: &[Received], root: &Arc<str>) -> Result<()> {
        let memory = self.memory(root)?;
        for document in documents {
            self.relay(root, self.harvester.follow(document, Some(memory.clone())))?;
        }
        Ok(())
    }

    fn send_failure(&self, origin: SourceOrigin, cause: io::Error) -> Result<()> {
        let error = SourceError { name: origin.name.clone(), cause };
        // All pipes share one key, so there is nothing to remember the failure of a pipe by.
        let origin = (origin.key != PIPED).then_some(origin);
        self.send(Arrival::Failed { origin, error })
    }

    fn send(&self, arrival: Arrival) -> Result<()> {
        let (_, bytes) = arrival.size();
        let padding = (0..bytes / SLOT_BYTES).map(|_| Arrival::Skipped(0));
        for arrival in std::iter::once(arrival).chain(padding) {
            if self.arrivals.send(arrival).is_err() {
                // The writer has failed, and it is the writer's error that the user is shown.
                return Err(io::Error::from(io::ErrorKind::Interrupted).into());
            }
        }
        Ok(())
    }
}

fn is_file_or_folder(path: &Path) -> bool {
    path.metadata().is_ok_and(|metadata| metadata.is_dir() || metadata.is_file())
}

/// Takes documents from `splitter` until a parcel is full or the source ends.
fn next_parcel(splitter: &mut Splitter, max_documents: usize, reread: Reread<'_>) -> DocumentParcel {
    let mut parcel = DocumentParcel { documents: Vec::new(), end: None };
    let mut bytes = 0;
    while parcel.end.is_none() && parcel.documents.len() < max_documents && bytes < PARCEL_BYTES {
        match splitter.next() {
            Some(Ok(received)) => {
                let received = as_saved(received, reread);
                if received.part == Part::Whole {
                    parcel.end = Some(Ok(()));
                }
                bytes += received.bytes.len();
                parcel.documents.push(received);
            }
            Some(Err(cause)) => parcel.end = Some(Err(cause)),
            None => parcel.end = Some(Ok(())),
        }
    }
    parcel
}

/// Gives a document that is a whole file back the byte-order mark or the wide encoding that splitting took from it.
///
/// Text that was decoded by `--encoding` stays in UTF-8, since it could not be read again without that option.
fn as_saved(received: Received, reread: Reread<'_>) -> Received {
    let was_unicode = received.decoded_from.is_some_and(|encoding| !matches!(encoding, Encoding::Legacy(_)));
    if received.part == Part::Whole
        && was_unicode
        && let Some(saved) = reread()
        && is_same_text(&saved, &received.bytes)
    {
        return Received { bytes: saved, ..received };
    }
    received
}

fn is_same_text(one: &[u8], other: &[u8]) -> bool {
    let (one, _) = encoding::decode(one);
    let (other, _) = encoding::decode(other);
    one == other
}

fn contents(file: &Input) -> io::Result<Vec<u8>> {
    let (_, mut stream) = source::open(file)?;
    let mut bytes = Vec::new();
    stream.read_to_end(&mut bytes)?;
    Ok(bytes)
}
