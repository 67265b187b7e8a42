//! Reading many documents, in parallel, for a consumer that takes them one at a time in a stable order.

use std::io::{self, BufReader, BufWriter, Read, Seek, Write};

use super::document::{OtherDocuments, Pipeline, Reading, Report};
use super::parallel::in_parcels;
use super::reconcile::{Earlier, Seen, SeenBefore, Targets, reconcile};
use super::rules::DOCUMENT_ID_REUSED;
use crate::finding::{Finding, Findings};
use crate::json::Span;
use crate::source::{self, Received, SourceError};

/// A document that has been read.
pub(crate) struct Delivery<T> {
    pub received: Received,
    pub report: Report,
    /// None if it was refused.
    pub product: Option<T>,
    /// The very same document was delivered before.
    pub is_repeat: bool,
}

pub(crate) trait Consumer {
    /// What is made of each document, on a worker thread.
    type Product: Send;

    /// Whether a Collection that repeats its Manifests' places should come after them.
    fn wants_first_hand_first(&self) -> bool {
        false
    }

    /// Whether each document is to be read as if it were the only one.
    fn is_stateless(&self) -> bool {
        false
    }

    fn take(&mut self, delivery: Result<Delivery<Self::Product>, SourceError>) -> io::Result<()>;
}

type Incoming = Result<Received, SourceError>;

impl Pipeline {
    /// Documents come in the order of the input, except that those which depend on others come last.
    pub fn run<C: Consumer>(
        &self,
        documents: impl Iterator<Item = Incoming> + Send,
        threads: usize,
        product: impl Fn(&Reading<'_, '_>) -> C::Product + Sync,
        consumer: &mut C,
    ) -> io::Result<()> {
        let (first_hand_first, is_stateless) = (consumer.wants_first_hand_first(), consumer.is_stateless());
        let mut seen = Seen::default();
        let mut targets = Targets::default();
        let mut waiting = Waiting::default();
        let mut pass = |documents: &mut (dyn Iterator<Item = (usize, Incoming)> + Send),
                        targets: Option<&Targets>,
                        hold: &mut dyn FnMut(usize, &Received, &Report) -> io::Result<bool>| {
            let alone = OtherDocuments { targets, ..OtherDocuments::default() };
            let work = |(position, incoming): (usize, Incoming)| {
                incoming.map(|received| (position, self.read(&received, &alone, &product), received))
            };
            let size = |(_, incoming): &(usize, Incoming)| incoming.as_ref().map_or(0, |received| received.bytes.len());
            in_parcels(documents, size, threads, work, |result| {
                let (position, mut outcome, received) = match result {
                    Ok(read) => read,
                    Err(error) => return consumer.take(Err(error)),
                };
                let facts = &outcome.0.facts;
                let mut earlier =
                    SeenBefore { seen: &mut seen, position, content: facts.content, received: &received, source: None };
                // Even one that waits asks for its name in its turn.
                let Ok(holder) = facts.graph.as_deref().map(|graph| earlier.claim(graph)).transpose();
                let mut is_repeat = false;
                if is_stateless {
                    let is_shared = !facts.is_minted && holder.flatten().is_some_and(|holder| holder != facts.content);
                    outcome.0.findings.extend(is_shared.then(|| shared_name(&received)));
                } else if hold(position, &received, &outcome.0)? {
                    return Ok(());
                } else {
                    let read = |others: &OtherDocuments<'_>| self.read(&received, others, &product);
                    Ok(is_repeat) = reconcile(&mut outcome, &mut earlier, (targets, false), read);
                }
                consumer.take(Ok(Delivery { received, report: outcome.0, product: outcome.1, is_repeat }))
            })
        };
        pass(&mut documents.fuse().enumerate(), None, &mut |position, received, report| {
            let facts = &report.facts;
            facts.wants.iter().for_each(|url| targets.want(url));
            facts.aliases.iter().for_each(|(url, id)| targets.add_alias(url, id));
            let is_followed = received.source.url.is_some() || self.settings.follows_files;
            let waits = !facts.wants.is_empty()
                || (is_followed && !facts.members.is_empty())
                || !facts.offers.is_empty()
                || (first_hand_first && facts.has_second_hand_place);
            if waits {
                waiting.push(position, received, &facts.offers)?;
            }
            Ok(waits)
        })?;
        if waiting.documents.is_empty() {
            return Ok(());
        }
        for (names, _, received) in waiting.replay()? {
            let received = received.map_err(io::Error::other)?;
            names.iter().for_each(|name| targets.offer(name, &source::decode(&received.bytes).0));
        }
        pass(
            &mut waiting.replay()?.map(|(_, position, received)| (position, received)),
            Some(&targets),
            &mut |_, _, _| Ok(false),
        )
    }
}

fn shared_name(received: &Received) -> Finding {
    let mut findings = Findings::default();
    let problem = "A different document, read earlier, has the same id. Both are written to one graph.";
    findings.add(&DOCUMENT_ID_REUSED, Span::default(), problem);
    let (line, column) = received.start;
    Finding { line, column, ..findings.0.remove(0) }
}

/// Documents that wait for the end of the input. Their bytes wait on disk.
#[derive(Default)]
struct Waiting {
    /// Each without its bytes, and with their length, the names that it offers and its position in the input.
    documents: Vec<(Received, usize, Vec<String>, usize)>,
    spool: Option<BufWriter<tempfile::SpooledTempFile>>,
}

impl Waiting {
    fn push(&mut self, position: usize, received: &Received, names: &[String]) -> io::Result<()> {
        self.spool
            .get_or_insert_with(|| BufWriter::new(tempfile::spooled_tempfile(4 << 20)))
            .write_all(&received.bytes)?;
        let emptied = Received { source: received.source.clone(), bytes: Vec::new(), ..*received };
        self.documents.push((emptied, received.bytes.len(), names.to_vec(), position));
        Ok(())
    }

    fn replay(&mut self) -> io::Result<impl Iterator<Item = (&[String], usize, Incoming)> + Send> {
        let spool = self.spool.as_mut().ok_or(io::ErrorKind::NotFound)?;
        spool.rewind()?;
        let mut spool = BufReader::new(spool.get_mut());
        Ok(self.documents.iter().map(move |(emptied, length, names, position)| {
            let mut bytes = vec![0; *length];
            let read = spool.read_exact(&mut bytes).map_err(|cause| SourceError { name: emptied.describe(), cause });
            (&names[..], *position, read.map(|()| Received { bytes, ..emptied.clone() }))
        }))
    }
}
