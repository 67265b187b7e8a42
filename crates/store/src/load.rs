//! `load`: writing what arrives to the database, one transaction for each batch.

use std::collections::BTreeMap;
use std::io;
use std::sync::Arc;
use std::sync::mpsc::{self, Receiver};
use std::time::{Duration, Instant};

use placegraph_io::library::Library;
use placegraph_io::notices::{Hidden, Notices, Progress, Task};
use placegraph_io::run;
use placegraph_io::source::harvest::Harvester;
use placegraph_io::source::{Input, SourceError};
use placegraph_text::count::Count;
use placegraph_text::quoting::Printable;
use rusqlite::TransactionBehavior;
use serde_json::Value as Json;

use crate::arrival::{Arrival, LoadOptions, Origin};
use crate::database::{self, Sql};
use crate::derive::Deriver;
use crate::documents::{PIPED, Packed};
use crate::inputs::InputReader;
use crate::overview::{self, Overview};
use crate::{Result, Store, contexts, harvests, streams};

/// A batch ends at the first of these.
const BATCH_DOCUMENTS: usize = 2048;
const BATCH_BYTES: usize = 32 << 20;
const BATCH_TIME: Duration = Duration::from_millis(200);

/// A commit rewrites every page that its batches touched, and so costs more as the store grows. While input is waiting,
/// a transaction goes on for this many times as long as the last commit took.
const WORK_PER_COMMIT: u32 = 8;

/// What a `load` did.
#[derive(Default)]
pub struct Loaded {
    /// Of the documents that are new or changed.
    pub news: Overview,
    pub unchanged: usize,
    pub removed: usize,
    pub refused: usize,
    pub unread: usize,
    /// Some input could be read, if only to find that it leads to nothing that can.
    pub has_followed: bool,
}

impl Store {
    /// `given` are contexts for the store to keep; `library` may find others as they are needed.
    pub fn load(
        &mut self,
        inputs: Vec<Input>,
        options: &LoadOptions,
        harvester: Harvester,
        (library, given): (Library, &[(String, Json)]),
    ) -> Result<Loaded> {
        let _lock = self.lock()?;
        let mut retries = library.can_fetch();
        let mut contexts = self.cached_contexts()?;
        contexts.extend(given.iter().map(|(url, document)| (url.clone(), document.to_string(), None)));
        options.gazetteers.0.iter().for_each(|gazetteer| self.reader.gazetteers.insert(gazetteer));
        self.update(library, contexts)?;
        self.remove_rocksdb();
        super::gazetteers::keep(&mut self.db, &options.gazetteers)?;
        let last: i64 = self.db.value("SELECT coalesce(max(id), 0) FROM documents", [])?;
        if options.syncs && harvester.follows_files() {
            self.notices
                .tell(format_args!("note: --sync does not remove what files have ceased to link to; `remove` does."));
        }
        // The harvester shows its own.
        let fetches = harvester.follows_files() || inputs.iter().any(|input| matches!(input, Input::Url(_)));
        let progress = if fetches {
            Box::new(Hidden)
        } else {
            self.notices.start(Task::Counted { doing: "Loading", total: None })
        };
        let (sender, arrivals) = mpsc::sync_channel(BATCH_DOCUMENTS);
        let (folder, db) = (self.folder.clone(), database::connect(&self.folder)?);
        let reader = InputReader { folder, db, harvester, options: options.clone(), arrivals: sender };
        // Not scoped: after an error here, it may be waiting for input that never comes.
        let reading = std::thread::Builder::new().spawn(|| run::on_large_stack(move || reader.read(inputs)))?;
        let (mut loaded, mut has_learnt, mut commit_time) = (Loaded::default(), false, Duration::ZERO);
        while let Ok(first) = arrivals.recv() {
            let db = self.db.transaction_with_behavior(TransactionBehavior::Immediate)?;
            let end = Instant::now() + WORK_PER_COMMIT * commit_time;
            let more = std::iter::from_fn(|| (Instant::now() < end).then(|| arrivals.try_recv().ok())?);
            for first in std::iter::once(first).chain(more) {
                let mut deriver = Deriver::new(&db, &self.reader, self.threads);
                if std::mem::take(&mut retries) {
                    deriver.mark_stale("SELECT document FROM findings WHERE rule = 'context-unknown'", [])?;
                }
                let mut batch = Batch {
                    deriver,
                    options,
                    loaded: &mut loaded,
                    ended: BTreeMap::new(),
                    notices: &self.notices,
                    progress: &*progress,
                };
                next_batch(first, &arrivals).into_iter().try_for_each(|arrival| batch.take(arrival))?;
                batch.conclude()?;
            }
            has_learnt |= contexts::keep_acquired(&db, &self.reader.library, last > 0)?;
            let start = Instant::now();
            db.commit()?;
            commit_time = start.elapsed();
        }
        reading.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))?;
        if has_learnt {
            self.update(Library::default(), Vec::new())?;
        }
        super::gazetteers::remove_unused(&self.db)?;
        Ok(Loaded { news: overview::since(&self.db, last)?, ..loaded })
    }
}

