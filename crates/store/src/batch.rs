//! Writing one batch of what a `load` has read to the database, and deriving its data.

use std::collections::BTreeMap;
use std::io;
use std::sync::Arc;

use placegraph_io::notices::{Notices, Progress};
use placegraph_io::source::SourceError;
use placegraph_text::count::Count;
use placegraph_text::quoting::Printable;

use crate::arrival::{Arrival, LoadOptions, SourceOrigin};
use crate::database::Sql;
use crate::derive::Deriver;
use crate::documents::PackedDocument;
use crate::flags::ReadingFlags;
use crate::harvests::{self, Unreached};
use crate::inputs::stamp::VOIDED;
use crate::losses::FlagLosses;
use crate::overview::{self, RefusedDocument};
use crate::{Loaded, Result, streams};

/// The writer of the batches of one transaction. Give it each arrival of a batch with [`Self::take`], and then call
/// [`Self::conclude`]. After the last batch, finish the `deriver`.
pub(crate) struct BatchWriter<'a> {
    pub deriver: Deriver<'a>,
    pub options: &'a LoadOptions,
    /// The counts of the whole load, to which this batch adds.
    pub loaded: &'a mut Loaded,
    /// What the whole load may lose by its flags.
    pub losses: &'a mut FlagLosses,
    /// The sources of this batch that have been read as far as they can be, by id.
    pub ended: BTreeMap<i64, Arc<SourceOrigin>>,
    pub notices: &'a Notices,
    pub progress: &'a dyn Progress,
}

