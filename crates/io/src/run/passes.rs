//! The two passes of a run. The first reads every document, and the second finishes those that had to wait for others.

use std::io;

use placegraph_iiif::finding::{Finding, Findings};
use placegraph_iiif::link::{LinkKey, Topic};
use placegraph_iiif::pipeline::rules::DOCUMENT_ID_REUSED;
use placegraph_iiif::pipeline::{Answers, OtherDocuments, Pipeline, Reading, Report};
use placegraph_iiif::received::Received;
use placegraph_jsonld::json::Span;
use placegraph_text::digest::Digest;

use super::offers::Offers;
use super::reconcile::Seen;
use super::waiting::{Replayed, WaitingList};
use super::{Consumer, Delivery, Earlier, in_parcels, reconcile};
use crate::source::{Incoming, SourceError};

/// Makes a consumer's product of one document.
type MakeProduct<'r, T> = &'r (dyn Fn(&Reading<'_, '_>) -> T + Sync);

/// What came of reading a document once.
pub(super) struct ReadOutcome<T> {
    pub report: Report,
    /// None if the document was refused.
    pub product: Option<T>,
}

/// A document that has been read, but not yet reconciled with the documents before it.
pub(super) struct ReadDocument<T> {
    /// How many documents and failures came before it in the input.
    pub position: usize,
    pub received: Received,
    pub outcome: ReadOutcome<T>,
}

/// The state of one call of [`read_all`](super::read_all).
pub(super) struct Run<'r, C: Consumer> {
    reader: ProductReader<'r, C::Product>,
    threads: usize,
    consumer: &'r mut C,
    /// The topics whose answers make no difference to the consumer.
    ignored_topics: Vec<Topic>,
    seen: Seen,
    offers: Offers,
    /// The documents that want something of others.
    waiting: WaitingList<C::Product>,
    /// The documents that repeat the places of others, if the consumer wants those delivered last of all.
    second_hand: WaitingList<C::Product>,
}

impl<'r, C: Consumer> Run<'r, C> {
    pub(super) fn new(
        pipeline: &'r Pipeline,
        make_product: MakeProduct<'r, C::Product>,
        threads: usize,
        consumer: &'r mut C,
    ) -> Self {
        Self {
            reader: ProductReader { pipeline, make_product },
            threads,
            ignored_topics: Topic::ALL.into_iter().filter(|&topic| !consumer.heeds(topic)).collect(),
            consumer,
            seen: Seen::default(),
            offers: Offers::default(),
            waiting: WaitingList::new(C::bulk),
            second_hand: WaitingList::new(C::bulk),
        }
    }

    /// Reads each document as if it were alone, and either delivers it or has it wait.
    pub(super) fn first_pass(&mut self, documents: &mut (dyn Iterator<Item = Incoming> + Send)) -> io::Result<()> {
        let reader = self.reader;
        in_parcels(
            documents.fuse().enumerate(),
            |(_, incoming)| incoming.as_ref().map_or(0, |received| received.bytes.len()),
            self.threads,
            |(position, incoming)| incoming.map(|received| reader.read_alone(position, received)),
            |read: Result<_, SourceError>| match read {
                Ok(document) => self.accept(document),
                Err(error) => self.consumer.take(Err(error)),
            },
        )
    }

    /// Takes a document of the first pass, in its turn.
    fn accept(&mut self, mut document: ReadDocument<C::Product>) -> io::Result<()> {
        let mut links = std::mem::take(&mut document.outcome.report.facts.links);
        // Claim the graph's name now, even if the document must wait for others, so that the first in input order
        // keeps it.
        let holder = self.claim_graph_name(&document);
        if self.consumer.is_stateless() {
            return self.consumer.take(Ok(unreconciled(document, holder)));
        }

        links.wants.retain(|want| self.is_worth_waiting_for(want, &document.received));
        self.offers.add(&links)?;
        if self.consumer.wants_first_hand_first() && document.outcome.report.facts.has_second_hand_place {
            self.second_hand.push(document, &links.wants)
        } else if !links.wants.is_empty() {
            self.waiting.push(document, &links.wants)
        } else {
            let delivery = self.reader.reconciled(document, &Answers::default(), &mut self.seen);
            self.consumer.take(Ok(delivery))
        }
    }

    /// If an earlier document has the name of this document's graph, gives the digest of that document's content.
    fn claim_graph_name(&mut self, document: &ReadDocument<C::Product>) -> Option<Digest> {
        let facts = &document.outcome.report.facts;
        let graph = facts.graph.as_deref()?;
        let Ok(holder) = self.seen.before(document.position, facts.content, &document.received).claim(graph);
        holder
    }

