//! `load`: adding documents to a store, or bringing them up to date.
//!
//! One thread reads the inputs, and sends what it finds as [`Arrival`]s. The calling thread gathers those into
//! batches, and has a [`BatchWriter`] write each. A transaction holds one or more whole batches.

use std::collections::BTreeMap;
use std::sync::mpsc::{self, Receiver};
use std::time::{Duration, Instant};

use placegraph_io::library::Library;
use placegraph_io::notices::{Hidden, Progress, Task};
use placegraph_io::run;
use placegraph_io::source::Input;
use placegraph_io::source::harvest::Harvester;

use crate::arrival::{Arrival, LoadOptions};
use crate::batch::BatchWriter;
use crate::contexts::{self, ContextChange, GivenContext};
use crate::database::{Database, Sql, begin_transaction};
use crate::derive::Deriver;
use crate::inputs::InputReader;
use crate::links::OfferCache;
use crate::overview::{self, Overview};
use crate::{Result, Store, gazetteers};

// A batch ends when it reaches any of these three limits.
const BATCH_DOCUMENTS: usize = 2048;
const BATCH_BYTES: usize = 32 << 20;
const BATCH_TIME: Duration = Duration::from_millis(200);

/// A commit rewrites every page that its batches touched, and so costs more as the store grows. While input is waiting,
/// a transaction goes on for this many times as long as the last commit took.
const WORK_PER_COMMIT: u32 = 8;

/// What a [`Store::load`] did.
#[derive(Default)]
pub struct Loaded {
    /// An overview of the documents that are new or changed.
    pub news: Overview,
    /// How many documents the store already had.
    pub unchanged: usize,
    /// How many documents were removed because their sources no longer have them.
    pub removed: usize,
    /// How many documents were received, but refused.
    pub refused: usize,
    /// How many inputs could not be read.
    pub unread: usize,
    /// Whether a link led to one of the failures. If so, the input that has the link could itself be read.
    pub has_followed: bool,
}

/// What the writing of all the batches of a load came to.
#[derive(Default)]
struct LoadedBatches {
    loaded: Loaded,
    /// Whether the store gained contexts that were fetched, or found among the inputs.
    has_new_contexts: bool,
}

impl Store {
    /// Adds the documents of `inputs` to the store, or brings them up to date. It waits for any other writer to finish.
    ///
    /// The store keeps a copy of each of the `given` contexts, and of any other that `library` has to find.
    pub fn load(
        &mut self,
        inputs: Vec<Input>,
        options: &LoadOptions,
        harvester: Harvester,
        library: Library,
        given: &[GivenContext],
    ) -> Result<Loaded> {
        self.as_writer(|store| store.load_as_writer(inputs, options, harvester, library, given))
    }

    fn load_as_writer(
        &mut self,
        inputs: Vec<Input>,
        options: &LoadOptions,
        harvester: Harvester,
        library: Library,
        given: &[GivenContext],
    ) -> Result<Loaded> {
        self.prepare_to_load(options, library, given)?;
        // Ids only grow, so the documents that this load adds are those after this one.
        let last_old_document: i64 = self.db.value("SELECT coalesce(max(id), 0) FROM documents", [])?;
        if options.syncs && harvester.follows_files() {
            self.notices
                .tell(format_args!("note: --sync does not remove what files have ceased to link to; `remove` does."));
        }
        let fetches = harvester.follows_files() || inputs.iter().any(|input| matches!(input, Input::Url(_)));
        let progress = if fetches {
            // The harvester shows its own progress.
            Box::new(Hidden)
        } else {
            self.notices.start(Task::Counted { doing: "Loading", total: None })
        };

        let (sender, arrivals) = mpsc::sync_channel(BATCH_DOCUMENTS);
        let db = Database::connect(self.db.file())?;
        let reader = InputReader { db, harvester, options: options.clone(), arrivals: sender };
        // The thread is not scoped, because after an error in writing it may be waiting for input that never comes.
        let reading = std::thread::Builder::new().spawn(|| run::on_large_stack(move || reader.read(inputs)))?;
        let written = self.write_arrivals(&arrivals, options, &*progress, last_old_document)?;
        reading.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))?;

        if written.has_new_contexts {
            self.bring_up_to_date()?;
        }
        gazetteers::remove_unused(&mut self.db)?;
        Ok(Loaded { news: overview::since(&self.db, last_old_document)?, ..written.loaded })
    }

    /// Copies the contexts and gazetteers of a load into the store, and derives the data again if contexts changed.
    fn prepare_to_load(&mut self, options: &LoadOptions, library: Library, given: &[GivenContext]) -> Result<()> {
        let mut changes = self.changes_in_context_cache()?;
        changes.extend(given.iter().map(ContextChange::given));
        for gazetteer in &options.gazetteers.0 {
            self.reader.gazetteers.insert(gazetteer);
        }
        self.change_contexts(library, &changes)?;
        self.remove_rocksdb();
        gazetteers::keep(&mut self.db, &options.gazetteers)
    }

    /// Writes and commits batches until the thread that reads the inputs has sent all that it has.
    fn write_arrivals(
        &mut self,
        arrivals: &Receiver<Arrival>,
        options: &LoadOptions,
        progress: &dyn Progress,
        last_old_document: i64,
    ) -> Result<LoadedBatches> {
        let mut written = LoadedBatches::default();
        // If contexts may be fetched, the first batch gives another chance to the documents that lacked one.
        let mut retries_unknown_contexts = self.reader.library.can_fetch();
        let mut last_commit_time = Duration::ZERO;
        let mut offers = OfferCache::default();
        while let Ok(arrival) = arrivals.recv() {
            let db = begin_transaction(&mut self.db)?;
            let commit_due = Instant::now() + WORK_PER_COMMIT * last_commit_time;
            let mut waiting = Some(arrival);
            while let Some(first) = waiting {
                let mut deriver = Deriver::new(&db, &self.reader, self.threads);
                deriver.offers = offers;
                if retries_unknown_contexts {
                    deriver.mark_stale("SELECT document FROM findings WHERE rule = 'context-unknown'", [])?;
                    retries_unknown_contexts = false;
                }
                let mut writer = BatchWriter {
                    deriver,
                    options,
                    loaded: &mut written.loaded,
                    ended: BTreeMap::new(),
                    notices: &self.notices,
                    progress,
                };
                for arrival in gather_batch(first, arrivals) {
                    writer.take(arrival)?;
                }
                writer.conclude()?;
                offers = writer.deriver.offers;
                waiting = if Instant::now() < commit_due { arrivals.try_recv().ok() } else { None };
            }
            if contexts::keep_acquired(&db, &self.reader.library)? > 0 {
                contexts::record_acquisition(&db, last_old_document)?;
                written.has_new_contexts = true;
            }
            let commit_start = Instant::now();
            db.commit()?;
            last_commit_time = commit_start.elapsed();
        }
        Ok(written)
    }
}

/// Makes a batch of `first` and of what arrives after it, until the batch is full or its time is up.
fn gather_batch(first: Arrival, arrivals: &Receiver<Arrival>) -> Vec<Arrival> {
    let (mut documents, mut bytes) = first.size();
    let deadline = Instant::now() + BATCH_TIME;
    let mut batch = vec![first];
    while documents < BATCH_DOCUMENTS && bytes < BATCH_BYTES {
        let Some(time_left) = deadline.checked_duration_since(Instant::now()) else { break };
        let Ok(arrival) = arrivals.recv_timeout(time_left) else { break };
        let (more_documents, more_bytes) = arrival.size();
        documents += more_documents;
        bytes += more_bytes;
        batch.push(arrival);
    }
    batch
}
