//! `load`: adding documents to a store, or bringing them up to date.
//!
//! One thread reads the inputs, and sends what it finds as [`Arrival`]s. The calling thread gathers those into
//! batches, and has a [`BatchWriter`] write each. A transaction holds one or more whole batches.

use std::collections::BTreeMap;
use std::sync::mpsc::{self, Receiver, SyncSender};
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
use crate::flags::{FlagChoice, ReadingFlags};
use crate::inputs::InputReader;
use crate::inputs::stamp::VOIDED;
use crate::links::OfferCache;
use crate::losses::FlagLosses;
use crate::overview::{self, Overview};
use crate::{Result, Store, corrections, gazetteers, moved};

// A batch ends when it reaches any of these three limits.
const BATCH_DOCUMENTS: usize = 2048;
const BATCH_BYTES: usize = 16 << 20;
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
    /// How many documents were read again from the store's own copies, with the flags that were given.
    pub reread: usize,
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
    losses: FlagLosses,
    /// Whether the store gained contexts that were fetched, or found among the inputs.
    has_new_contexts: bool,
}

impl Store {
    /// Adds the documents of `inputs` to the store, or brings them up to date. It waits for any other writer to finish.
    ///
    /// Without inputs, it brings all known sources up to date. Each keeps its flags, except for those in `options`.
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
        let mut corrected = 0;
        for sheet in &options.corrections {
            corrected += self.keep_corrections(sheet)?;
        }
        // Ids only grow, so the documents that this load adds are those after this one.
        let last_old_document: i64 = self.db.value("SELECT coalesce(max(id), 0) FROM documents", [])?;
        if options.syncs && harvester.follows_files() {
            self.notices
                .tell(format_args!("note: --sync does not remove what files have ceased to link to; `remove` does."));
        }
        let has_inputs = !inputs.is_empty();
        let fetches = harvester.follows_files()
            || inputs.iter().any(|input| matches!(input, Input::Url(_)))
            || (!has_inputs && self.db.value("SELECT EXISTS (SELECT 1 FROM reached)", [])?);
        let progress = if fetches {
            // The harvester shows its own progress.
            Box::new(Hidden)
        } else {
            self.notices.start(Task::Counted { doing: "Loading", total: None })
        };

        let (sender, arrivals) = mpsc::sync_channel(BATCH_DOCUMENTS);
        let db = Database::connect(self.db.file())?;
        let reading_options = options.clone();
        let read = move || read_inputs(inputs, reading_options, harvester, &db, &sender);
        // The thread is not scoped, because after an error in writing it may be waiting for input that never comes.
        let reading = std::thread::Builder::new().spawn(|| run::on_large_stack(read))?;
        let mut written = self.write_arrivals(&arrivals, options, &*progress, last_old_document)?;
        reading.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))?;

        if written.has_new_contexts {
            self.bring_up_to_date()?;
        }
        if !has_inputs {
            written.loaded.reread = self.give_flags_to_copies(&options.flags, &mut written.losses)?;
        }
        written.loaded.reread += corrected;
        written.loaded.unchanged = written.loaded.unchanged.saturating_sub(corrected);
        gazetteers::remove_unused(&mut self.db)?;
        corrections::remove_unused(&mut self.db)?;
        written.losses.tell(&self.db, &self.notices)?;
        moved::warn_of_old_paths(&self.db, &self.notices)?;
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

    /// Reads with the `given` flags the documents that still lack them, because their sources did not send them again.
    /// They came through pipes, or from files that are gone, or a stream says that they are unchanged. Returns their
    /// number.
    ///
    /// `--strict` is not applied, since a refusal here would leave no earlier version in the store.
    fn give_flags_to_copies(&mut self, given: &ReadingFlags, losses: &mut FlagLosses) -> Result<usize> {
        if given.base.is_none() && given.metadata.is_none() {
            return Ok(0);
        }
        let db = begin_transaction(&mut self.db)?;
        let mut deriver = Deriver::new(&db, &self.reader, self.threads);
        let sql = format!(
            "SELECT DISTINCT {}, source FROM documents JOIN sources ON sources.id = source",
            ReadingFlags::COLUMNS
        );
        let groups = db.rows(&sql, [], |row| Ok((row.get::<_, i64>("source")?, ReadingFlags::from_row(row)?)))?;
        for (source, kept) in groups {
            let new = ReadingFlags { is_strict: kept.is_strict, encoding: kept.encoding, ..kept.overridden_by(given)? };
            if new == kept {
                continue;
            }
            losses.watch(&db, source, |flags| (*flags == kept).then_some(&new))?;
            let sql = "UPDATE documents SET base = ?, metadata = ? WHERE source = ? AND base IS ? AND metadata IS ?
                       RETURNING id";
            deriver.mark_stale(sql, (&new.base, &new.metadata, source, &kept.base, &kept.metadata))?;
            db.run(&format!("UPDATE sources SET stamp = {VOIDED} WHERE id = ?"), [source])?;
        }
        let documents = deriver.stale.len();
        deriver.finish()?;
        db.commit()?;
        Ok(documents)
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
                losses: &mut written.losses,
                ended: BTreeMap::new(),
                notices: &self.notices,
                progress,
            };
            let mut waiting = Some(arrival);
            while let Some(first) = waiting {
                self.notices.check_not_stopped()?;
                for arrival in gather_batch(first, arrivals) {
                    writer.take(arrival)?;
                }
                writer.conclude()?;
                waiting = if Instant::now() < commit_due { arrivals.try_recv().ok() } else { None };
            }
            // The quads that still wait are written while no other thread has work, so that counts as part of the commit.
            let commit_start = Instant::now();
            writer.deriver.finish()?;
            offers = writer.deriver.offers;
            if contexts::keep_acquired(&db, &self.reader.library)? > 0 {
                contexts::record_acquisition(&db, last_old_document)?;
                written.has_new_contexts = true;
            }
            db.commit()?;
            last_commit_time = commit_start.elapsed();
        }
        Ok(written)
    }
}

/// The work of the thread that reads.
fn read_inputs(
    inputs: Vec<Input>,
    options: LoadOptions,
    harvester: Harvester,
    db: &Database,
    arrivals: &SyncSender<Arrival>,
) -> Result<()> {
    let flags = FlagChoice { usual: options.flags, overrides: None };
    let reader = InputReader { db, harvester, flags, syncs: options.syncs, arrivals };
    if inputs.is_empty() { reader.read_known() } else { reader.read(inputs) }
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