    fn is_worth_waiting_for(&self, want: &LinkKey, received: &Received) -> bool {
        if self.ignored_topics.iter().any(|&topic| want.is_about(topic)) {
            return false;
        }
        // Only a document that was fetched can tell what id stands at a URL.
        let links_are_fetched = received.source.url.is_some() || self.reader.pipeline.settings.follows_files;
        links_are_fetched || !want.is_about(Topic::Id)
    }

    /// Delivers the documents that have waited, now that every offer is known.
    pub(super) fn second_pass(self) -> io::Result<()> {
        let Self { reader, threads, consumer, mut seen, mut offers, waiting, second_hand, .. } = self;
        if waiting.is_empty() && second_hand.is_empty() {
            return Ok(());
        }
        offers.find_wanted()?;
        for mut list in [waiting, second_hand] {
            if list.is_empty() {
                continue;
            }
            in_parcels(
                list.replay()?,
                |replayed| replayed.as_ref().map_or(0, |replayed| replayed.document.received.bytes.len()),
                threads,
                |replayed| replayed.map(|replayed| reader.read_with_answers(replayed, &offers)),
                |answered| {
                    let (document, answers) = answered?;
                    consumer.take(Ok(reader.reconciled(document, &answers, &mut seen)))
                },
            )?;
        }
        Ok(())
    }
}

/// Reads one document, and makes the consumer's product of it. This is the part of a run that workers share.
struct ProductReader<'r, T> {
    pipeline: &'r Pipeline,
    make_product: MakeProduct<'r, T>,
}

// Deriving these would ask that the product be `Copy` too.
impl<T> Clone for ProductReader<'_, T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for ProductReader<'_, T> {}

impl<T> ProductReader<'_, T> {
    fn read(&self, received: &Received, others: &OtherDocuments<'_>) -> ReadOutcome<T> {
        let (report, product) = self.pipeline.read(received, others, self.make_product);
        ReadOutcome { report, product }
    }

    fn read_alone(&self, position: usize, received: Received) -> ReadDocument<T> {
        let outcome = self.read(&received, &OtherDocuments::default());
        ReadDocument { position, received, outcome }
    }

    /// Finds the answers to a document's wants. Its first reading stands if that was kept and there are no answers.
    fn read_with_answers(&self, replayed: Replayed<T>, offers: &Offers) -> (ReadDocument<T>, Answers) {
        let Replayed { document, wants } = replayed;
        let answers = offers.answers_to(wants);
        let outcome = match document.first_outcome {
            Some(kept) if answers.is_empty() => *kept,
            _ => self.read(&document.received, &OtherDocuments::answering(&answers)),
        };
        (ReadDocument { position: document.position, received: document.received, outcome }, answers)
    }

    /// Makes the delivery of a document that was read with `answers`. It is read again if earlier ones bear on it.
    fn reconciled(&self, document: ReadDocument<T>, answers: &Answers, seen: &mut Seen) -> Delivery<T> {
        let ReadDocument { position, received, outcome } = document;
        let mut earlier = seen.before(position, outcome.report.facts.content, &received);
        let mut outcome = (outcome.report, outcome.product);
        let answers_are_new = false;
        let Ok(is_repeat) = reconcile(&mut outcome, &mut earlier, (answers, answers_are_new), |others| {
            self.pipeline.read(&received, others, self.make_product)
        });
        let (report, product) = outcome;
        Delivery { received, report, product, is_repeat }
    }
}

/// The delivery for a stateless consumer: the first reading, with a finding if another document has the graph's name.
///
/// `holder` is the digest of the earlier document that has the name, if there is one.
fn unreconciled<T>(document: ReadDocument<T>, holder: Option<Digest>) -> Delivery<T> {
    let ReadDocument { received, outcome: ReadOutcome { mut report, product }, .. } = document;
    if !report.facts.is_minted && holder.is_some_and(|holder| holder != report.facts.content) {
        report.findings.push(shared_name_finding(&received));
    }
    Delivery { received, report, product, is_repeat: false }
}

fn shared_name_finding(received: &Received) -> Finding {
    let mut findings = Findings::default();
    let problem = "A different document, read earlier, has the same id. Both are written to one graph.";
    findings.add(&DOCUMENT_ID_REUSED, Span::default(), problem);
    let (line, column) = received.start;
    Finding { line, column, ..findings.0.remove(0) }
}
