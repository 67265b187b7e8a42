//! Reading many documents, in parallel, for a consumer that takes them one at a time in a stable order.

mod parallel;
mod reconcile;
mod spool;

use std::io;

use placegraph_iiif::finding::{Finding, Findings};
use placegraph_iiif::link::{LinkKey, Topic};
use placegraph_iiif::pipeline::rules::DOCUMENT_ID_REUSED;
use placegraph_iiif::pipeline::{Answers, OtherDocuments, Pipeline, Reading, Report};
use placegraph_iiif::received::Received;
use placegraph_jsonld::json::Span;

pub use self::parallel::{in_parcels, on_large_stack};
pub use self::reconcile::{Earlier, reconcile};
use self::reconcile::{Seen, SeenBefore};
use self::spool::{Offers, Spool};
use crate::source::SourceError;

/// Beyond this, what was read of a waiting document is dropped, and it is read again.
const KEPT_BYTES: usize = 16 << 20;

/// A document that has been read.
pub struct Delivery<T> {
    pub received: Received,
    pub report: Report,
    /// None if it was refused.
    pub product: Option<T>,
    /// The very same document was delivered before.
    pub is_repeat: bool,
}

pub trait Consumer {
    /// What is made of each document, on a worker thread.
    type Product: Send;

    /// Whether a Collection that repeats its Manifests' places should come after them.
    fn wants_first_hand_first(&self) -> bool {
        false
    }

    /// Whether answers on this topic make a difference to it. A document waits for no others.
    fn heeds(&self, _: Topic) -> bool {
        true
    }

    /// The parts of a product that should wait on disk, if its document has to wait.
    fn bulk(_: &mut Self::Product) -> Vec<&mut Vec<u8>> {
        Vec::new()
    }

    /// Whether each document is to be read as if it were the only one.
    fn is_stateless(&self) -> bool {
        false
    }

    fn take(&mut self, delivery: Result<Delivery<Self::Product>, SourceError>) -> io::Result<()>;
}

type Incoming = Result<Received, SourceError>;
type Outcome<T> = (Report, Option<T>);

/// Documents come in the order of the input, except that those which depend on others come last.
pub fn read_all<C: Consumer>(
    pipeline: &Pipeline,
    documents: impl Iterator<Item = Incoming> + Send,
    threads: usize,
    product: impl Fn(&Reading<'_, '_>) -> C::Product + Sync,
    consumer: &mut C,
) -> io::Result<()> {
    let (first_hand_first, is_stateless) = (consumer.wants_first_hand_first(), consumer.is_stateless());
    let ignored = Vec::from_iter(Topic::ALL.into_iter().filter(|&topic| !consumer.heeds(topic)));
    let (mut seen, mut offers) = (Seen::default(), Offers::default());
    let mut waiting = [Waiting::<C>::new(), Waiting::new()];
    let reconciled = |mut earlier: SeenBefore<'_>, outcome: &mut Outcome<C::Product>, answers: &Answers| {
        let received = earlier.received;
        let read = |others: &OtherDocuments<'_>| pipeline.read(received, others, &product);
        let Ok(is_repeat) = reconcile(outcome, &mut earlier, (answers, false), read);
        is_repeat
    };

    let read = |(position, incoming): (usize, Incoming)| {
        incoming.map(|received| (position, pipeline.read(&received, &OtherDocuments::default(), &product), received))
    };
    let size = |(_, incoming): &(usize, Incoming)| incoming.as_ref().map_or(0, |received| received.bytes.len());
    in_parcels(documents.fuse().enumerate(), size, threads, read, |result| {
        let (position, mut outcome, received) = match result {
            Ok(read) => read,
            Err(error) => return consumer.take(Err(error)),
        };
        let facts = &mut outcome.0.facts;
        let (mut links, mut is_repeat) = (std::mem::take(&mut facts.links), false);
        let mut earlier = seen.before(position, facts.content, &received);
        // Even one that waits asks for its name in its turn.
        let Ok(holder) = facts.graph.as_deref().map(|graph| earlier.claim(graph)).transpose();
        if is_stateless {
            let is_shared = !facts.is_minted && holder.flatten().is_some_and(|holder| holder != facts.content);
            outcome.0.findings.extend(is_shared.then(|| shared_name(&received)));
        } else {
            let is_followed = received.source.url.is_some() || pipeline.settings.follows_files;
            links.wants.retain(|key| {
                !ignored.iter().any(|&topic| key.is_about(topic)) && (is_followed || !key.is_about(Topic::Id))
            });
            offers.add(&links)?;
            let is_last = first_hand_first && facts.has_second_hand_place;
            if is_last || !links.wants.is_empty() {
                return waiting[usize::from(is_last)].push(position, received, &links.wants, outcome);
            }
            is_repeat = reconciled(earlier, &mut outcome, &Answers::default());
        }
        consumer.take(Ok(Delivery { received, report: outcome.0, product: outcome.1, is_repeat }))
    })?;

    if waiting.iter().any(|waiting| !waiting.documents.is_empty()) {
        offers.find_wanted()?;
    }
    let read = |(document, wants): (Waited<C::Product>, Vec<LinkKey>)| {
        let Waited { position, received, outcome } = document;
        let answers = offers.answers_to(wants);
        let read = || pipeline.read(&received, &OtherDocuments::answering(&answers), &product);
        (position, outcome.filter(|_| answers.is_empty()).map_or_else(read, |kept| *kept), answers, received)
    };
    let size = |it: &io::Result<(Waited<_>, _)>| it.as_ref().map_or(0, |(it, _)| it.received.bytes.len());
    for waiting in waiting.iter_mut().filter(|waiting| !waiting.documents.is_empty()) {
        in_parcels(
            waiting.replay()?,
            size,
            threads,
            |it| it.map(read),
            |result| {
                let (position, mut outcome, answers, received) = result?;
                let earlier = seen.before(position, outcome.0.facts.content, &received);
                let is_repeat = reconciled(earlier, &mut outcome, &answers);
                consumer.take(Ok(Delivery { received, report: outcome.0, product: outcome.1, is_repeat }))
            },
        )?;
    }
    Ok(())
}