fn next_batch(first: Arrival, arrivals: &Receiver<Arrival>) -> Vec<Arrival> {
    let mut batch = vec![first];
    let ((mut documents, mut bytes), end) = (batch[0].size(), Instant::now() + BATCH_TIME);
    while documents < BATCH_DOCUMENTS
        && bytes < BATCH_BYTES
        && let Some(Ok(arrival)) = end.checked_duration_since(Instant::now()).map(|left| arrivals.recv_timeout(left))
    {
        let size = arrival.size();
        (documents, bytes) = (documents + size.0, bytes + size.1);
        batch.push(arrival);
    }
    batch
}

struct Batch<'a> {
    deriver: Deriver<'a>,
    options: &'a LoadOptions,
    loaded: &'a mut Loaded,
    /// The sources of this batch that have been read as far as they can be.
    ended: BTreeMap<i64, Arc<Origin>>,
    notices: &'a Notices,
    progress: &'a dyn Progress,
}

impl Batch<'_> {
    fn take(&mut self, arrival: Arrival) -> Result<()> {
        let db = self.deriver.db;
        self.progress.advance(arrival.size().0);
        match arrival {
            Arrival::Documents { origin, start, documents, end } => {
                let source = self.source(&origin)?;
                if start == 0 {
                    self.begin(source, &origin)?;
                }
                for (position, document) in (start as i64..).zip(&documents) {
                    self.document(source, if origin.key == PIPED { 0 } else { position }, document)?;
                }
                end.map_or(Ok(()), |end| self.end(source, origin, end))?;
            }
            Arrival::Skipped(count) => self.loaded.unchanged += count,
            Arrival::Unchanged(origin) => {
                let source = self.source(&origin)?;
                let count: u32 =
                    db.value("UPDATE sources SET failure = NULL WHERE id = ? RETURNING count", [source])?;
                self.loaded.unchanged += count as usize;
                self.reach(source, &origin)?;
                self.ended.insert(source, Arc::new(origin));
            }
            Arrival::Failed { origin, error } => {
                let is_link = |origin: &Origin| origin.root.as_deref().is_some_and(|root| root != origin.key);
                self.loaded.has_followed |= origin.as_ref().is_some_and(is_link);
                let source = origin.as_ref().map(|origin| self.source(origin)).transpose()?;
                source.zip(origin).map_or(Ok(()), |(source, origin)| self.reach(source, &origin))?;
                self.fail(source, &error)?;
            }
            Arrival::Vanished(key) => self.remove(db.column("SELECT id FROM sources WHERE key = ?", [key])?)?,
            Arrival::Started { root } => harvests::start(db, &root)?,
            Arrival::Deleted { root, url } => self.remove(harvests::deletable(db, &root, &url)?)?,
            Arrival::Note(note) => streams::record(db, note)?,
            Arrival::StreamsRead => self.remove(streams::orphans(db)?)?,
            Arrival::Finished { root, is_complete } => {
                self.remove(harvests::finish(db, &root, self.options.syncs && is_complete)?)?;
                if self.options.syncs && !is_complete {
                    self.notices.tell(format_args!(
                        "note: not all of {} was read, so --sync removes nothing.",
                        Printable(&root)
                    ));
                }
            }
        }
        Ok(())
    }

    fn source(&self, origin: &Origin) -> Result<i64> {
        let db = self.deriver.db;
        if let Some(source) = db.column("SELECT id FROM sources WHERE key = ?", [&origin.key])?.pop() {
            return Ok(source);
        }
        db.run("INSERT INTO sources (key, url) VALUES (?, ?)", (&origin.key, &origin.url))?;
        Ok(db.last_insert_rowid())
    }

    fn begin(&mut self, source: i64, origin: &Origin) -> Result<()> {
        let db = self.deriver.db;
        // Its URL is the base of its documents.
        if db.run("UPDATE sources SET url = ?2 WHERE id = ?1 AND url IS NOT ?2", (source, &origin.url))? > 0 {
            self.deriver.mark_stale("SELECT id FROM documents WHERE source = ?", [source])?;
        }
        db.run("UPDATE sources SET is_whole = FALSE, stamp = NULL WHERE id = ? AND is_whole", [source])?;
        db.run("UPDATE documents SET is_superseded = TRUE WHERE source = ? AND NOT is_superseded", [source])?;
        self.ended.remove(&source);
        Ok(())
    }

    fn document(&mut self, source: i64, position: i64, packed: &Packed) -> Result<()> {
        let (db, LoadOptions { base, is_strict, metadata, .. }) = (self.deriver.db, self.options);
        let sql = "UPDATE documents SET line = iif(is_superseded, ?, line), position = iif(is_superseded, ?, position),
                   is_superseded = FALSE WHERE source = ? AND digest = ? AND base IS ? AND is_strict = ?
                   AND metadata IS ?";
        if db.run(sql, (packed.line, position, source, packed.digest.bytes(), base, is_strict, metadata))? > 0 {
            self.loaded.unchanged += 1;
            return Ok(());
        }
        let sql = "INSERT INTO documents (source, digest, line, position, syntax, base, is_strict, metadata)
                   VALUES (?, ?, ?, ?, ?, ?, ?, ?)";
        db.run(sql, (source, packed.digest.bytes(), packed.line, position, packed.syntax, base, is_strict, metadata))?;
        let document = db.last_insert_rowid();
        db.run("INSERT INTO bodies VALUES (?, ?, ?)", (document, &packed.deflated, packed.length as i64))?;
        self.deriver.stale.insert(document);
        Ok(())
    }

    fn end(&mut self, source: i64, origin: Arc<Origin>, end: io::Result<()>) -> Result<()> {
        self.reach(source, &origin)?;
        match end {
            // What came through a pipe before is not replaced by what comes through one now.
            Ok(()) if origin.key == PIPED => {}
            Ok(()) => {
                let sql =
                    "UPDATE sources SET is_whole = TRUE, failure = NULL, stamp = ?2, etag = ?3, last_modified = ?4,
                               count = (SELECT count(*) FROM documents WHERE source = ?1 AND NOT is_superseded)
                           WHERE id = ?1";
                let validators = &origin.validators;
                self.deriver.db.run(sql, (source, &origin.stamp, &validators.etag, &validators.last_modified))?;
            }
            Err(cause) => {
                let error = SourceError { name: origin.name.clone(), cause };
                self.fail((origin.key != PIPED).then_some(source), &error)?;
            }
        }
        self.ended.insert(source, origin);
        Ok(())
    }

    fn reach(&self, source: i64, origin: &Origin) -> Result<()> {
        origin.root.as_ref().map_or(Ok(()), |root| harvests::reach(self.deriver.db, root, source))
    }

    fn fail(&mut self, source: Option<i64>, error: &SourceError) -> Result<()> {
        self.progress.pause(&|| self.notices.tell_error(error));
        self.loaded.unread += 1;
        let sql = "UPDATE sources SET failure = ?, stamp = NULL WHERE id = ?";
        self.deriver.db.run(sql, (error.cause.to_string(), source))?;
        Ok(())
    }

    fn remove(&mut self, sources: impl IntoIterator<Item = i64>) -> Result<()> {
        for source in sources {
            self.ended.remove(&source);
            self.loaded.removed += self.deriver.delete_source(source)?;
        }
        Ok(())
    }

    fn conclude(mut self) -> Result<()> {
        let db = self.deriver.db;
        self.deriver.read_stale()?;
        for (source, origin) in &self.ended {
            if origin.key == PIPED {
                self.deriver.sweep_pipe(*source)?;
            }
            let (deleted, kept) = self.deriver.sweep(*source)?;
            self.loaded.removed += deleted;
            self.deriver.notice_reordering(*source)?;
            let refusals = overview::refusals(db, *source)?;
            if !refusals.is_empty() {
                // So that the next run reads it, and says so again.
                db.run("UPDATE sources SET stamp = NULL WHERE id = ?", [source])?;
            }
            self.loaded.refused += refusals.len();
            let name = Printable(&origin.name);
            for (line, refusal) in refusals {
                self.progress.pause(&|| self.notices.tell(format_args!("{name}:{line}: {}", Printable(&refusal))));
            }
            if kept > 0 {
                let kept = Count(kept, "earlier document");
                self.progress.pause(&|| {
                    self.notices.tell(format_args!("note: the store keeps {kept} of {name} until it can be read."))
                });
            }
        }
        self.deriver.finish()
    }
}
