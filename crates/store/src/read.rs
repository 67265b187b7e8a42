//! Reading stored documents again for output, each as it was read when it was loaded.

use placegraph_iiif::pipeline::{Answers, OtherDocuments, Reading, Settings};
use placegraph_iiif::received::Received;
use placegraph_io::run::{self, Delivery};
use rusqlite::Connection;

use crate::document_reader::DocumentReader;
use crate::documents::StoredDocument;
use crate::links::{self, OfferCache};
use crate::{Result, Store, StoreError};

/// How [`Store::read`] reads documents.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum ReadingMode {
    /// As `load` did: with faults mended, and places added.
    Mended,
    /// With the standard JSON-LD result, as `--exact` asks.
    Exact,
}

/// All that is needed to read a stored document without the database.
struct ReadingJob {
    stored: StoredDocument,
    /// What other stored documents offer for its wants.
    answers: Answers,
}

impl ReadingJob {
    fn fetch(db: &Connection, reader: &DocumentReader, offers: &mut OfferCache, id: i64) -> Result<Self> {
        let stored = StoredDocument::fetch(db, reader, id)?;
        let answers = offers.answers_to(db, reader, links::wants(db, id)?)?;
        Ok(Self { stored, answers })
    }

    fn bytes(&self) -> usize {
        self.stored.received.bytes.len() + self.answers.bytes()
    }

    fn run<T>(self, reader: &DocumentReader, mode: ReadingMode, make: impl Fn(&Reading<'_, '_>) -> T) -> Delivery<T> {
        let StoredDocument { received, settings, name_is_taken, .. } = self.stored;
        let others = OtherDocuments { name_is_taken, ..OtherDocuments::answering(&self.answers) };
        let settings = Settings { exact: mode == ReadingMode::Exact, strict: false, ..settings };
        let (report, product) = reader.pipeline.with_settings(settings).read(&received, &others, make);
        Delivery { received, report, product, is_repeat: false }
    }
}

impl Store {
    /// The document with this id, as it was received. [`Self::originals`] lists the ids.
    pub fn document(&self, id: i64) -> Result<Received> {
        Ok(StoredDocument::fetch(&self.db, &self.reader, id)?.received)
    }

    /// Reads the documents with these ids. `make` is called on each reading, on any thread, and `take` is given the
    /// results in order. The first error ends it.
    pub fn read<T: Send, E: From<StoreError>>(
        &mut self,
        documents: &[i64],
        mode: ReadingMode,
        make: impl Fn(&Reading<'_, '_>) -> T + Sync,
        mut take: impl FnMut(Delivery<T>) -> std::result::Result<(), E>,
    ) -> std::result::Result<(), E> {
        // Borrowed mutably because the jobs are fetched on another thread, and a connection cannot be shared.
        let db = &mut self.db;
        let reader = &self.reader;
        let mut offers = OfferCache::default();
        run::in_parcels(
            documents.iter().map(move |&id| ReadingJob::fetch(db, reader, &mut offers, id)),
            |job| job.as_ref().map_or(0, ReadingJob::bytes),
            self.threads,
            |job| job.map(|job| job.run(reader, mode, &make)),
            |delivery| take(delivery?),
        )
    }
}