fn shared_name(received: &Received) -> Finding {
    let mut findings = Findings::default();
    let problem = "A different document, read earlier, has the same id. Both are written to one graph.";
    findings.add(&DOCUMENT_ID_REUSED, Span::default(), problem);
    let (line, column) = received.start;
    Finding { line, column, ..findings.0.remove(0) }
}

struct Waited<T> {
    position: usize,
    received: Received,
    /// Its reading alone, which stands if nothing answers it, as is usual.
    outcome: Option<Box<Outcome<T>>>,
}

/// A document that has waited, and what it wants.
type Replayed<T> = (Waited<T>, Vec<LinkKey>);

/// Documents that wait for the end of the input. Their bytes, their wants and the bulk of their products wait on disk.
struct Waiting<C: Consumer> {
    documents: Vec<Waited<C::Product>>,
    spool: Spool,
    kept_bytes: usize,
}

impl<C: Consumer> Waiting<C> {
    fn new() -> Self {
        Self { documents: Vec::new(), spool: Spool::default(), kept_bytes: 0 }
    }

    fn push(
        &mut self,
        position: usize,
        mut received: Received,
        wants: &[LinkKey],
        outcome: Outcome<C::Product>,
    ) -> io::Result<()> {
        self.kept_bytes += 400 + 300 * outcome.0.findings.len() + 64 * outcome.0.places.len();
        let mut outcome = (self.kept_bytes < KEPT_BYTES).then(|| Box::new(outcome));
        self.spool.push_keys(wants)?;
        Self::bulk(&mut received, &mut outcome).try_for_each(|bytes| self.spool.push(&std::mem::take(bytes)))?;
        self.documents.push(Waited { position, received, outcome });
        Ok(())
    }

    fn bulk<'d>(
        received: &'d mut Received,
        outcome: &'d mut Option<Box<Outcome<C::Product>>>,
    ) -> impl Iterator<Item = &'d mut Vec<u8>> {
        let product = outcome.as_mut().and_then(|outcome| outcome.1.as_mut());
        product.map(C::bulk).unwrap_or_default().into_iter().chain([&mut received.bytes])
    }

    fn replay(&mut self) -> io::Result<impl Iterator<Item = io::Result<Replayed<C::Product>>> + Send> {
        let mut replay = self.spool.replay()?;
        Ok(self.documents.drain(..).map(move |mut document| {
            let wants = replay.keys()?;
            for bytes in Self::bulk(&mut document.received, &mut document.outcome) {
                *bytes = replay.bytes()?;
            }
            Ok((document, wants))
        }))
    }
}