impl BatchWriter<'_> {
    /// Writes one arrival. New documents are only stored here, and are read when the batch concludes.
    pub(crate) fn take(&mut self, arrival: Arrival) -> Result<()> {
        let db = self.deriver.db;
        let (documents, _bytes) = arrival.size();
        self.progress.advance(documents);
        match arrival {
            Arrival::Documents { origin, start, documents, end } => {
                let source = self.source_id(&origin)?;
                if start == 0 {
                    self.begin_source(source, &origin)?;
                }
                for (position, document) in (start as i64..).zip(&documents) {
                    self.put_document(source, if origin.is_pipe() { 0 } else { position }, document, &origin.flags)?;
                }
                if let Some(end) = end {
                    self.end_source(source, origin, end)?;
                }
            }
            Arrival::Skipped(count) => self.loaded.unchanged += count,
            Arrival::Unchanged(origin) => self.keep_unchanged(origin)?,
            Arrival::Failed { origin: None, error } => self.record_failure(None, &error)?,
            Arrival::Failed { origin: Some(origin), error } => {
                self.loaded.has_followed |= origin.was_linked_to();
                let source = self.source_id(&origin)?;
                self.mark_reached(source, &origin)?;
                self.record_failure(Some(source), &error)?;
            }
            Arrival::Vanished(key) => self.remove_sources(db.column("SELECT id FROM sources WHERE key = ?", [key])?)?,
            Arrival::Folder(root) => harvests::add_folder(db, &root)?,
            Arrival::Missing(keys) => self.report_missing(&keys),
            Arrival::Started { root } => harvests::start(db, &root)?,
            Arrival::Deleted { root, url } => self.remove_sources(harvests::deletable(db, &root, &url)?)?,
            Arrival::Note(note) => streams::record(db, note)?,
            Arrival::StreamsRead => self.remove_sources(streams::orphans(db)?)?,
            Arrival::Finished { root, is_complete } => {
                let unreached = if self.options.syncs && is_complete { Unreached::Remove } else { Unreached::Keep };
                self.remove_sources(harvests::finish(db, &root, unreached)?)?;
                if self.options.syncs && !is_complete {
                    let root = Printable(&root);
                    self.notices.tell(format_args!("note: not all of {root} was read, so --sync removes nothing."));
                }
            }
        }
        Ok(())
    }

    /// The id of a source, which is added if the store does not have it.
    fn source_id(&self, origin: &SourceOrigin) -> Result<i64> {
        let db = self.deriver.db;
        if let Some(source) = db.column("SELECT id FROM sources WHERE key = ?", [&origin.key])?.pop() {
            return Ok(source);
        }
        db.run("INSERT INTO sources (key, url) VALUES (?, ?)", (&origin.key, &origin.url))?;
        Ok(db.last_insert_rowid())
    }

    /// Marks a source as partly read, and each of its stored documents as superseded until it arrives again.
    fn begin_source(&mut self, source: i64, origin: &SourceOrigin) -> Result<()> {
        let db = self.deriver.db;
        self.losses.watch(db, source, |_| Some(&origin.flags))?;
        let has_moved =
            db.run("UPDATE sources SET url = ?2 WHERE id = ?1 AND url IS NOT ?2", (source, &origin.url))? > 0;
        if has_moved {
            // A source's URL is the base for the relative IRIs of its documents.
            self.deriver.mark_stale("SELECT id FROM documents WHERE source = ?", [source])?;
        }
        db.run(&format!("UPDATE sources SET is_whole = FALSE, stamp = {VOIDED} WHERE id = ? AND is_whole"), [source])?;
        db.run("UPDATE documents SET is_superseded = TRUE WHERE source = ? AND NOT is_superseded", [source])?;
        self.ended.remove(&source);
        Ok(())
    }

    /// Stores a document, unless its source already has the same bytes, loaded with the same options.
    fn put_document(
        &mut self,
        source: i64,
        position: i64,
        packed: &PackedDocument,
        flags: &ReadingFlags,
    ) -> Result<()> {
        let db = self.deriver.db;
        let ReadingFlags { base, is_strict, metadata, .. } = flags;
        // If a source has the same document twice, the line and position of the first are kept.
        let sql = "UPDATE documents SET line = iif(is_superseded, ?, line), position = iif(is_superseded, ?, position),
                   is_superseded = FALSE WHERE source = ? AND digest = ? AND base IS ? AND is_strict = ?
                   AND metadata IS ?";
        let is_known =
            db.run(sql, (packed.line, position, source, packed.digest.bytes(), base, is_strict, metadata))? > 0;
        if is_known {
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

    /// Records that a source was read to its end, or why it could be read no further.
    fn end_source(&mut self, source: i64, origin: Arc<SourceOrigin>, end: io::Result<()>) -> Result<()> {
        self.mark_reached(source, &origin)?;
        match end {
            // The source that stands for pipes is never whole, so that what earlier pipes brought is not swept away.
            Ok(()) if origin.is_pipe() => {}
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
                self.record_failure(if origin.is_pipe() { None } else { Some(source) }, &error)?;
            }
        }
        self.ended.insert(source, origin);
        Ok(())
    }

    /// Counts the documents of a source for which the server has nothing newer.
    fn keep_unchanged(&mut self, origin: SourceOrigin) -> Result<()> {
        let source = self.source_id(&origin)?;
        let sql = "UPDATE sources SET failure = NULL WHERE id = ? RETURNING count";
        let documents: u32 = self.deriver.db.value(sql, [source])?;
        self.loaded.unchanged += documents as usize;
        self.mark_reached(source, &origin)?;
        self.ended.insert(source, Arc::new(origin));
        Ok(())
    }

    /// If a harvest led to a source, records that its present run has done so.
    fn mark_reached(&self, source: i64, origin: &SourceOrigin) -> Result<()> {
        match &origin.root {
            Some(root) => harvests::reach(self.deriver.db, root, source),
            None => Ok(()),
        }
    }

    /// Tells the user that an input could not be read. With a `source`, the failure is also kept for `status`.
    fn record_failure(&mut self, source: Option<i64>, error: &SourceError) -> Result<()> {
        self.progress.pause(&|| self.notices.tell_error(error));
        self.loaded.unread += 1;
        let sql = format!("UPDATE sources SET failure = ?, stamp = {VOIDED} WHERE id = ?");
        self.deriver.db.run(&sql, (error.cause.to_string(), source))?;
        Ok(())
    }

    fn report_missing(&self, keys: &[String]) {
        let Some(first) = keys.first() else { return };
        let (files, first) = (Count(keys.len(), "loaded file"), Printable(first));
        self.progress.pause(&|| {
            self.notices.tell(format_args!(
                "note: {files} could not be found, such as {first}. The store keeps its copies until you `remove` them."
            ))
        });
    }

    fn remove_sources(&mut self, sources: impl IntoIterator<Item = i64>) -> Result<()> {
        for source in sources {
            self.ended.remove(&source);
            self.loaded.removed += self.deriver.delete_source(source)?;
        }
        Ok(())
    }

    /// Reads the new documents, and deletes those that the ended sources no longer have.
    pub(crate) fn conclude(&mut self) -> Result<()> {
        self.deriver.read_stale()?;
        for (source, origin) in std::mem::take(&mut self.ended) {
            if origin.is_pipe() {
                self.deriver.sweep_pipe(source)?;
            }
            let swept = self.deriver.sweep(source)?;
            self.loaded.removed += swept.deleted;
            self.deriver.notice_reordering(source)?;
            self.report_refusals(source, &origin)?;
            if swept.kept > 0 {
                let kept = Count(swept.kept, "earlier document");
                let name = Printable(&origin.name);
                self.progress.pause(&|| {
                    self.notices.tell(format_args!("note: the store keeps {kept} of {name} until it can be read."))
                });
            }
        }
        self.deriver.read_stale()
    }

    /// Counts the refused documents of a source, and tells the user of each.
    fn report_refusals(&mut self, source: i64, origin: &SourceOrigin) -> Result<()> {
        let db = self.deriver.db;
        let refusals = overview::refusals(db, source)?;
        if !refusals.is_empty() {
            // Without its stamp the file is not skipped by the next load, which then reports the refusals again.
            db.run(&format!("UPDATE sources SET stamp = {VOIDED} WHERE id = ?"), [source])?;
        }
        self.loaded.refused += refusals.len();
        let name = Printable(&origin.name);
        for RefusedDocument { line, reason } in refusals {
            self.progress.pause(&|| self.notices.tell(format_args!("{name}:{line}: {}", Printable(&reason))));
        }
        Ok(())
    }
}
